// Turns a stored text into the parts that words are looked for in, for a scan and the index alike.

import { createHash } from "node:crypto";
import { AUX_TAGS } from "../api/aux_items.ts";
import { type ContentType, isText, USER_AREA_TYPE } from "../api/content_type.ts";
import { BREAK, wordsOf } from "../api/search_words.ts";
import { contentTypeOf, holdsSubject, type TextContent } from "../kom/texts/content.ts";
import { describeNotes, fileNameOf } from "../kom/texts/notes.ts";
import type { TextStat } from "../protocol/types.ts";
import { visibleText } from "./html_text.ts";

/** So much of a text is asked for along with its status, before its size is known. Most are less. */
export const HEAD_BYTES = 4096;

/** The aux-items that a text's words depend on. */
export const SEARCHED_TAGS: ReadonlySet<number> = new Set(
  (["content-type", "mx-author", "mx-from", "mx-mime-file-name"] as const)
    .map((name) => AUX_TAGS[name]),
);

/** The parts of a text that words are looked for in. */
export interface Searchable {
  subject: string;
  /** Empty unless the content is text. */
  body: string;
  /** A mail's sender, by name and by address, and a file's name. */
  labels: string[];
}

export function isUserArea(stat: TextStat): boolean {
  return contentTypeOf(stat).essence === USER_AREA_TYPE;
}

/** Whether a text's first bytes hold all that can be searched. */
export function isEnough(head: Uint8Array, stat: TextStat): boolean {
  return head.length >= stat.no_of_chars || !isText(contentTypeOf(stat)) && holdsSubject(head);
}

function labelsOf(stat: TextStat): string[] {
  const sender = describeNotes(stat)?.sender;
  return [sender?.name, sender?.address, fileNameOf(stat)].filter((label) => !!label) as string[];
}

/** With RFC 3676's `delsp`, a mailer wraps a line anywhere, also within a word or a link. */
function wrapsWithinWords({ parameters }: ContentType): boolean {
  return parameters.some(([name, value]) => name === "delsp" && value.toLowerCase() === "yes");
}

function withoutMarkup(text: string, type: ContentType): string {
  if (type.essence === "text/html") return visibleText(text);
  return wrapsWithinWords(type) ? text.replace(/ \r?\n>* ?/g, "") : text;
}

/** `stat` must have its aux-items of `SEARCHED_TAGS`. */
export function toSearchable({ subject, body }: TextContent, stat: TextStat): Searchable {
  if (isUserArea(stat)) return { subject: "", body: "", labels: [] };
  const text = typeof body === "string" ? body : "";
  return { subject, body: withoutMarkup(text, contentTypeOf(stat)), labels: labelsOf(stat) };
}

/** The words of the body and the labels. No phrase goes on from one of them to the next. */
export function wordsBesideSubject({ body, labels }: Searchable): string {
  return [body, ...labels].map(wordsOf).join(` ${BREAK} `);
}

/** A hash of all in a status that decides a text's words. Its author can change some of that. */
export function signatureOf(stat: TextStat): number {
  const { creation_time, no_of_chars } = stat;
  const facts = [creation_time.getTime(), no_of_chars, contentTypeOf(stat), labelsOf(stat)];
  return createHash("sha256").update(JSON.stringify(facts)).digest().readUIntBE(0, 6);
}
