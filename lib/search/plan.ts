// Picks the narrowest source of candidates that misses nothing.

import type { SearchQuery } from "../api/search_query.ts";
import type { Kom } from "../kom/kom.ts";
import { fromList, fromNumbers, LARGEST_STEP, type Source } from "./candidates.ts";
import { Listing } from "./maps.ts";
import type { Wording } from "./matching.ts";
import type { Scope } from "./scope.ts";
import type { Span } from "./span.ts";

/** A text's time is within these on any server, and a time outside them may overflow on some. */
const [EARLIEST, LATEST] = [Date.UTC(1971, 0), Date.UTC(2038, 0)];

/** A scan for words starts with this many texts, since few of them may match. */
const FIRST_SCAN_STEP = 128;

/** One request's search. */
export interface Quest {
  kom: Kom;
  query: SearchQuery;
  wording: Wording | undefined;
  scope: Scope;
}

/** Narrows a span to the numbers that are in use, and were given out at the times asked for. */
export async function narrow({ kom, query }: Quest, span: Span): Promise<Span> {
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
export function firstStep({ query, wording }: Quest): number {
  return Math.max(query.limit + 1, wording ? FIRST_SCAN_STEP : 0);
}

/** What a person has written, or `undefined` if the server will not say or it is too much. */
export async function writtenBy(
  kom: Kom,
  pers_no: number | undefined,
): Promise<number[] | undefined> {
  if (pers_no === undefined) return undefined;
  const listing = await new Listing(kom).add([[{ pers_no }, 1]], true);
  return listing.isTooLong || listing.refused.size > 0 ? undefined : listing.textNos;
}

/** The same for a conference. One that is closed may still have texts that the viewer can read. */
async function sentTo({ kom, query: { conf_no }, scope }: Quest): Promise<number[] | undefined> {
  if (conf_no === undefined) return undefined;
  const listing = await new Listing(kom).add([[{ conf_no }, 1]], true);
  const [refusal] = listing.refused.values();
  if (!refusal) scope.admit(conf_no);
  return listing.isTooLong || refusal === "closed" ? undefined : listing.textNos;
}

/** The candidates of a search that has no index to go by. */
export async function* scan(quest: Quest, span: Span | Promise<Span>): Source {
  const { kom, query } = quest;
  const step = firstStep(quest);
  if (query.since !== undefined || query.until !== undefined) {
    const brief = await span;
    if (brief.high - brief.low < LARGEST_STEP) return yield* fromNumbers(kom, brief, step);
  }
  const [left, written, sent] = await Promise.all([
    span,
    writtenBy(kom, query.author),
    sentTo(quest),
  ]);
  const listed = written && sent ? new Set(written).intersection(new Set(sent)) : written ?? sent;
  yield* listed ? fromList(listed, left, step) : fromNumbers(kom, left, step);
}
