export { type MappedText, mappedTexts, MAPPING_LIMIT } from "../text_maps.ts";
