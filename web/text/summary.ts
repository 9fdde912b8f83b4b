// The few words that stand for a text in a list.

import { t } from "../core/texts.ts";
import type { Text, TextStatus } from "../sdk.ts";

export const subjectOf = ({ subject }: { subject: string | null }): string =>
  subject?.trim() || t.noSubject;

/** Any author can claim any sender, so an imported mail names both. */
export function authorOf({ author, sender }: TextStatus): string {
  const name = sender?.name ?? sender?.address;
  return name ? t.via(name, author.pers_name) : author.pers_name;
}

/** The content type without its parameters, in lower case. */
export const mediaTypeOf = ({ content_type }: Text): string =>
  content_type.split(/[;(]/)[0].trim().toLowerCase();

const SNIPPET_LENGTH = 200;

/** The tags go first, so that the parser has only entities to decode. */
function startOfHtml(html: string): string {
  const bare = html.replace(/<(style|script|head)\b[^]*?(<\/\1>|$)|<[^<>]*>/gi, " ");
  const start = bare.replace(/\s+/g, " ").slice(0, 10 * SNIPPET_LENGTH).replaceAll("<", "&lt;");
  return new DOMParser().parseFromString(start, "text/html").body.textContent;
}

/** The start of a text's body on one line, without what it quotes. */
export function snippetOf(text: Text): string {
  if (typeof text.body !== "string") return text.file_name ?? "";
  const isHtml = mediaTypeOf(text) === "text/html";
  const words = isHtml ? startOfHtml(text.body) : text.body.replace(/^>.*/gm, "");
  return words.replace(/\s+/g, " ").trim().slice(0, SNIPPET_LENGTH);
}
