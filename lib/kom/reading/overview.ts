import type { UnreadConference } from "../../api/shapes/memberships.ts";
import { describeMicroConference } from "../conferences/conferences.ts";
import type { Kom } from "../kom.ts";
import { nullIfClosed, readingList, scanEach, takeUnread } from "./unread.ts";

/** Counting further would cost a call for every 255 texts, and tell a reader nothing new. */
const HIGHEST_COUNT = 1000;

/**
 * The conferences where the logged-in person has unread texts, in reading order. With `mostListed`,
 * up to that many texts in each are counted and listed.
 */
export async function readOverview(kom: Kom, mostListed?: number): Promise<UnreadConference[]> {
  const most = mostListed ?? HIGHEST_COUNT;
  const { listed } = await readingList(kom);
  const rows = await scanEach(kom, listed, async (membership, widest) => {
    const [conference, texts] = await Promise.all([
      kom.conference(membership.conference),
      kom.batch((step) => takeUnread(step, membership, most + 1, { widest })).catch(nullIfClosed),
    ]);
    if (!conference || !texts?.length) return null;
    return {
      conference: describeMicroConference(membership.conference, conference),
      priority: membership.priority,
      no_of_unread: Math.min(texts.length, most),
      has_more: texts.length > most,
      unread_texts: mostListed ? texts.slice(0, most).map(({ text_no }) => text_no) : undefined,
    };
  });
  return rows.filter((row) => row !== null);
}
