import type { TextStat } from "../../protocol/types.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";

/** A text's footnotes, then its comments, each once. */
export function childrenOf(stat: TextStat): number[] {
  const { children } = groupMiscInfo(stat);
  const inOrder = [
    ...children.filter(({ type }) => type === "footnote"),
    ...children.filter(({ type }) => type === "comment"),
  ];
  return [...new Set(inOrder.map(({ textNo }) => textNo))];
}

/** The texts that a text is a comment or a footnote to, each once. */
export function parentsOf(stat: TextStat): number[] {
  return [...new Set(groupMiscInfo(stat).parents.map(({ textNo }) => textNo))];
}
