import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { type LinkContext, splitAtLinks } from "./links.ts";

/** A user's words, with addresses and text numbers as links. */
export function Linked({ text, isCode, textNo }: { text: string } & LinkContext): VNode {
  return useMemo(() => (
    <>
      {splitAtLinks(text, { isCode, textNo }).map(({ text, href }, index) =>
        !href
          ? text
          : href.startsWith("#")
          ? <a key={index} href={href}>{text}</a>
          : <a key={index} href={href} target="_blank" rel="noopener noreferrer">{text}</a>
      )}
    </>
  ), [text, isCode, textNo]);
}
