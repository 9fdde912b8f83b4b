import type { TextMapping } from "../../protocol/types.ts";
import type { AuxFilter } from "../../api/aux_items.ts";
import type { Kom } from "../kom.ts";
import type { TextPage } from "../../api/shapes/texts.ts";
import { type MappedText, mappedTexts, MAPPING_LIMIT } from "./maps.ts";
import { readTextList } from "./lists.ts";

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

/** A page of a conference's or an author's texts, newest first. */
export async function readTextPage(kom: Kom, source: Source, page: PageRequest): Promise<TextPage> {
  // One text more than the page tells whether there is another page, and where it starts.
  const wanted = page.count + 1;
  const found: MappedText[] = [];
  let ceiling = page.before ?? 0;
  while (found.length < wanted) {
    const mapping = await mapBackwards(kom, source, ceiling, wanted - found.length);
    found.push(...mappedTexts(mapping).reverse());
    if (!mapping.more_texts_exists || mapping.range_begin <= 1) break;
    ceiling = mapping.range_begin;
  }
  const textNos = found.slice(0, page.count).map(({ text_no }) => text_no);
  const { texts, covered } = await readTextList(
    kom,
    textNos,
    page.subjects ? "subject" : "status",
    page.aux,
  );
  return { texts, next_before: found.length > covered ? found[covered].local_no + 1 : null };
}
