// Picks the narrowest source of candidates that misses nothing, for a search with no index.

import type { MapOwner } from "../kom/text_maps.ts";
import { fromList, fromNumbers, LARGEST_STEP, type Source } from "./candidates.ts";
import type { SearchContext } from "./context.ts";
import { Listing } from "./listing.ts";
import type { Span } from "./span.ts";

/** A text's time is within these on any server, and a time outside them may overflow on some. */
const EARLIEST = Date.UTC(1971, 0);
const LATEST = Date.UTC(2038, 0);

/** A scan for words starts with this many texts, since few of them may match. */
const FIRST_SCAN_STEP = 128;

/** Narrows a span to the numbers that are in use, and were given out at the times asked for. */
export async function narrow({ kom, query }: SearchContext, span: Span): Promise<Span> {
  const { since = -Infinity, until = Infinity } = query;
  const lastBefore = (time: number): Promise<number> =>
    kom.call("get-last-text", { before: new Date(time) });
  const [below, top] = await Promise.all([
    since > EARLIEST ? lastBefore(Math.min(since, LATEST)) : 0,
    until < LATEST
      ? lastBefore(Math.max(until, EARLIEST) + 1000)
      : kom.call("first-unused-text-no", {}).then((unused) => unused - 1),
  ]);
  return { ...span, low: Math.max(span.low, below + 1), high: Math.min(span.high, top) };
}

/** How many candidates to start with. One more than a page tells whether there is another. */
export function firstStep({ query, words }: SearchContext): number {
  return Math.max(query.limit + 1, words ? FIRST_SCAN_STEP : 0);
}

async function listWhole({ kom, allowance }: SearchContext, owner: MapOwner): Promise<Listing> {
  const listing = new Listing(kom, allowance);
  await listing.add([{ owner, from: 1, mayBeLong: true }]);
  return listing;
}

/** What the query's author has written, or `undefined` if the server will not say or it is too much. */
export async function byAuthor(search: SearchContext): Promise<number[] | undefined> {
  const pers_no = search.query.author;
  if (pers_no === undefined) return undefined;
  const listing = await listWhole(search, { pers_no });
  return listing.isTooLong || listing.refusals.size > 0 ? undefined : listing.textNos;
}

/** The same for its conference. One that is closed may still have texts that can be read. */
async function inConference(search: SearchContext): Promise<number[] | undefined> {
  const { conf_no } = search.query;
  if (conf_no === undefined) return undefined;
  const listing = await listWhole(search, { conf_no });
  if (listing.isTooLong) return undefined;
  const [refusal] = listing.refusals.values();
  if (!refusal) search.scope.admit(conf_no);
  return refusal === "closed" ? undefined : listing.textNos;
}

/** The candidates of a search that has no index to go by. */
export async function* scan(search: SearchContext, span: Span | Promise<Span>): Source {
  const { kom, query } = search;
  const step = firstStep(search);
  if (query.since !== undefined || query.until !== undefined) {
    const brief = await span;
    if (brief.high - brief.low < LARGEST_STEP) return yield* fromNumbers(kom, brief, step);
  }
  const [left, written, sent] = await Promise.all([span, byAuthor(search), inConference(search)]);
  const listed = written && sent ? new Set(written).intersection(new Set(sent)) : written ?? sent;
  yield* listed ? fromList(listed, left, step) : fromNumbers(kom, left, step);
}
