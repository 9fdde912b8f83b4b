import type { AuxFilter } from "../../api/aux_items.ts";
import { isText } from "../../api/content_type.ts";
import type { Text, TextStatus } from "../../api/shapes/texts.ts";
import { Pacer } from "../../util/pace.ts";
import type { Cursors } from "../cursors.ts";
import { type Kom, type LightStat, nullIfUnreadable } from "../kom.ts";
import { fittingTexts, PageSize } from "../paging.ts";
import { contentTypeOf } from "./content.ts";
import { groupMiscInfo } from "./misc_info.ts";
import { type Detail, readListed, SUBJECT_GUESS } from "./texts.ts";

/** The start of a list of texts. */
export interface TextList {
  texts: Text[];
  /** How many of the given numbers are dealt with: at least one. The next page starts there. */
  covered: number;
}

/** How much of a text's start is fetched for this detail. */
function contentLength(stat: LightStat, detail: Detail): number {
  if (detail === "status") return 0;
  return detail === "whole" && isText(contentTypeOf(stat)) ? Infinity : SUBJECT_GUESS;
}

/** One for the author, and one for each linked text that is not in the list. */
function callsToDescribe(stat: LightStat, listed: Set<number>): number {
  const { parents, children } = groupMiscInfo(stat);
  return 1 + [...parents, ...children].filter(({ textNo }) => !listed.has(textNo)).length;
}

/** As many of these texts as fit on a page, in order. Those that cannot be read are left out. */
export async function readTextList(
  kom: Kom,
  textNos: number[],
  detail: Detail,
  aux: AuxFilter,
): Promise<TextList> {
  const stats = await Promise.all(textNos.map((textNo) => kom.textStat(textNo)));
  const page = new PageSize(kom);
  const listed = new Set(textNos);
  const pacer = new Pacer();
  const reading: Promise<Text | null | undefined>[] = [];
  for (const [at, stat] of stats.entries()) {
    if (stat && !page.add(stat, callsToDescribe(stat, listed), contentLength(stat, detail))) break;
    await pacer.pause();
    const fits = (): boolean => page.add(stat!, 1) || at === 0;
    reading.push(
      stat
        ? readListed(kom, textNos[at], stat, detail, aux, fits).catch(nullIfUnreadable)
        : Promise.resolve(null),
    );
    // It can fail before the rest have been started.
    reading[at].catch(() => {});
  }
  const fitting = await fittingTexts(await Promise.all(reading));
  return { texts: fitting.filter((text) => text !== null), covered: fitting.length };
}

/** As many of these texts' statuses as fit on a page, with `null` for those that cannot be read. */
export async function readStatuses(
  kom: Kom,
  cursors: Cursors,
  { text_nos, aux, cursor }: { text_nos: number[]; aux: AuxFilter; cursor?: string },
): Promise<{ text_stats: Record<string, TextStatus | null>; next: string | null }> {
  const job = `statuses ${text_nos}`;
  const start = cursors.read(kom, job, cursor)?.number() ?? 0;
  const textNos = [...new Set(text_nos)].slice(start);
  const { texts, covered } = await readTextList(kom, textNos, "status", aux);
  const text_stats: Record<string, TextStatus | null> = {};
  for (const textNo of textNos.slice(0, covered)) text_stats[textNo] = null;
  for (const { content_type: _type, subject: _subject, body: _body, ...status } of texts) {
    text_stats[status.text_no] = status;
  }
  const next = covered < textNos.length ? cursors.write(kom, job, [start + covered]) : null;
  return { text_stats, next };
}
