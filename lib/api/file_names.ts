// An attachment's name comes from whoever sent the mail, and ends up in a header and on a disk.

import { decodeText, encodeUtf8 } from "../util/charsets.ts";
import { decodeLatin1, encodeLatin1 } from "../util/latin1.ts";
import type { ContentType } from "./content_type.ts";

/** What file systems take. */
const MAX_NAME_BYTES = 255;

/** No real name is longer than this, however it is encoded. */
const LONGEST_INPUT = 2048;

/** Each encoded word costs a decoder, and holds dozens of characters. */
const MAX_WORDS = 12;

const ENCODED_WORD = /=\?([\w-]{1,40})\?([bq])\?([!->@-~]{0,512})\?=(?:\s+(?==\?))?/gi;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

function unescapeBytes(text: string, escape: RegExp): Uint8Array {
  return encodeLatin1(
    decodeLatin1(encodeUtf8(text)).replace(
      escape,
      (_, hex) => String.fromCharCode(parseInt(hex, 16)),
    ),
  );
}

/** RFC 2047, which mailers use in names although they should not. */
function decodeWords(text: string): string {
  let words = 0;
  return text.replace(ENCODED_WORD, (word, charset: string, kind: string, data: string) => {
    if (++words > MAX_WORDS) return word;
    try {
      const bytes = kind.toLowerCase() === "b"
        ? encodeLatin1(atob(data))
        : unescapeBytes(data.replaceAll("_", " "), /=([\da-f]{2})/gi);
      return decodeText(bytes, charset.toLowerCase());
    } catch {
      return word;
    }
  });
}

/** The name in a content type, also in RFC 2231's forms: `name*=utf-8''a`, or `name*0`, `name*1`. */
export function nameIn({ parameters }: ContentType): string | undefined {
  const pieces = parameters.filter(([name]) => /^name\*(\d+\*?)?$/.test(name));
  if (pieces.length === 0) return parameters.find(([name]) => /^(file)?name$/.test(name))?.[1];
  const joined = pieces.map(([, value]) => value).join("");
  if (!pieces[0][0].endsWith("*")) return joined;
  const [, charset, escaped] = /^(?:([\w-]*)'[\w-]*')?([^]*)/.exec(joined)!;
  return decodeText(unescapeBytes(escaped, /%([\da-f]{2})/gi), charset?.toLowerCase());
}

function shorten(name: string): string {
  const extension = /\.\w{1,16}$/.exec(name)?.[0] ?? "";
  const stem = name.slice(0, name.length - extension.length);
  const room = new Uint8Array(MAX_NAME_BYTES - extension.length);
  return stem.slice(0, new TextEncoder().encodeInto(stem, room).read) + extension;
}

/** The name without folders, invisible characters or leading dots, if anything is left of it. */
export function safeFileName(given: string): string | undefined {
  const name = decodeWords(given.slice(-LONGEST_INPUT)).toWellFormed().split(/[/\\]/).at(-1)!
    .replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\ufeff]/gu, "")
    .replace(/[<>:"|?*]/g, "_");
  const trimmed = /[^\s.](?:.*[^\s.])?/.exec(name)?.[0];
  return trimmed && shorten(WINDOWS_DEVICE.test(trimmed) ? `_${trimmed}` : trimmed);
}

/** RFC 6266's header for a safe name. `inline` leaves it to the browser to show or to save. */
export function contentDisposition(name: string): string {
  const plain = name.replace(/[^ -~]|[%;]/gu, "_");
  if (plain === name) return `inline; filename="${name}"`;
  const escaped = encodeURIComponent(name)
    .replace(/['()]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  return `inline; filename="${plain}"; filename*=UTF-8''${escaped}`;
}
