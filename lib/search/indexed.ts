// The candidates of a search that has an index: its hits, and whatever it does not cover.

import { readTextList } from "../kom/texts/lists.ts";
import { LARGEST_STEP, type Source, widen } from "./candidates.ts";
import type { IndexView } from "./index/indexer.ts";
import type { Wording } from "./matching.ts";
import { narrow, type Quest, scan, writtenBy } from "./plan.ts";
import { reachOf } from "./reach.ts";
import { after, includes, inOrder, type Span, upTo } from "./span.ts";

/** The most listed numbers that go into one question to the index. */
const LONGEST_LIST = 32_768;

/** The most hits to read ahead, and the room that it takes to risk one in vain. */
const [MAX_GUESSES, GUESS_BYTES] = [21, 340 * 1024];

/**
 * Starts on the statuses and names of the first hits in open conferences, while the server is still
 * being asked what the viewer may read. It only fills the request's memory, and decides nothing.
 */
async function readAhead(
  { kom, query }: Quest,
  wording: Wording,
  index: IndexView,
  span: Span,
): Promise<void> {
  const { conf_no, author, since, until, roots, limit } = query;
  if (roots || (conf_no ?? author ?? since ?? until) !== undefined) return;
  const confNos = index.named.filter(({ isOpen }) => isOpen).map(({ confNo }) => confNo);
  const maxHits = Math.min(limit + 1, MAX_GUESSES, Math.floor(kom.bytesLeft / GUESS_BYTES));
  const picking = {
    wording,
    span,
    confNos,
    textNos: [],
    among: undefined,
    maxHits,
    maxUnindexed: 0,
  };
  const [hits = []] = await index.pick(picking, kom.deadline) ?? [];
  await readTextList(kom, hits, "status", "default");
}

/** A list that is as long as it may be says nothing of what comes after its last number. */
function endAt(span: Span, list: number[], longest: number): Span {
  return list.length >= longest ? upTo(span, list[longest - 1]) : span;
}

/** The next part of a list that is in the span's order. */
function nextOf(list: number[], span: Span): number[] {
  const first = list.findIndex((textNo) => includes(span, textNo));
  return first < 0 ? [] : list.slice(first, first + LONGEST_LIST);
}

/** Falls back on a scan, from wherever it has come, if the index cannot help. */
export async function* fromIndex(
  quest: Quest,
  wording: Wording,
  index: IndexView,
  start: Span,
): Source {
  const { kom, query } = quest;
  // What goes wrong there goes wrong again in whatever needs the same things.
  readAhead(quest, wording, index, start).catch(() => {});
  const [reach, whole, written] = await Promise.all([
    reachOf(quest, index),
    narrow(quest, start),
    writtenBy(kom, query.author),
  ]);
  if (!reach) return yield* scan(quest, whole);
  const listed = inOrder(whole, reach.textNos);
  const byAuthor = written && inOrder(whole, written);
  const maxUnindexed = LARGEST_STEP;
  let maxHits = query.limit + 1;
  for (let left = whole; left.low <= left.high;) {
    const [textNos, among] = [nextOf(listed, left), byAuthor && nextOf(byAuthor, left)];
    let span = endAt(endAt(left, textNos, LONGEST_LIST), among ?? [], LONGEST_LIST);
    const picking = {
      wording,
      span,
      confNos: reach.confNos,
      textNos,
      among,
      maxHits,
      maxUnindexed,
    };
    const picks = await kom.inTime(index.pick(picking, kom.deadline));
    if (!picks) return yield* scan(quest, left);
    for (const [at, list] of picks.entries()) span = endAt(span, list, at ? maxUnindexed : maxHits);
    yield { textNos: inOrder(span, picks.flat()), areFromIndex: true };
    left = after(left, left.newestFirst ? span.low : span.high);
    maxHits = widen(maxHits);
  }
}
