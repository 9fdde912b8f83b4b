import type { TextMapping } from "../../protocol/types.ts";

/** The most texts that one mapping call gives. */
export const MAPPING_LIMIT = 255;

/** A text's number in one conference, and in the whole server. */
export interface MappedText {
  local_no: number;
  text_no: number;
}

/** The existing texts of a mapping, by rising local number. */
export function mappedTexts({ block }: TextMapping): MappedText[] {
  const texts = block.type === "sparse" ? block.value : block.value.texts
    .map((text_no, offset) => ({ local_no: block.value.first_local_no + offset, text_no }));
  return texts.filter(({ text_no }) => text_no !== 0);
}
