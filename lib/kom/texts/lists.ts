import type { AuxFilter } from "../../api/aux_items.ts";
import { isText } from "../../api/content_type.ts";
import type { Text } from "../../api/shapes/texts.ts";
import type { MiscInfo } from "../../protocol/types.ts";
import { giveWay } from "../../util/pace.ts";
import { type Kom, type LightStat, nullIfUnreadable } from "../kom.ts";
import { weighReply, weighStat } from "../weights.ts";
import { contentTypeOf } from "./content.ts";
import { type Detail, readListed, SUBJECT_GUESS } from "./texts.ts";

/** A page ends once its texts' contents and aux-items reach this size. */
const MAX_PAGE_BYTES = 16 * 1024 * 1024;

/** About what a text's part of the reply costs, besides what is stored. */
const TEXT_OVERHEAD = 1024;

/** JSON writes most control characters in six bytes, so a page can outgrow what was stored. */
const MAX_PAGE_JSON = 1.25 * MAX_PAGE_BYTES;

/** Texts whose parts are all at hand are made this many at a time, so that others can run between. */
const TEXTS_A_TURN = 50;

/** The start of a list of texts. */
export interface TextList {
  texts: Text[];
  /** How many of the given numbers are dealt with: at least one. The next page starts there. */
  covered: number;
}

function contentSize(stat: LightStat, detail: Detail): number {
  if (detail === "status") return 0;
  const hasBody = detail === "whole" && isText(contentTypeOf(stat));
  return hasBody ? stat.no_of_chars : Math.min(stat.no_of_chars, SUBJECT_GUESS);
}

/** Finds how many of the texts fit on a page, and gets room for them. Says what room is left. */
function measurePage(
  kom: Kom,
  textNos: number[],
  stats: (LightStat | null)[],
  detail: Detail,
): { count: number; spare: number } {
  const listed = new Set(textNos);
  const isFurtherText = ({ type, value }: MiscInfo): boolean =>
    /^(comm|footn)-/.test(type) && !listed.has(value as number);
  const overheadOf = (stat: LightStat): number =>
    weighStat(stat) + TEXT_OVERHEAD * (1 + 2 * stat.misc_info.filter(isFurtherText).length);
  // A tenth is left for what cannot be known beforehand, such as names.
  const room = kom.room * 0.9;
  let [count, bytes, cost] = [0, 0, 0];
  for (const stat of stats) {
    const [content, aux] = [stat ? contentSize(stat, detail) : 0, stat?.auxLeftOut ?? 0];
    const more = stat
      ? weighReply("get-text", content) + weighReply("get-text-stat", aux) + overheadOf(stat)
      : 0;
    if (count > 0 && (bytes >= MAX_PAGE_BYTES || cost + more > room)) break;
    [count, bytes, cost] = [count + 1, bytes + content + aux, cost + more];
  }
  kom.expect(Math.min(Math.ceil(cost), kom.room));
  return { count, spare: room - cost };
}

function jsonSize({ subject, body, aux_items, sender, cross_references }: Text): number {
  let size = sender || cross_references ? JSON.stringify([sender, cross_references]).length : 0;
  for (const text of [subject ?? "", body ?? "", ...aux_items.map(({ data }) => data)]) {
    size += text.length;
    // deno-lint-ignore no-control-regex
    if (!/[\x00-\x07\x0b\x0e-\x1f]/.test(text)) continue;
    for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) < 0x20) size += 5;
  }
  return size;
}

/** As many of these texts as fit on a page, in order. Those that cannot be read are left out. */
export async function readTextList(
  kom: Kom,
  textNos: number[],
  detail: Detail,
  aux: AuxFilter,
): Promise<TextList> {
  const stats = await Promise.all(textNos.map((textNo) => kom.textStat(textNo)));
  const page = measurePage(kom, textNos, stats, detail);
  const hasRoomFor = (size: number): boolean => (page.spare -= weighReply("get-text", size)) >= 0;
  const reading: Promise<Text | null | undefined>[] = [];
  for (const [at, stat] of stats.slice(0, page.count).entries()) {
    if (at > 0 && at % TEXTS_A_TURN === 0) await giveWay();
    const fits = (size: number): boolean => hasRoomFor(size) || at === 0;
    reading.push(
      stat
        ? readListed(kom, textNos[at], stat, detail, aux, fits).catch(nullIfUnreadable)
        : Promise.resolve(null),
    );
    // It can fail before the rest have been started.
    reading[at].catch(() => {});
  }
  const fetched = await Promise.all(reading);
  const texts: Text[] = [];
  let [covered, size] = [0, 0];
  for (; fetched[covered] !== undefined && size < MAX_PAGE_JSON; covered++) {
    const text = fetched[covered];
    if (!text) continue;
    texts.push(text);
    size += jsonSize(text);
  }
  return { texts, covered };
}
