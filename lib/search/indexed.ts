// The candidates of a search that has an index: its hits, and whatever it does not cover.

import { batchSize } from "../kom/paging.ts";
import { readTextList } from "../kom/texts/lists.ts";
import { LARGEST_STEP, type Source, widen } from "./candidates.ts";
import type { SearchContext } from "./context.ts";
import { coverageOf } from "./coverage.ts";
import type { IndexView } from "./index/view.ts";
import type { SearchWords } from "./matching.ts";
import { byAuthor, narrow, scan } from "./plan.ts";
import { after, firstOf, includes, inOrder, type Span, upTo } from "./span.ts";

/** The most listed numbers that go into one question to the index. */
const LONGEST_LIST = 32_768;

/** How many texts that the index lacks to look at first. They may fill the page. */
const FIRST_UNINDEXED_STEP = 64;

const MAX_PREFETCHED = 20;

/**
 * Fetches the statuses and names of the first hits in open conferences, while the server is still
 * being asked what the searcher may read. It saves round trips later, and decides nothing.
 */
async function prefetch(
  { kom, query }: SearchContext,
  words: SearchWords,
  index: IndexView,
  span: Span,
): Promise<void> {
  const { conf_no, author, since, until, roots, limit } = query;
  if (roots || (conf_no ?? author ?? since ?? until) !== undefined) return;
  const answer = await index.ask(kom, {
    words,
    span,
    confNos: index.directory.open,
    textNos: [],
    among: undefined,
    maxHits: Math.min(limit, batchSize(kom, MAX_PREFETCHED)),
    maxUnindexed: 0,
  });
  await readTextList(kom, answer?.hits ?? [], "status", "default");
}

/** A list with `longest` numbers may have been cut off, so the span then ends at its last number. */
function endAt(span: Span, list: number[], longest: number): Span {
  return list.length >= longest ? upTo(span, list[longest - 1]) : span;
}

/** The next part of a list that is in the span's order. */
function nextOf(list: number[], span: Span, length: number): number[] {
  const first = list.findIndex((textNo) => includes(span, textNo));
  return first < 0 ? [] : list.slice(first, first + length);
}

/** Falls back on a scan, from wherever it has come, if the index cannot help. */
export async function* fromIndex(
  search: SearchContext,
  words: SearchWords,
  index: IndexView,
  start: Span,
): Source {
  const { kom, query } = search;
  const [coverage, whole, written] = await index.starts.run(kom, () => {
    // If a prefetched call fails, the search meets the same error when it needs that text.
    prefetch(search, words, index, start).catch(() => {});
    return Promise.all([coverageOf(search, index), narrow(search, start), byAuthor(search)]);
  });
  if (!coverage) return yield* scan(search, whole);
  const listed = inOrder(whole, coverage.textNos);
  const authored = written && inOrder(whole, written);
  // The server has by now told the searcher's session of all that changed before the search.
  const changed = inOrder(whole, index.changedTexts());
  let maxHits = query.limit + 1;
  let maxUnindexed = Math.max(maxHits, FIRST_UNINDEXED_STEP);
  for (let left = whole; left.low <= left.high;) {
    const textNos = nextOf(listed, left, LONGEST_LIST);
    const among = authored && nextOf(authored, left, LONGEST_LIST);
    let span = endAt(endAt(left, textNos, LONGEST_LIST), among ?? [], LONGEST_LIST);
    const { confNos } = coverage;
    const answer = await index
      .ask(kom, { words, span, confNos, textNos, among, maxHits, maxUnindexed });
    if (!answer) return yield* scan(search, left);
    const { hits } = answer;
    const unindexed = inOrder(span, [
      ...answer.unindexed,
      ...nextOf(changed, span, maxUnindexed),
      ...firstOf({ ...span, low: Math.max(span.low, index.firstUnseen) }, maxUnindexed),
    ]);
    span = endAt(endAt(span, hits, maxHits), unindexed, maxUnindexed);
    yield { textNos: inOrder(span, [...hits, ...unindexed]), areFromIndex: true };
    left = after(left, left.newestFirst ? span.low : span.high);
    maxHits = widen(maxHits);
    maxUnindexed = LARGEST_STEP;
  }
}
