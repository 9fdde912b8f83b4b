import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { nullIfClosed } from "./unread.ts";

/** The most texts that one mark-as-read call takes. */
const MARKING_LIMIT = 128;

async function markAsRead(kom: Kom, stats: TextStat[]): Promise<void> {
  const localNos = new Map<number, number[]>();
  for (const { confNo, localNo } of stats.flatMap((stat) => groupMiscInfo(stat).recipients)) {
    if (!localNos.has(confNo)) localNos.set(confNo, []);
    localNos.get(confNo)!.push(localNo);
  }
  const calls: Promise<unknown>[] = [];
  for (const [conf_no, all] of localNos) {
    for (let first = 0; first < all.length; first += MARKING_LIMIT) {
      const local_nos = all.slice(first, first + MARKING_LIMIT);
      calls.push(kom.call("mark-as-read", { conf_no, local_nos }).catch(nullIfClosed));
    }
  }
  await Promise.all(calls);
}

/** Marks a text as read in each of its conferences where the person is a member. */
export async function markTextAsRead(kom: Kom, text_no: number): Promise<void> {
  await markAsRead(kom, [await kom.call("get-text-stat", { text_no })]);
}

/** Marks texts as read, and skips those that are gone. */
export async function markTextsAsRead(kom: Kom, textNos: number[]): Promise<void> {
  const stats = await Promise.all([...new Set(textNos)].map((textNo) => kom.textStat(textNo)));
  await markAsRead(kom, stats.filter((stat) => stat !== null));
}

/** Marks a text as unread in each of its conferences where the person is a member. */
export async function markTextAsUnread(kom: Kom, text_no: number): Promise<void> {
  const { recipients } = groupMiscInfo(await kom.call("get-text-stat", { text_no }));
  await Promise.all(
    recipients.map(({ confNo, localNo }) =>
      kom.call("mark-as-unread", { conf_no: confNo, local_no: localNo }).catch(nullIfClosed)
    ),
  );
}
