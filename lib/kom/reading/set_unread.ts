// Leaves only the end of a conference unread.

import { nullIf } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import { mappedTexts, MAPPING_LIMIT } from "../texts/maps.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { readRangesOf, WIDEST_WAVE } from "./unread.ts";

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
  let ceiling = await highestLocalNo(kom, conf_no) + 1;
  const countWave = async (kom: Kom): Promise<void> => {
    const no_of_existing_texts = Math.min(count, MAPPING_LIMIT);
    const length = Math.min(Math.ceil(count / MAPPING_LIMIT), WIDEST_WAVE);
    const mappings = await Promise.all(
      Array.from({ length }, (_, index) => ceiling - index * MAPPING_LIMIT).map((
        local_no_ceiling,
      ) =>
        kom.call("local-to-global-reverse", { conf_no, local_no_ceiling, no_of_existing_texts })
      ),
    );
    for (const mapping of mappings) {
      for (const { local_no } of mappedTexts(mapping).reverse()) {
        if (local_no >= ceiling) continue;
        ceiling = local_no;
        if (--count === 0) return;
      }
      if (!mapping.more_texts_exists) ceiling = 1;
    }
  };
  while (count > 0 && count < ceiling) await kom.batch(countWave);
  await kom.call("set-last-read", { conf_no, last_read: count > 0 ? 0 : ceiling - 1 });
}

/** The first text from a local number on, and when it came to the conference, if that can be told. */
async function probe(
  kom: Kom,
  conf_no: number,
  first_local_no: number,
): Promise<{ localNo: number; cameAt: Date | undefined } | undefined> {
  const mapping = await kom
    .call("local-to-global", { conf_no, first_local_no, no_of_existing_texts: 1 })
    .catch(nullIf("no-such-local-text"));
  const [text] = mapping ? mappedTexts(mapping) : [];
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
  let [low, high] = [1, await highestLocalNo(kom, conf_no) + 1];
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
