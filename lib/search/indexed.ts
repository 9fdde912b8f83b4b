// The candidates of a search that has an index: its hits, and whatever it does not cover.

import { LARGEST_STEP, type Source, widen } from "./candidates.ts";
import type { IndexView } from "./index/indexer.ts";
import { Listing, listNamed, type Owner } from "./maps.ts";
import type { Wording } from "./matching.ts";
import { type Quest, scan, writtenBy } from "./plan.ts";
import { after, includes, inOrder, type Span, upTo } from "./span.ts";

/** The most listed numbers that go into one question to the index. */
const LONGEST_LIST = 32_768;

/** About what a conference costs while the list of them all is read. */
const NAME_WEIGHT = 512;

/** What the viewer may read, as the server says just now. */
interface Reach {
  /** Conferences that the index covers. */
  confNos: number[];
  /** Texts that it may know nothing of. */
  textNos: number[];
}

/** Maps the conferences from where the index ends, which also shows whether they may be read. */
async function reachInto(
  { scope }: Quest,
  { marks }: IndexView,
  listing: Listing,
  conferences: { confNo: number; isOthersLetterbox: boolean }[],
): Promise<number[]> {
  const asked = conferences.map(({ confNo, isOthersLetterbox }) => {
    const mark = marks.get(confNo);
    const start: [Owner, number] = [{ conf_no: confNo }, mark ?? 1];
    return { confNo, start, isCovered: !!mark, mayBeLong: !mark && !isOthersLetterbox };
  });
  await Promise.all(
    [true, false].map((areLong) =>
      listing.add(
        asked.filter(({ mayBeLong }) => mayBeLong === areLong).map(({ start }) => start),
        areLong,
      )
    ),
  );
  if (listing.isTooLong) return [];
  const readable = asked.filter(({ start }) => !listing.refused.has(start[0]));
  for (const { confNo } of readable) scope.admit(confNo);
  return readable.filter(({ isCovered }) => isCovered).map(({ confNo }) => confNo);
}

/** Gives `undefined` if there is too much to list. */
async function reachOf(quest: Quest, index: IndexView): Promise<Reach | undefined> {
  const { kom, query: { conf_no } } = quest;
  const { persNo } = kom.login;
  const listing = new Listing(kom);
  const reach = (confNos: number[]): Reach | undefined =>
    listing.isTooLong ? undefined : { confNos, textNos: listing.textNos };
  if (conf_no !== undefined) {
    const only = [{ confNo: conf_no, isOthersLetterbox: false }];
    const confNos = await reachInto(quest, index, listing, only);
    if (![...listing.refused.values()].includes("closed")) return reach(confNos);
  }
  if (index.nameCount * NAME_WEIGHT > kom.room) return undefined;
  const [confNos] = await Promise.all([
    kom.batch(listNamed).then((named) =>
      reachInto(
        quest,
        index,
        listing,
        named.map(({ confNo, isLetterbox }) => (
          { confNo, isOthersLetterbox: isLetterbox && confNo !== persNo }
        )),
      )
    ),
    listing.add([[{ pers_no: persNo }, 1]], true),
  ]);
  return reach(confNos);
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
  narrowed: Promise<Span>,
): Source {
  const { kom, query } = quest;
  const [whole, reach, written] = await Promise.all([
    narrowed,
    reachOf(quest, index),
    writtenBy(kom, query.author),
  ]);
  if (!reach) return yield* scan(quest, whole);
  const listed = inOrder(whole, reach.textNos);
  const byAuthor = written && inOrder(whole, written);
  let [maxHits, maxUnindexed] = [query.limit + 1, LARGEST_STEP / 2];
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
    [maxHits, maxUnindexed] = [widen(maxHits), LARGEST_STEP];
  }
}
