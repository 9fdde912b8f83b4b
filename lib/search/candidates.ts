// The texts that a search has to look at, in order. A source may give too many, never too few.

import { type Kom, nullIfUnreadable } from "../kom/kom.ts";
import { after, firstOf, inOrder, type Span } from "./span.ts";

/** Some texts to look at, and whether the index picked them. */
export interface Candidates {
  textNos: number[];
  areFromIndex: boolean;
}

/** Gives candidates a few at a time. It is told whether the last few were all unreadable. */
export type Source = AsyncGenerator<Candidates, void, boolean>;

/** With a status and a content for each, this many fill a connection's pipeline. */
export const LARGEST_STEP = 512;

/** Steps start small, in case the first is enough. */
export function widen(step: number): number {
  return Math.min(step * 4, LARGEST_STEP);
}

export async function* fromList(textNos: Iterable<number>, span: Span, step: number): Source {
  const ordered = inOrder(span, textNos);
  for (let at = 0; at < ordered.length; at += step, step = widen(step)) {
    yield { textNos: ordered.slice(at, at + step), areFromIndex: false };
  }
}

/** Every number in turn, but for long runs that the searcher can read nothing in. */
export async function* fromNumbers(kom: Kom, span: Span, step: number): Source {
  const { newestFirst } = span;
  for (; span.low <= span.high; step = widen(step)) {
    const textNos = firstOf(span, step);
    const wereUnreadable = yield { textNos, areFromIndex: false };
    const start = textNos.at(-1)!;
    span = after(span, start);
    if (!wereUnreadable || span.low > span.high) continue;
    const findNext = newestFirst ? "find-previous-text-no" : "find-next-text-no";
    const next = await kom.call(findNext, { start }).catch(nullIfUnreadable);
    if (next === null) return;
    span = after(span, newestFirst ? next + 1 : next - 1);
  }
}
