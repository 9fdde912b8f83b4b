import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Text } from "../sdk.ts";
import { lazyModule, WithModule } from "../ui/lazy.tsx";
import { mediaTypeOf } from "./summary.ts";

type Sanitizer = typeof import("./sanitizer.ts");

export const isHtml = (text: Text): boolean =>
  mediaTypeOf(text) === "text/html" && typeof text.body === "string";

export const sanitizer = lazyModule(() => import("./sanitizer.ts"));

function Sanitized({ html, sanitize }: { html: string } & Sanitizer): VNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => element.current!.replaceChildren(sanitize(html)), [html]);
  return <div ref={element} class="html-body" />;
}

export function HtmlBody({ html }: { html: string }): VNode {
  return (
    <WithModule module={sanitizer}>
      {({ sanitize }) => <Sanitized html={html} sanitize={sanitize} />}
    </WithModule>
  );
}
