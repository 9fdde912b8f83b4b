import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Text } from "../sdk.ts";
import { lazyModule, WithModule } from "../ui/lazy.tsx";
import { useGrowing } from "./gradual.ts";
import { mediaTypeOf } from "./summary.ts";

type Sanitizer = typeof import("./sanitizer.ts");

/** Addresses of the pictures that came with a mail, by their `Content-ID`. */
export type MailPictures = ReadonlyMap<string, string>;

interface HtmlBodyProps {
  html: string;
  pictures?: MailPictures;
}

export const isHtml = (text: Text): boolean =>
  mediaTypeOf(text) === "text/html" && typeof text.body === "string";

export const sanitizer = lazyModule(() => import("./sanitizer.ts"));

function Sanitized({ html, pictures, sanitize, startOf }: HtmlBodyProps & Sanitizer): VNode {
  const element = useRef<HTMLDivElement>(null);
  const start = useMemo(() => startOf(html), [html]);
  const known = useGrowing(start.length, html.length, html.length) > start.length ? html : start;
  useLayoutEffect(() => element.current!.replaceChildren(sanitize(known)), [known]);
  useLayoutEffect(() => {
    for (const place of element.current!.querySelectorAll<HTMLElement>("[data-cid]")) {
      const src = pictures?.get(place.dataset.cid!);
      if (src) place.replaceChildren(Object.assign(new Image(), { src, alt: place.dataset.alt }));
    }
  }, [known, pictures]);
  return <div ref={element} class="html-body" aria-busy={known !== html} />;
}

export function HtmlBody(props: HtmlBodyProps): VNode {
  return (
    <WithModule module={sanitizer}>{(loaded) => <Sanitized {...props} {...loaded} />}</WithModule>
  );
}
