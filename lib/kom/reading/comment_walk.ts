import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { childrenOf } from "./links.ts";

/** How many statuses to fetch ahead for each text that is wanted. */
const LOOKAHEAD = 3;

/** The texts that a walk reached, in order, with the depth of each. */
export interface Walk {
  depths: Map<number, number>;
  hasMore: boolean;
}

/**
 * Walks down from each root in turn, depth first and footnotes before comments, to at most `limit`
 * texts. It passes by texts that it has seen, cannot read, or that `includes` turns down.
 */
export async function walkComments(
  kom: Kom,
  roots: number[],
  limit: number,
  includes: (stat: TextStat) => boolean = () => true,
): Promise<Walk> {
  // The walk itself takes one text at a time, so scouts fetch ahead of it, a level a round trip.
  const scouted = new Set<number>();
  let scoutsLeft = LOOKAHEAD * (limit + 1);
  const scout = (textNo: number): void => {
    if (scouted.has(textNo)) return;
    scouted.add(textNo);
    scoutsLeft--;
    kom.textStat(textNo).then((stat) => {
      if (!stat || !includes(stat)) return;
      for (const child of childrenOf(stat)) if (scoutsLeft > 0) scout(child);
    }, () => {/* The walk meets the same error if it needs this text. */});
  };

  const depths = new Map<number, number>();
  const stack: { textNo: number; depth: number }[] = [];
  const visitNext = (textNos: number[], depth: number): void => {
    textNos.slice(0, limit + 1 - depths.size).forEach(scout);
    for (const textNo of textNos.toReversed()) stack.push({ textNo, depth });
  };

  try {
    visitNext(roots, 0);
    for (let next = stack.pop(); next; next = stack.pop()) {
      if (depths.has(next.textNo)) continue;
      const stat = await kom.textStat(next.textNo);
      if (!stat || !includes(stat)) continue;
      if (depths.size === limit) return { depths, hasMore: true };
      depths.set(next.textNo, next.depth);
      visitNext(childrenOf(stat), next.depth + 1);
    }
    return { depths, hasMore: false };
  } finally {
    scoutsLeft = 0;
  }
}
