// An attachment's name comes from whoever sent the mail, and ends up in a header and on a disk.

import { encodeExtended } from "content-disposition";
import libmime from "libmime";
import { type ContentType, formatContentType } from "./content_type.ts";

/** What file systems take. */
const MAX_NAME_BYTES = 255;

/** No real name is longer than this, however it is encoded. */
const LONGEST_INPUT = 2048;

/** Each of RFC 2047's encoded words costs a decoder, and holds dozens of characters. */
const MAX_WORDS = 16;

const WORD_START = /=\?(?=[\w*-]+\?[bq]\?)/i;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

function withFewWords(text: string): string {
  return text.split(WORD_START, MAX_WORDS + 1).join("=?");
}

/** A mail header's value, with RFC 2047's encoded words decoded. */
export function decodeWords(header: string): string {
  return libmime.decodeWords(withFewWords(header)).toWellFormed();
}

/** The name in a content type, also in RFC 2231's forms: `name*=utf-8''a`, or `name*0`, `name*1`. */
export function nameIn(type: ContentType): string | undefined {
  const parameters = type.parameters.filter(([name]) => /^(file)?name(\*(\d+\*?)?)?$/.test(name));
  if (parameters.length === 0) return undefined;
  const { params } = libmime.parseHeaderValue(
    withFewWords(formatContentType({ ...type, parameters })),
  );
  return params.name ?? params.filename;
}

function shorten(name: string): string {
  const extension = /\.\w{1,16}$/.exec(name)?.[0] ?? "";
  const stem = name.slice(0, name.length - extension.length);
  const room = new Uint8Array(MAX_NAME_BYTES - extension.length);
  return stem.slice(0, new TextEncoder().encodeInto(stem, room).read) + extension;
}

/** The name without folders, invisible characters or leading dots, if anything is left of it. */
export function safeFileName(given: string): string | undefined {
  // Mailers use encoded words in names, although they should not.
  const name = decodeWords(given.slice(-LONGEST_INPUT)).split(/[/\\]/).at(-1)!
    .replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\ufeff]/gu, "")
    .replace(/[<>:"|?*]/g, "_");
  const trimmed = /[^\s.](?:.*[^\s.])?/.exec(name)?.[0];
  return trimmed && shorten(WINDOWS_DEVICE.test(trimmed) ? `_${trimmed}` : trimmed);
}

/** RFC 6266's header for a safe name. `inline` leaves it to the browser to show or to save. */
export function contentDisposition(name: string): string {
  const plain = name.replace(/[^ -~]|[%;]/gu, "_");
  return `inline; filename="${plain}"${
    plain === name ? "" : `; filename*=${encodeExtended(name)}`
  }`;
}
