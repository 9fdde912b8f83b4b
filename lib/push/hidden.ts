// Leaves the texts that a person's filters hide out of their notifications.

import type { GatewayError } from "../api/errors.ts";
import { type Kom, nullIfUnreadable } from "../kom/kom.ts";
import { readBlocks } from "../kom/persons/user_area.ts";
import { contentTypeOf, decodeContent } from "../kom/texts/content.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import { fetchStored, SUBJECT_GUESS } from "../kom/texts/texts.ts";
import type { TextStat } from "../protocol/types.ts";
import { type Filter, FilterMatcher, filtersIn, type TextOutline } from "../sdk/filters.ts";
import { parsePreferences, PREFERENCES_BLOCK } from "../sdk/preferences.ts";
import { decodeUnlabelled } from "../util/charsets.ts";

/** Each takes a round trip. A text that is deeper than this in a hidden thread is notified. */
const MOST_LEVELS = 500;

/** The filters that are in force now. A user area that cannot be parsed has none. */
export async function readFilters(kom: Kom): Promise<Filter[]> {
  const blocks = await readBlocks(kom, kom.login.persNo).catch((error) => {
    if ((error as GatewayError).errorName !== "not-found") throw error;
  });
  const block = blocks?.get(PREFERENCES_BLOCK);
  const entries = block && parsePreferences(decodeUnlabelled(block))?.entries;
  return [...filtersIn(entries ?? {}, Date.now()).values()];
}

const parentIn = (stat: TextStat | null): number =>
  stat && groupMiscInfo(stat).parents[0]?.textNo || 0;

async function readOutline(kom: Kom, textNo: number): Promise<TextOutline[]> {
  const [stat, start] = await Promise.all([
    kom.textStat(textNo),
    fetchStored(kom, textNo, SUBJECT_GUESS).catch(nullIfUnreadable),
  ]);
  if (!stat || !start) return [];
  const whole = await kom.wholeStat(textNo, stat).catch(nullIfUnreadable) ?? stat;
  return [{
    textNo,
    author: stat.author,
    subject: decodeContent(start, contentTypeOf(whole)).subject,
    recipients: groupMiscInfo(stat).recipients.map(({ confNo }) => confNo),
    parent: parentIn(stat),
  }];
}

/** Those of the texts that the filters hide. */
export async function hiddenAmong(
  kom: Kom,
  filters: Filter[],
  textNos: number[],
): Promise<Set<number>> {
  const hidden = new Set<number>();
  if (filters.length === 0) return hidden;
  const outlines = (await Promise.all(textNos.map((textNo) => readOutline(kom, textNo)))).flat();
  const parents = new Map(outlines.map(({ textNo, parent }) => [textNo, parent]));
  for (let level = 0; level <= MOST_LEVELS; level++) {
    const matcher = new FilterMatcher(filters, (textNo) => parents.get(textNo));
    const lacking = new Set<number>();
    for (const outline of outlines) {
      const { filter, lacks } = matcher.judge(outline);
      if (filter) hidden.add(outline.textNo);
      if (lacks) lacking.add(lacks);
    }
    if (lacking.size === 0) break;
    await kom.batch((kom) =>
      Promise.all([...lacking].map(async (no) => parents.set(no, parentIn(await kom.textStat(no)))))
    );
  }
  return hidden;
}
