import type { Membership, TextStat } from "../../protocol/types.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import { walkComments } from "./comment_walk.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import type { Text } from "../../api/shapes/texts.ts";
import { readTextList } from "../texts/lists.ts";
import { firstUnread, nullIfClosed, readingList, scanUnread } from "./unread.ts";

/** The first `count` unread texts, conference by conference, each once. */
async function oldestUnread(kom: Kom, memberships: Membership[], count: number): Promise<number[]> {
  const textNos = new Set<number>();
  // Nearly every conference here has something unread, so one batch is nearly always enough.
  for (let first = 0; first < memberships.length && textNos.size < count; first += count) {
    const lists = await Promise.all(
      memberships.slice(first, first + count)
        .map(async (membership) => {
          const found: number[] = [];
          await scanUnread(kom, membership, { limit: count }, ({ text_no }) => found.push(text_no))
            .catch(nullIfClosed);
          return found;
        }),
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
  const memberships = (await readingList(kom)).listed;
  const byConference = new Map(
    memberships.map((membership) => [membership.conference, membership]),
  );
  const isUnreadSomewhere = (stat: TextStat): boolean =>
    groupMiscInfo(stat).recipients.some(({ confNo, localNo }) => {
      const membership = byConference.get(confNo);
      return membership !== undefined && firstUnread(membership.read_ranges, localNo) === localNo;
    });
  const roots = await oldestUnread(kom, memberships, limit + 1);
  const { depths, hasMore } = await walkComments(kom, roots, limit, isUnreadSomewhere);
  const { texts, covered } = await readTextList(kom, [...depths.keys()], "whole", aux);
  return { texts, has_more: hasMore || covered < depths.size || roots.length > limit };
}
