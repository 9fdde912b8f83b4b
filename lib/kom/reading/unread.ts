// Which texts a membership has yet to read.

import type { Unread } from "../../api/shapes/memberships.ts";
import { int16 } from "../../protocol/codecs.ts";
import { nullIf } from "../../protocol/errors.ts";
import type { Membership, ReadRange, TextMapping } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { type MappedText, mappedTexts, MAPPING_LIMIT } from "../texts/maps.ts";

/** The most mapping calls that go out together for one conference. */
export const WIDEST_WAVE = 64;

/** How many conferences are looked through at once, and how many calls they share. */
const LANES = 256;
const CALLS_AT_ONCE = 1024;

/** About what it costs to look through a conference and describe it. */
const USUAL_CONFERENCE_WEIGHT = 4 * 1024;

/** What a text's number costs in a list, and again in the reply. */
const NUMBER_WEIGHT = 24;

/** A rejection handler for a conference that has gone, or is closed to the one who asks. */
export const nullIfClosed: (error: unknown) => null = nullIf(
  "not-member",
  "undefined-conference",
  "access-denied",
);

/** The first local number from `localNo` on that the sorted ranges do not cover. */
export function firstUnread(ranges: ReadRange[], localNo: number): number {
  let low = 0;
  for (let high = ranges.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (ranges[middle].last_read < localNo) low = middle + 1;
    else high = middle;
  }
  for (; low < ranges.length && ranges[low].first_read <= localNo; low++) {
    localNo = ranges[low].last_read + 1;
  }
  return localNo;
}

/** How to look through a conference. */
export interface Scan {
  /** Stop after this many unread texts. */
  limit?: number;
  /** The most calls to make at once. */
  widest?: number;
  /** The first local number from this one on that is wanted. By default, the first unread. */
  firstWanted?(localNo: number): number;
}

/** Visits a membership's existing unread texts, oldest first, and says how many it visited. */
export async function scanUnread(
  kom: Kom,
  { conference: conf_no, read_ranges }: Membership,
  { limit = Infinity, widest = WIDEST_WAVE, ...scan }: Scan,
  visit?: (text: MappedText) => void,
): Promise<number> {
  const firstWanted = scan.firstWanted ?? ((localNo) => firstUnread(read_ranges, localNo));
  let [from, count] = [1, 0];
  /** Says whether to go on. */
  const take = (mapping: TextMapping | null): boolean => {
    if (!mapping) return false;
    for (const text of mappedTexts(mapping)) {
      if (text.local_no < from || firstWanted(text.local_no) !== text.local_no) continue;
      visit?.(text);
      if (++count === limit) return false;
    }
    from = Math.max(from, mapping.range_end);
    return Boolean(mapping.more_texts_exists);
  };
  const wave = async (kom: Kom, width: number, size: number): Promise<boolean> => {
    const starts = [firstWanted(from)];
    while (starts.length < width) starts.push(firstWanted(starts.at(-1)! + size));
    const mappings = await Promise.all(
      starts.map((first_local_no) =>
        kom.call("local-to-global", { conf_no, first_local_no, no_of_existing_texts: size })
          .catch(nullIf("no-such-local-text"))
      ),
    );
    return mappings.every(take);
  };
  // Each wave asks for more stretches at once, so round trips grow only with the logarithm.
  let [width, size] = [1, Math.min(limit, MAPPING_LIMIT)];
  while (await kom.batch((kom) => wave(kom, width, size))) {
    [width, size] = [Math.min(width * 4, widest), MAPPING_LIMIT];
  }
  return count;
}

/** Looks through many conferences, some at a time. `widest` is each one's share of the calls. */
export async function scanEach<Item, Result>(
  kom: Kom,
  items: Item[],
  scan: (item: Item, widest: number) => Promise<Result>,
): Promise<Result[]> {
  // Under load a request then waits before its work, not in the midst of it.
  kom.expect(Math.min(items.length * USUAL_CONFERENCE_WEIGHT, kom.room));
  const lanes = Math.min(items.length, LANES);
  const widest = Math.min(Math.floor(CALLS_AT_ONCE / lanes), WIDEST_WAVE);
  const results: Result[] = [];
  let next = 0;
  await Promise.all(Array.from({ length: lanes }, async () => {
    for (let at = next++; at < items.length; at = next++) {
      results[at] = await scan(items[at], widest);
    }
  }));
  return results;
}

/** A membership with all its read ranges. */
export function readRangesOf(kom: Kom, pers_no: number, conf_no: number): Promise<Membership> {
  return kom.call("query-read-texts", { pers_no, conf_no, want_read_ranges: true, max_ranges: 0 });
}

/** All of a person's memberships that we may see, in their order. */
export async function allMemberships(
  kom: Kom,
  pers_no: number,
  want_read_ranges: boolean,
): Promise<Membership[]> {
  const everything = { first: 0, no_of_confs: int16.max, want_read_ranges, max_ranges: 0 };
  const all = await kom.call("get-membership", { pers_no, ...everything })
    .catch(nullIf("index-out-of-range"));
  // The server blanks a membership that is secret to us.
  return (all ?? []).filter(({ conference }) => conference !== 0);
}

/** Compares memberships by the order in which they are read. */
export function byReadingOrder(
  a: Pick<Membership, "priority" | "position">,
  b: Pick<Membership, "priority" | "position">,
): number {
  return b.priority - a.priority || a.position - b.position;
}

/** The logged-in person's active memberships in reading order, and those that may have unread. */
export async function readingList(
  kom: Kom,
): Promise<{ active: Membership[]; listed: Membership[] }> {
  const pers_no = kom.login.persNo;
  const [confNos, all] = await Promise.all([
    kom.call("get-unread-confs", { pers_no }).then((confNos) => new Set(confNos)),
    allMemberships(kom, pers_no, true),
  ]);
  const active = all.filter(({ type }) => !type.passive).sort(byReadingOrder);
  return { active, listed: active.filter(({ conference }) => confNos.has(conference)) };
}

/** Whether the server has blanked what another person has read, which looks like nothing read. */
export function hidesReading(kom: Kom, persNo: number, membership: Membership): boolean {
  return persNo !== kom.login.persNo && membership.read_ranges.length === 0 &&
    membership.last_time_read.getTime() === 0;
}

/** What a person has not read in one conference. */
export async function readUnread(
  kom: Kom,
  pers_no: number,
  conf_no: number,
  widest?: number,
): Promise<Unread> {
  const membership = await readRangesOf(kom, pers_no, conf_no);
  const unread_texts: number[] = [];
  if (hidesReading(kom, pers_no, membership)) {
    return { pers_no, conf_no, no_of_unread: 0, unread_texts, is_secret: true };
  }
  const no_of_unread = await scanUnread(kom, membership, { widest }, ({ text_no }) => {
    kom.hold(NUMBER_WEIGHT);
    unread_texts.push(text_no);
  });
  return { pers_no, conf_no, no_of_unread, unread_texts };
}

/** What a person has not read, for each active membership that has any, in membership order. */
export async function readAllUnread(kom: Kom, pers_no: number): Promise<Unread[]> {
  const lists = await scanEach(
    kom,
    await kom.call("get-unread-confs", { pers_no }),
    (confNo, widest) => readUnread(kom, pers_no, confNo, widest).catch(nullIfClosed),
  );
  return lists.filter((list): list is Unread => list !== null && list.no_of_unread > 0);
}
