import type { AuxFilter } from "../../api/aux_items.ts";
import { USER_AREA_TYPE } from "../../api/content_type.ts";
import type { TextPage } from "../../api/shapes/texts.ts";
import type { Kom } from "../kom.ts";
import {
  type MapOwner,
  type MapPart,
  type MappedText,
  MAPPING_LIMIT,
  takeFromMap,
} from "../text_maps.ts";
import { contentTypeOf } from "./content.ts";
import { readTextList } from "./lists.ts";
import type { Detail } from "./texts.ts";

/** A page of a person's texts ends once it has passed this many that are not to be listed. */
const MAX_SKIPPED = 1000;

/** Which page to list, and how fully. */
export interface PageRequest {
  count: number;
  /** A local number. The page starts below it, or at the newest text. */
  before?: number;
  detail: Detail;
  aux: AuxFilter;
}

/** Every save of settings is a text by the person, and only its status tells it from the others. */
async function takeWritten(
  kom: Kom,
  pers_no: number,
  wanted: number,
  before: number | undefined,
): Promise<MapPart> {
  const take = (count: number, from: number | undefined): Promise<MapPart> =>
    takeFromMap(kom, { pers_no }, count, { newestFirst: true, from });
  const [first, { user_area }] = await Promise.all([
    take(wanted, before),
    kom.call("get-person-stat", { pers_no }),
  ]);
  const texts: MappedText[] = [];
  let skipped = 0;
  for (let part = first;;) {
    const stats = await Promise.all(part.texts.map(({ text_no }) => kom.textStat(text_no)));
    for (const [at, stat] of stats.entries()) {
      // Old clients give their area no type.
      const isListed = stat && contentTypeOf(stat).essence !== USER_AREA_TYPE &&
        part.texts[at].text_no !== user_area;
      if (isListed) texts.push(part.texts[at]);
      else skipped++;
    }
    if (part.isLast || texts.length >= wanted || skipped >= MAX_SKIPPED) return { ...part, texts };
    // The more there has been to skip, the further it looks, so the round trips stay few.
    part = await take(Math.min(wanted - texts.length + 4 * skipped, MAPPING_LIMIT), part.next);
  }
}

/** A page of a conference's or an author's texts, newest first. */
export async function readTextPage(
  kom: Kom,
  owner: MapOwner,
  { count, before, detail, aux }: PageRequest,
): Promise<TextPage> {
  // One text more than the page tells whether there is another page, and where it starts.
  const { texts: found, next, isLast } = "pers_no" in owner
    ? await takeWritten(kom, owner.pers_no, count + 1, before)
    : await takeFromMap(kom, owner, count + 1, { newestFirst: true, from: before });
  const textNos = found.slice(0, count).map(({ text_no }) => text_no);
  const { texts, covered } = await readTextList(kom, textNos, detail, aux);
  if (covered < found.length) return { texts, next_before: found[covered].local_no + 1 };
  return { texts, next_before: isLast ? null : next };
}
