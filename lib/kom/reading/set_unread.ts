// Leaves only the end of a conference unread.

import type { Kom } from "../kom.ts";
import { MAPPING_LIMIT, readMapPart, takeFromMap, WIDEST_WAVE } from "../text_maps.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { readRangesOf } from "./unread.ts";

/** How many texts a search by time looks at in each step. */
const PROBES = 32;

/** A conference's highest local number. Refuses as the write would, if the person is no member. */
async function highestLocalNo(kom: Kom, conf_no: number): Promise<number> {
  const [, { highest_local_no }] = await Promise.all([
    readRangesOf(kom, kom.login.persNo, conf_no),
    kom.call("get-uconf-stat", { conf_no }),
  ]);
  return highest_local_no;
}

/** Leaves the last `count` existing texts unread. The server's own call counts deleted ones too. */
export async function leaveLastUnread(kom: Kom, conf_no: number, count: number): Promise<void> {
  if (count === 0) return await kom.call("set-unread", { conf_no, no_of_unread: 0 });
  /** The texts from this local number on have been counted. */
  let from = await highestLocalNo(kom, conf_no) + 1;
  while (count > 0 && count < from) {
    const some = Math.min(count, WIDEST_WAVE * MAPPING_LIMIT);
    const { texts } = await kom.batch((step) =>
      takeFromMap(step, { conf_no }, some, { newestFirst: true, from })
    );
    count -= texts.length;
    from = texts.length === some ? texts.at(-1)!.local_no : 1;
  }
  await kom.call("set-last-read", { conf_no, last_read: count > 0 ? 0 : from - 1 });
}

/** The first text from a local number on, and when it came to the conference, if that can be told. */
async function probe(
  kom: Kom,
  conf_no: number,
  from: number,
): Promise<{ localNo: number; cameAt: Date | undefined } | undefined> {
  const { texts: [text] } = await readMapPart(kom, { conf_no }, { from, count: 1 });
  if (!text) return undefined;
  const stat = await kom.textStat(text.text_no);
  const recipient = stat && groupMiscInfo(stat).recipients.find(({ confNo }) => confNo === conf_no);
  return { localNo: text.local_no, cameAt: recipient?.sentAt ?? stat?.creation_time };
}

/**
 * Leaves the texts unread that came to the conference at or after a time. Local numbers rise with
 * that time, which text numbers do not: an old text can be added to a conference later.
 */
export async function leaveUnreadSince(kom: Kom, conf_no: number, sinceMs: number): Promise<void> {
  // The server's times are in whole seconds.
  const earliest = Math.floor(sinceMs / 1000) * 1000;
  // All texts below `low` are older, and all from `high` on are not.
  let low = 1;
  let high = await highestLocalNo(kom, conf_no) + 1;
  while (low < high) {
    const length = Math.min(high - low, PROBES);
    const starts = Array.from({ length }, (_, at) => low + Math.floor((high - low) * at / length));
    const found = await kom.batch((kom) =>
      Promise.all(starts.map((start) => probe(kom, conf_no, start)))
    );
    for (const [at, text] of found.entries()) {
      if (text?.cameAt && text.cameAt.getTime() < earliest) {
        low = text.localNo + 1;
      } else {
        high = starts[at];
        break;
      }
    }
  }
  await kom.call("set-last-read", { conf_no, last_read: low - 1 });
}
