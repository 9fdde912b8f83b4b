import { nullIf } from "../protocol/errors.ts";
import type { Membership, ReadRange, TextStat } from "../protocol/types.ts";
import type { AuxFilter } from "./aux_items.ts";
import { walkComments } from "./comment_walk.ts";
import type { Kom } from "./kom.ts";
import { groupMiscInfo } from "./misc_info.ts";
import type { Text, Unread } from "./shapes.ts";
import { mappedTexts, MAPPING_LIMIT } from "./text_maps.ts";
import { readTexts } from "./texts.ts";

const WIDEST_WAVE = 64;
const WITH_RANGES = { want_read_ranges: true, max_ranges: 0 };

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

function isUnread({ read_ranges }: Membership, localNo: number): boolean {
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

/** What a person has not read in one conference. */
export async function readUnread(kom: Kom, pers_no: number, conf_no: number): Promise<Unread> {
  const membership = await kom.call("query-read-texts", { pers_no, conf_no, ...WITH_RANGES });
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

async function membershipsToRead(kom: Kom): Promise<Membership[]> {
  const pers_no = kom.login.persNo;
  const confNos = await kom.call("get-unread-confs", { pers_no });
  const memberships = await Promise.all(
    confNos.map((conf_no) =>
      kom.call("query-read-texts", { pers_no, conf_no, ...WITH_RANGES }).catch(nullIfClosed)
    ),
  );
  return memberships.filter((membership) => membership !== null)
    .sort((a, b) => b.priority - a.priority || a.position - b.position);
}

/** The first `count` unread texts, conference by conference, each once. */
async function oldestUnread(kom: Kom, memberships: Membership[], count: number): Promise<number[]> {
  const textNos = new Set<number>();
  // Nearly every conference here has something unread, so one batch is nearly always enough.
  for (let first = 0; first < memberships.length && textNos.size < count; first += count) {
    const lists = await Promise.all(
      memberships.slice(first, first + count)
        .map((membership) => unreadIn(kom, membership, count).catch(nullIfClosed)),
    );
    for (const textNo of lists.flat()) if (textNo && textNos.size < count) textNos.add(textNo);
  }
  return [...textNos];
}

/** The logged-in person's next unread texts, whole, in reading order. Marks nothing. */
export async function readNextUnread(
  kom: Kom,
  { limit, aux }: { limit: number; aux: AuxFilter },
): Promise<{ texts: Text[]; has_more: boolean }> {
  const memberships = await membershipsToRead(kom);
  const byConference = new Map(
    memberships.map((membership) => [membership.conference, membership]),
  );
  const isUnreadSomewhere = (stat: TextStat): boolean =>
    groupMiscInfo(stat).recipients.some(({ confNo, localNo }) => {
      const membership = byConference.get(confNo);
      return membership !== undefined && isUnread(membership, localNo);
    });
  const roots = await oldestUnread(kom, memberships, limit + 1);
  const { depths, hasMore } = await walkComments(kom, roots, limit, isUnreadSomewhere);
  return {
    texts: await readTexts(kom, [...depths.keys()], "whole", aux),
    has_more: hasMore || roots.length > limit,
  };
}
