import type { AuxFilter } from "../../api/aux_items.ts";
import { isText } from "../../api/content_type.ts";
import type { Text } from "../../api/shapes/texts.ts";
import { giveWay } from "../../util/pace.ts";
import { type Kom, type LightStat, nullIfUnreadable } from "../kom.ts";
import { MAX_PAGE_BYTES, PageSize } from "../paging.ts";
import { contentTypeOf } from "./content.ts";
import { addToPage } from "./status.ts";
import { type Detail, readListed, SUBJECT_GUESS } from "./texts.ts";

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
  const page = new PageSize(kom);
  const listed = new Set(textNos);
  const overflow = stats.findIndex((stat) =>
    stat && !addToPage(page, stat, listed, contentSize(stat, detail))
  );
  const reading: Promise<Text | null | undefined>[] = [];
  for (const [at, stat] of (overflow < 0 ? stats : stats.slice(0, overflow)).entries()) {
    if (at > 0 && at % TEXTS_A_TURN === 0) await giveWay();
    const fits = (size: number): boolean => page.add(size, 1) || at === 0;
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
  let covered = 0;
  for (let size = 0; fetched[covered] !== undefined && size < MAX_PAGE_JSON; covered++) {
    const text = fetched[covered];
    if (!text) continue;
    texts.push(text);
    size += jsonSize(text);
  }
  return { texts, covered };
}
