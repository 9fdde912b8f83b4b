import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { Failure, Spinner } from "../ui/states.tsx";
import { File } from "./file.tsx";
import { imagesOf } from "./images.ts";
import { t } from "./texts.ts";

/** An address for a blob, which lasts as long as the component is shown. */
export function useBlobUrl(blob: Blob | undefined): string | undefined {
  const url = useMemo(() => blob && URL.createObjectURL(blob), [blob]);
  useEffect(() => () => void (url && URL.revokeObjectURL(url)), [url]);
  return url;
}

/** A text that is an image. It is fetched when it comes near the screen. */
export function Picture({ user, text }: { user: User; text: Text }): VNode {
  const images = imagesOf(user);
  const image = useMemo(() => images.of(text), [text.text_no, text.creation_time]);
  const placeholder = useRef<HTMLDivElement>(null);
  const fetched = image.value.value;
  const url = useBlobUrl(fetched?.blob);
  useEffect(() => {
    if (!placeholder.current) return;
    const observer = new IntersectionObserver(
      (changes) => changes.some(({ isIntersecting }) => isIntersecting) && images.fetch(image),
      { rootMargin: "800px" },
    );
    observer.observe(placeholder.current);
    return () => observer.disconnect();
  }, [image]);
  if (!fetched) {
    return (
      <div ref={placeholder} class="picture-placeholder">
        {image.error.value
          ? <Failure error={image.error.value} retry={() => images.fetch(image)} />
          : <Spinner />}
      </div>
    );
  }
  if (!fetched.size) return <File user={user} text={text} />;
  return (
    <a class="picture" href={url} target="_blank">
      <img src={url} alt={t.image(text.subject ?? "")} {...fetched.size} />
    </a>
  );
}
