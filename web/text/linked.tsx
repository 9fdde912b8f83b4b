import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { splitAtLinks } from "./links.ts";

/** A user's words, with addresses and text numbers as links. */
export function Linked({ text }: { text: string }): VNode {
  return useMemo(() => (
    <>
      {splitAtLinks(text).map(({ text, href }, index) =>
        !href
          ? text
          : href.startsWith("#")
          ? <a key={index} href={href}>{text}</a>
          : <a key={index} href={href} target="_blank" rel="noopener noreferrer">{text}</a>
      )}
    </>
  ), [text]);
}
