// A text is stored as subject, line feed, body. With no line feed it is all body.

import { Buffer } from "node:buffer";
import { ValueError } from "../../protocol/errors.ts";
import { decodeLatin1, encodeLatin1, isLatin1, whyNotLatin1 } from "../../util/latin1.ts";
import type { TextStat } from "../../protocol/types.ts";
import { isSameBytes } from "../../util/same_bytes.ts";
import { findAuxItem } from "./find_aux_item.ts";
import {
  decodeText,
  decodeUnlabelled,
  decodeUtf8,
  encodeUtf8,
  namesLatin1,
} from "../../util/charsets.ts";
import { hasMark, type WideCharset, wideCharset } from "../../util/wide_charsets.ts";
import { parseUserArea } from "../persons/user_area_format.ts";
import {
  type ContentType,
  formatContentType,
  isText,
  parseContentType,
  PLAIN_TEXT,
  USER_AREA_TYPE,
} from "../../api/content_type.ts";

const LINE_FEED = 0x0a;
const ESCAPE = 0x1b;

/** Nearly all texts have one of these types. Parsing it each time would add 4% to a read. */
const COMMON_TYPES: readonly { data: Uint8Array; type: ContentType }[] = [
  "text/x-kom-basic",
  "text/plain",
]
  .flatMap((essence) => [`${essence};charset=utf-8`, `${essence};charset=iso-8859-1`, essence])
  .map((declared) => ({ data: encodeLatin1(declared), type: parseContentType(declared)! }));

/** A stored text, taken apart. */
export interface TextContent {
  subject: string;
  /** A string for text, else the stored bytes. */
  body: string | Uint8Array;
}

/** A text as the server takes it, and its content type. */
export interface Encoded {
  stored: Uint8Array;
  declared: string;
}

/** A text's content type. A sloppy one never makes the text unreadable. */
export function contentTypeOf(stat: TextStat): ContentType {
  const data = findAuxItem(stat.aux_items, "content-type")?.data;
  if (!data) return PLAIN_TEXT;
  for (const common of COMMON_TYPES) if (isSameBytes(common.data, data)) return common.type;
  const declared = decodeUnlabelled(data);
  // What lacks a proper type may still name its charset.
  return parseContentType(declared) ?? parseContentType(`text/plain;${declared}`) ?? PLAIN_TEXT;
}

/** Whether these first bytes of a text hold all of its subject. */
export function holdsSubject(start: Uint8Array, type: ContentType = PLAIN_TEXT): boolean {
  return start.includes(LINE_FEED) && !wideCharsetOf(type);
}

function wideCharsetOf(type: ContentType): WideCharset | undefined {
  const { charset } = type;
  return charset && charset !== "utf-8" && isText(type) ? wideCharset(charset) : undefined;
}

/** Where a single byte 0x0A joins a subject and a body that were encoded apart, or -1. */
function jointOf(stored: Uint8Array, wide: WideCharset): number {
  const isMarked = (at: number): boolean => hasMark(stored.subarray(at, at + 4), wide);
  const first = stored.indexOf(LINE_FEED);
  if (!isMarked(0) && first >= 0 && isMarked(first + 1)) return first;
  if (stored.length % wide.width === 0) return -1;
  for (let at = (stored.length - 1) % wide.width; at < stored.length; at += wide.width) {
    if (stored[at] !== LINE_FEED) continue;
    if (!isMarked(0) || isMarked(at + 1) || at + 1 === stored.length) return at;
  }
  return -1;
}

/** In UTF-16 and UTF-32, the byte 0x0A is also part of many other characters. */
function decodeWideContent(stored: Uint8Array, charset: string, wide: WideCharset): TextContent {
  const joint = jointOf(stored, wide);
  if (joint < 0) {
    const whole = decodeText(stored, charset);
    const end = whole.indexOf("\n");
    const body = whole.slice(end + 1).replace(/^\ufeff/, "");
    return { subject: whole.slice(0, Math.max(end, 0)), body };
  }
  const subject = stored.subarray(0, joint);
  // An importer puts its own one-byte subject before a body that it leaves as it came.
  const isWide = hasMark(subject, wide) || subject.includes(0);
  return {
    subject: decodeText(subject, isWide ? charset : undefined),
    body: decodeText(stored.subarray(joint + 1), charset),
  };
}

/** An attachment's charset is that of its content, so the subject may well be UTF-8. */
function decodeAttachmentSubject(bytes: Uint8Array, charset: string | undefined): string {
  return (bytes.includes(ESCAPE) ? undefined : decodeUtf8(bytes)) ?? decodeText(bytes, charset);
}

/** Splits and decodes. The two parts fall back each on its own, as old mail needs. */
export function decodeContent(stored: Uint8Array, type: ContentType): TextContent {
  const { essence, charset } = type;
  // Its strings are counted in bytes, so each byte must be a character.
  if (essence === USER_AREA_TYPE) {
    const isBytes = charset === undefined || namesLatin1(charset);
    return { subject: "", body: isBytes ? decodeLatin1(stored) : decodeText(stored, charset) };
  }
  const wide = wideCharsetOf(type);
  if (wide) return decodeWideContent(stored, charset!, wide);
  const end = stored.indexOf(LINE_FEED);
  const subject = stored.subarray(0, Math.max(end, 0));
  const body = stored.subarray(end + 1);
  return isText(type)
    ? { subject: decodeText(subject, charset), body: decodeText(body, charset) }
    : { subject: decodeAttachmentSubject(subject, charset), body };
}

/** The bytes to store, and the content type to store with them. Text is written as UTF-8. */
export function encodeContent({ subject, body }: TextContent, type: ContentType): Encoded {
  if (type.essence === USER_AREA_TYPE) {
    if (subject) throw new ValueError("subject", "must be empty in a user area");
    return encodeUserArea(body, type);
  }
  if (typeof body !== "string" && isText(type)) body = decodeText(body, type.charset);
  if (typeof body === "string") {
    return {
      stored: encodeUtf8(`${subject}\n${body}`),
      declared: formatContentType(type, "utf-8"),
    };
  }
  const charset = type.charset ?? subjectCharset(subject, type);
  const head = encodeAttachmentSubject(subject, charset);
  const stored = Buffer.concat([head, Uint8Array.of(LINE_FEED), body]);
  return { stored, declared: formatContentType(type, charset) };
}

/**
 * Emacs shows a subject as raw bytes unless the type names a charset. None is added to a type such
 * as XML, where it would also say how to read the content.
 */
function subjectCharset(subject: string, { essence }: ContentType): string | undefined {
  if (/^[ -~]*$/.test(subject) || /^(message|multipart)\/|[/+](xml|json)$|script$/.test(essence)) {
    return undefined;
  }
  const asLatin1 = encodeAttachmentSubject(subject, "iso-8859-1");
  return asLatin1.length === subject.length ? "iso-8859-1" : "utf-8";
}

/** Latin-1, which every client reads, wherever that reads back the same. */
function encodeAttachmentSubject(subject: string, charset: string | undefined): Uint8Array {
  const bytes = charset !== "utf-8" && isLatin1(subject) ? encodeLatin1(subject) : undefined;
  return bytes && decodeAttachmentSubject(bytes, charset) === subject ? bytes : encodeUtf8(subject);
}

/** Latin-1, unless the strings' lengths show that the client has counted bytes of UTF-8. */
function encodeUserArea(body: string | Uint8Array, type: ContentType): Encoded {
  if (typeof body !== "string") {
    return { stored: body, declared: formatContentType(type, type.charset) };
  }
  const latin1 = isLatin1(body) ? encodeLatin1(body) : undefined;
  const utf8 = encodeUtf8(body);
  if (!(latin1 && parseUserArea(latin1)) && parseUserArea(utf8)) {
    return { stored: utf8, declared: formatContentType(type, "utf-8") };
  }
  if (!latin1) throw new ValueError("body", whyNotLatin1(body)!, "not-latin1");
  return { stored: latin1, declared: formatContentType(type) };
}
