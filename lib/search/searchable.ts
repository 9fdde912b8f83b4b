import { isText, USER_AREA_TYPE } from "../api/content_type.ts";
import { contentTypeOf, decodeContent, holdsSubject } from "../kom/texts/content.ts";
import type { TextStat } from "../protocol/types.ts";

/** So much of a text is asked for along with its status, before its size is known. Most are less. */
export const HEAD_BYTES = 4096;

/** The parts of a text that words are looked for in. */
export interface Searchable {
  subject: string;
  /** Empty unless the content is text. */
  body: string;
}

export function isUserArea(stat: TextStat): boolean {
  return contentTypeOf(stat).essence === USER_AREA_TYPE;
}

/** Whether a text's first bytes hold all that can be searched. */
export function isEnough(head: Uint8Array, stat: TextStat): boolean {
  return head.length >= stat.no_of_chars || !isText(contentTypeOf(stat)) && holdsSubject(head);
}

export function toSearchable(stored: Uint8Array, stat: TextStat): Searchable {
  if (isUserArea(stat)) return { subject: "", body: "" };
  const { subject, body } = decodeContent(stored, contentTypeOf(stat));
  return { subject, body: typeof body === "string" ? body : "" };
}
