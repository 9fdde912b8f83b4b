import type { Signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Text } from "../sdk.ts";
import { lazyModule, WithModule } from "../ui/lazy.tsx";
import { useGrowing } from "./gradual.ts";
import { mediaTypeOf } from "./summary.ts";

type Sanitizer = typeof import("./sanitizer.ts");

/** The pictures that came with a mail, by their `Content-ID`. */
export interface MailPictures {
  /** Those that the mail's body has a place for. */
  places: Signal<string[]>;
  /** The address of each that has been fetched. */
  urls: Signal<Record<string, string | undefined>>;
}

interface HtmlBodyProps {
  html: string;
  pictures: MailPictures;
}

export const isHtml = (text: Text): boolean =>
  mediaTypeOf(text) === "text/html" && typeof text.body === "string";

export const sanitizer = lazyModule(() => import("./sanitizer.ts"));

function Sanitized({ html, pictures, sanitize, startOf }: HtmlBodyProps & Sanitizer): VNode {
  const element = useRef<HTMLDivElement>(null);
  const start = useMemo(() => startOf(html), [html]);
  const known = useGrowing(start.length, html.length, html.length) > start.length ? html : start;
  const places =
    (): HTMLElement[] => [...element.current!.querySelectorAll<HTMLElement>("[data-cid]")];
  useLayoutEffect(() => {
    element.current!.replaceChildren(sanitize(known));
    pictures.places.value = places().map(({ dataset }) => dataset.cid!);
    return () => void (pictures.places.value = []);
  }, [known]);
  const urls = pictures.urls.value;
  useLayoutEffect(() => {
    for (const place of places()) {
      const { cid = "", alt } = place.dataset;
      const src = Object.hasOwn(urls, cid) && urls[cid];
      if (src && place.querySelector("img")?.src !== src) {
        place.replaceChildren(Object.assign(new Image(), { src, alt }));
      }
    }
  }, [known, urls]);
  return <div ref={element} class="html-body" aria-busy={known !== html} />;
}

export function HtmlBody(props: HtmlBodyProps): VNode {
  return (
    <WithModule module={sanitizer}>{(loaded) => <Sanitized {...props} {...loaded} />}</WithModule>
  );
}
