// The few words that stand for a text in a list.

import { t } from "../core/texts.ts";
import type { Text, TextStatus } from "../sdk.ts";

export const subjectOf = ({ subject }: { subject: string | null }): string =>
  subject?.trim() || t.noSubject;

const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;
const RIGHT_TO_LEFT =
  /[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

/** A name that cannot reorder the words around it, wherever it is put. */
export function isolated(name: string): string {
  const plain = name.replace(DIRECTION_CONTROLS, "").replace(/[\p{Cc}\u2029]/gu, " ");
  return RIGHT_TO_LEFT.test(plain) ? `\u2068${plain}\u2069` : plain;
}

/** Any author can claim any sender, so an imported mail names both. */
export function authorOf({ author, sender }: TextStatus): string {
  const name = sender?.name ?? sender?.address;
  return name ? t.via(isolated(name), author.pers_name) : author.pers_name;
}

const MAIL_DATE = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?: ([+-]\d\d)(\d\d))?$/;

/** When a text was written. For a mail that is its own date, and not when it was imported. */
export function writtenAt({ aux_items, creation_time }: TextStatus): string {
  const stated = aux_items.find(({ tag }) => tag === "mx-date")?.data.trim() ?? "";
  const [, day, time, hours, minutes] = MAIL_DATE.exec(stated) ?? [];
  const date = new Date(`${day}T${time}${hours ? `${hours}:${minutes}` : ""}`);
  return day && date.getTime() ? date.toISOString() : creation_time;
}

/** The content type without its parameters, in lower case. */
export const mediaTypeOf = ({ content_type }: Text): string =>
  content_type.split(/[;(]/)[0].trim().toLowerCase();

const SNIPPET_LENGTH = 200;

/** Styles, scripts, comments, an element that hides its words, or a tag. */
const UNSEEN_HTML =
  /<(style|script|head)\b[^]*?(?:<\/\1>|$)|<!--[^]*?(?:-->|$)|<(div|span|p)\b[^<>]{0,500}(?:display: ?none|(?<!:)\shidden[\s>=])[^]*?(?:<\/\2>|$)|<[^<>]*>/gi;

/** The tags go first, so that the parser has only entities to decode. */
function startOfHtml(html: string): string {
  const bare = html.replace(UNSEEN_HTML, " ");
  const start = bare.replace(/\s+/g, " ").slice(0, 10 * SNIPPET_LENGTH).replaceAll("<", "&lt;");
  return new DOMParser().parseFromString(start, "text/html").body.textContent;
}

/** The start of a text's body on one line, without what it quotes. */
export function snippetOf(text: Text): string {
  if (typeof text.body !== "string") return isolated(text.file_name ?? "");
  const isHtml = mediaTypeOf(text) === "text/html";
  const words = isHtml ? startOfHtml(text.body) : text.body.replace(/^>.*/gm, "");
  return words.replace(/\s+/g, " ").trim().slice(0, SNIPPET_LENGTH);
}
