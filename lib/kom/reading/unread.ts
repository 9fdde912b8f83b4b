import { nullIf } from "../../protocol/errors.ts";
import type { Membership, ReadRange } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { Unread } from "../../api/shapes/memberships.ts";
import { mappedTexts, MAPPING_LIMIT } from "../texts/maps.ts";

const WIDEST_WAVE = 64;

/** A rejection handler for a conference that has gone, or is closed to the one who asks. */
export const nullIfClosed: (error: unknown) => null = nullIf(
  "not-member",
  "undefined-conference",
  "access-denied",
);

/** The first local number from `localNo` on that the sorted ranges do not cover. */
function firstUnread(ranges: ReadRange[], localNo: number): number {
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

/** Whether a membership has yet to read this local number. */
export function isUnread({ read_ranges }: Membership, localNo: number): boolean {
  return firstUnread(read_ranges, localNo) === localNo;
}

/** The existing texts that a membership has not read, oldest first, at most `limit` of them. */
export async function unreadIn(
  kom: Kom,
  membership: Membership,
  limit = Infinity,
): Promise<number[]> {
  const { conference: conf_no, read_ranges } = membership;
  const unread: number[] = [];
  // Each wave asks for more stretches at once, so round trips grow only with the logarithm.
  for (let from = 1, width = 1; unread.length < limit; width = Math.min(width * 4, WIDEST_WAVE)) {
    const starts = [firstUnread(read_ranges, from)];
    while (starts.length < width) {
      starts.push(firstUnread(read_ranges, starts.at(-1)! + MAPPING_LIMIT));
    }
    const mappings = await Promise.all(
      starts.map((first_local_no) =>
        kom.call("local-to-global", {
          conf_no,
          first_local_no,
          no_of_existing_texts: MAPPING_LIMIT,
        })
          .catch(nullIf("no-such-local-text"))
      ),
    );
    for (const mapping of mappings) {
      for (const { local_no, text_no } of mapping ? mappedTexts(mapping) : []) {
        if (local_no >= from && isUnread(membership, local_no)) unread.push(text_no);
      }
      if (!mapping?.more_texts_exists) return unread.slice(0, limit);
      from = Math.max(from, mapping.range_end);
    }
  }
  return unread.slice(0, limit);
}

/** A membership with all its read ranges. */
export function readRangesOf(kom: Kom, pers_no: number, conf_no: number): Promise<Membership> {
  return kom.call("query-read-texts", { pers_no, conf_no, want_read_ranges: true, max_ranges: 0 });
}

/** What a person has not read in one conference. */
export async function readUnread(kom: Kom, pers_no: number, conf_no: number): Promise<Unread> {
  const membership = await readRangesOf(kom, pers_no, conf_no);
  const unread_texts = await unreadIn(kom, membership);
  return { pers_no, conf_no, no_of_unread: unread_texts.length, unread_texts };
}

/** What a person has not read, for each active membership that has any, in membership order. */
export async function readAllUnread(kom: Kom, pers_no: number): Promise<Unread[]> {
  const confNos = await kom.call("get-unread-confs", { pers_no });
  const lists = await Promise.all(
    confNos.map((confNo) => readUnread(kom, pers_no, confNo).catch(nullIfClosed)),
  );
  return lists.filter((list): list is Unread => list !== null && list.no_of_unread > 0);
}
