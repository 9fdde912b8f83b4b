import type { TextMapping } from "../../protocol/types.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import type { Kom } from "../kom.ts";
import type { TextPage } from "../../api/shapes/texts.ts";
import { type MappedText, mappedTexts, MAPPING_LIMIT } from "./maps.ts";
import { readTextList } from "./lists.ts";
import { USER_AREA_TYPE } from "../../api/content_type.ts";
import { contentTypeOf } from "./content.ts";

/** A page of a person's texts ends once it has passed this many that are not to be listed. */
const MAX_SKIPPED = 1000;

/** Whose texts to list. */
export type Source = { conf_no: number } | { pers_no: number };

/** Which page to list, and how fully. */
export interface PageRequest {
  count: number;
  /** A local number. The page starts below it, or at the newest text. */
  before?: number;
  subjects: boolean;
  aux: AuxFilter;
}

function mapBackwards(
  kom: Kom,
  source: Source,
  ceiling: number,
  count: number,
): Promise<TextMapping> {
  const range = { local_no_ceiling: ceiling, no_of_existing_texts: Math.min(count, MAPPING_LIMIT) };
  return "conf_no" in source
    ? kom.call("local-to-global-reverse", { ...source, ...range })
    : kom.call("map-created-texts-reverse", { ...source, ...range });
}

/** Some texts, newest first, and the local number that the rest are below. */
interface Stretch {
  found: MappedText[];
  /** `null` if there are no more. */
  ceiling: number | null;
}

async function mapStretch(
  kom: Kom,
  source: Source,
  ceiling: number | null,
  wanted: number,
): Promise<Stretch> {
  const found: MappedText[] = [];
  while (ceiling !== null && found.length < wanted) {
    const mapping: TextMapping = await mapBackwards(kom, source, ceiling, wanted - found.length);
    found.push(...mappedTexts(mapping).reverse());
    ceiling = mapping.more_texts_exists && mapping.range_begin > 1 ? mapping.range_begin : null;
  }
  return { found, ceiling };
}

/** Every save of settings is a text by the person, and only its status tells it from the others. */
async function mapWritten(
  kom: Kom,
  pers_no: number,
  before: number,
  wanted: number,
): Promise<Stretch> {
  let [{ found: candidates, ceiling }, person] = await Promise.all([
    mapStretch(kom, { pers_no }, before, wanted),
    kom.call("get-person-stat", { pers_no }),
  ]);
  const found: MappedText[] = [];
  for (let skipped = 0;;) {
    const stats = await Promise.all(candidates.map(({ text_no }) => kom.textStat(text_no)));
    for (const [at, stat] of stats.entries()) {
      // Old clients give their area no type.
      const isListed = stat && contentTypeOf(stat).essence !== USER_AREA_TYPE &&
        candidates[at].text_no !== person.user_area;
      if (isListed) found.push(candidates[at]);
      else skipped++;
    }
    if (ceiling === null || found.length >= wanted || skipped >= MAX_SKIPPED) {
      return { found, ceiling };
    }
    // The more there has been to skip, the further it looks, so the round trips stay few.
    const count = Math.min(wanted - found.length + 4 * skipped, MAPPING_LIMIT);
    ({ found: candidates, ceiling } = await mapStretch(kom, { pers_no }, ceiling, count));
  }
}

/** A page of a conference's or an author's texts, newest first. */
export async function readTextPage(kom: Kom, source: Source, page: PageRequest): Promise<TextPage> {
  // One text more than the page tells whether there is another page, and where it starts.
  const wanted = page.count + 1;
  const before = page.before ?? 0;
  const { found, ceiling } = "pers_no" in source
    ? await mapWritten(kom, source.pers_no, before, wanted)
    : await mapStretch(kom, source, before, wanted);
  const textNos = found.slice(0, page.count).map(({ text_no }) => text_no);
  const { texts, covered } = await readTextList(
    kom,
    textNos,
    page.subjects ? "subject" : "status",
    page.aux,
  );
  return { texts, next_before: found.length > covered ? found[covered].local_no + 1 : ceiling };
}
