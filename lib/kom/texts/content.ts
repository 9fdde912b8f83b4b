// A text is stored as subject, line feed, body. With no line feed it is all body.

import { ValueError } from "../../protocol/errors.ts";
import { encodeLatin1, isLatin1 } from "../../util/latin1.ts";
import type { TextStat } from "../../protocol/types.ts";
import { auxData } from "./aux_items.ts";
import { decodeText, encodeUtf8, encodingOf } from "../../util/charsets.ts";
import {
  type ContentType,
  formatContentType,
  isText,
  parseContentType,
  PLAIN_TEXT,
  USER_AREA_TYPE,
} from "../../api/content_type.ts";

const LINE_FEED = 0x0a;

/** Nearly all texts have one of a handful of types. */
const COMMON_TYPES: ReadonlyMap<string, ContentType> = new Map(
  ["text/x-kom-basic", "text/plain"]
    .flatMap((essence) => [essence, `${essence};charset=utf-8`, `${essence};charset=iso-8859-1`])
    .map((declared) => [declared, parseContentType(declared)!]),
);

/** A stored text, taken apart. */
export interface Content {
  subject: string;
  /** A string for text, else the stored bytes. */
  body: string | Uint8Array;
}

/** A text's content type. A sloppy one never makes the text unreadable. */
export function contentTypeOf(stat: TextStat): ContentType {
  const declared = auxData(stat.aux_items, "content-type");
  if (declared === undefined) return PLAIN_TEXT;
  // What lacks a proper type may still name its charset.
  return COMMON_TYPES.get(declared) ?? parseContentType(declared) ??
    parseContentType(`text/plain;${declared}`) ?? PLAIN_TEXT;
}

/** Whether these first bytes of a text hold all of its subject. */
export function holdsSubject(start: Uint8Array): boolean {
  return start.includes(LINE_FEED);
}

/** Splits and decodes. The two parts fall back to Latin-1 each on its own, as old mail needs. */
export function decodeContent(stored: Uint8Array, type: ContentType): Content {
  const { essence, charset } = type;
  if (essence === USER_AREA_TYPE) return { subject: "", body: decodeText(stored, charset) };
  if (isText(type) && encodingOf(charset)?.startsWith("utf-16")) {
    // Here a line feed is two bytes, so the text can only be split once it is decoded.
    const whole = decodeText(stored, charset).replace(/^\ufeff/, "");
    const end = whole.indexOf("\n");
    return { subject: whole.slice(0, Math.max(end, 0)), body: whole.slice(end + 1) };
  }
  const end = stored.indexOf(LINE_FEED);
  const body = stored.subarray(end + 1);
  return {
    subject: decodeText(stored.subarray(0, Math.max(end, 0)), charset),
    body: isText(type) ? decodeText(body, charset) : body,
  };
}

/** The bytes to store, and the content type to store with them. Text is written as UTF-8. */
export function encodeContent(
  { subject, body }: Content,
  type: ContentType,
): { stored: Uint8Array; declared: string } {
  const heading = type.essence === USER_AREA_TYPE ? "" : `${subject}\n`;
  if (subject && !heading) throw new ValueError("subject", "must be empty in a user area");
  if (typeof body !== "string" && isText(type)) body = decodeText(body, type.charset ?? "utf-8");
  if (typeof body === "string") {
    return { stored: encodeUtf8(heading + body), declared: formatContentType(type, "utf-8") };
  }
  const head = encodeHeading(heading, type.charset);
  const stored = new Uint8Array(head.length + body.length);
  stored.set(head);
  stored.set(body, head.length);
  return { stored, declared: formatContentType(type, type.charset) };
}

function encodeHeading(heading: string, charset: string | undefined): Uint8Array {
  if (encodingOf(charset) === "utf-8") return encodeUtf8(heading);
  const bytes = isLatin1(heading) ? encodeLatin1(heading) : undefined;
  if (bytes && decodeText(bytes, charset) === heading) return bytes;
  throw new ValueError(
    "subject",
    "must have only Latin-1 characters that the content's charset shares",
  );
}
