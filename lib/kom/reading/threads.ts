import { KomError } from "../../protocol/errors.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import { walkComments } from "./comment_walk.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import type { ThreadText } from "../../api/shapes/texts.ts";
import { readTextList } from "../texts/lists.ts";

/** Follows each text's first readable parent. In a cycle it stops before coming round again. */
async function topmostAncestor(kom: Kom, textNo: number): Promise<number> {
  const seen = new Set<number>();
  for (let current = textNo;;) {
    seen.add(current);
    const stat = await kom.textStat(current);
    const parents = (stat ? groupMiscInfo(stat).parents : []).filter((link) =>
      !seen.has(link.textNo)
    );
    const stats = await Promise.all(parents.map((link) => kom.textStat(link.textNo)));
    const parent = parents[stats.findIndex((readable) => readable !== null)];
    if (!parent) return current;
    current = parent.textNo;
  }
}

/** A text and all below it, each once. */
export async function readThread(
  kom: Kom,
  textNo: number,
  options: { limit: number; root: boolean; aux: AuxFilter },
): Promise<{ texts: ThreadText[]; has_more: boolean }> {
  if (!await kom.textStat(textNo)) throw KomError.of("no-such-text", textNo);
  const top = options.root ? await topmostAncestor(kom, textNo) : textNo;
  const { depths, hasMore } = await walkComments(kom, [top], options.limit);
  const { texts, covered } = await readTextList(kom, [...depths.keys()], "whole", options.aux);
  return {
    texts: texts.map((text) => ({ ...text, depth: depths.get(text.text_no)! })),
    has_more: hasMore || covered < depths.size,
  };
}
