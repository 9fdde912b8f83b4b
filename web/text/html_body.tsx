import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { Resource } from "../core/loading.ts";
import { build } from "../core/page.ts";
import { type Text, UnavailableError } from "../sdk.ts";
import { Loaded } from "../ui/states.tsx";
import { mediaTypeOf } from "./summary.ts";

type Sanitizer = typeof import("./sanitizer.ts");

export const isHtml = (text: Text): boolean =>
  mediaTypeOf(text) === "text/html" && typeof text.body === "string";

let failures = 0;

export const sanitizer = new Resource<Sanitizer>(() => {
  // A browser remembers that an address failed to load as a module, so each try has its own.
  const address = new URL(`sanitizer.js?v=${build}&try=${failures}`, location.href).href;
  return import(address).catch((cause) => {
    failures++;
    throw new UnavailableError("The sanitizer could not be loaded.", { cause });
  });
});

function Sanitized({ html, sanitize }: { html: string } & Sanitizer): VNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => element.current!.replaceChildren(sanitize(html)), [html]);
  return <div ref={element} class="html-body" />;
}

export function HtmlBody({ html }: { html: string }): VNode {
  useEffect(() => void sanitizer.reload(), []);
  return (
    <Loaded resource={sanitizer}>
      {({ sanitize }) => <Sanitized html={html} sanitize={sanitize} />}
    </Loaded>
  );
}
