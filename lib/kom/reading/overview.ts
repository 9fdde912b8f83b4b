import type { UnreadConference } from "../../api/shapes/memberships.ts";
import { describeMicroConference } from "../conferences/conferences.ts";
import type { Kom } from "../kom.ts";
import { countUnread, readingList, scanEach } from "./unread.ts";

/** Counting further would cost a call for every 255 texts, and tell a reader nothing new. */
const HIGHEST_COUNT = 1000;

/** The conferences where the logged-in person has unread texts, in reading order. */
export async function readOverview(kom: Kom): Promise<UnreadConference[]> {
  const { listed } = await readingList(kom);
  const rows = await scanEach(kom, listed, async (membership, widest) => {
    const [conference, count] = await Promise.all([
      kom.conference(membership.conference),
      countUnread(kom, membership, HIGHEST_COUNT + 1, widest),
    ]);
    if (!conference || !count) return null;
    return {
      conference: describeMicroConference(membership.conference, conference),
      priority: membership.priority,
      no_of_unread: Math.min(count, HIGHEST_COUNT),
      has_more: count > HIGHEST_COUNT,
    };
  });
  return rows.filter((row) => row !== null);
}
