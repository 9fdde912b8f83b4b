// The charsets of old mail that `TextDecoder` lacks.

// Only iconv-lite's tables are taken. All of it would add megabytes to every gateway at its start,
// and it cannot be imported when first needed, since decoding does not wait.
import generatedTables from "iconv-lite/encodings/sbcs-data-generated.js";
import furtherTables from "iconv-lite/encodings/sbcs-data.js";
import { decodeLatin1, encodeLatin1 } from "./latin1.ts";

/** Gives `undefined` for bytes that are not valid in its charset. */
export type Decode = (bytes: Uint8Array) => string | undefined;

/** Another name, or the characters of the last 128 bytes or of all 256. */
type Table = string | { chars: string };

/** Names that mailers use for what the platform knows by another. */
const PLATFORM_NAMES: Record<string, string> = {
  cp932: "shift_jis",
  shiftjis: "shift_jis",
  cp936: "gbk",
  euccn: "gbk",
  cp949: "euc-kr",
  euckr: "euc-kr",
  cp950: "big5",
  eucjp: "euc-jp",
  iso2022jp1: "iso-2022-jp",
  iso2022jp2: "iso-2022-jp",
};

/** The platform's decoder for a label, if it has one. */
export function standardDecoder(label: string): Decode | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
  } catch {
    return undefined;
  }
  return (bytes) => {
    try {
      return decoder.decode(bytes);
    } catch {
      return undefined;
    }
  };
}

function entryOf<T>(entries: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(entries, name) ? entries[name] : undefined;
}

function singleByteDecoder(name: string): Decode | undefined {
  const table = entryOf<Table>(generatedTables, name) ?? entryOf<Table>(furtherTables, name);
  if (table === undefined) return undefined;
  if (typeof table === "string") return singleByteDecoder(table);
  const { chars } = table;
  const first = 256 - chars.length;
  return (bytes) => {
    const units = new Uint8Array(bytes.length * 2);
    for (let at = 0; at < bytes.length; at++) {
      const code = bytes[at] < first ? bytes[at] : chars.charCodeAt(bytes[at] - first);
      if (code === 0xfffd) return undefined;
      units[2 * at] = code;
      units[2 * at + 1] = code >> 8;
    }
    return new TextDecoder("utf-16le").decode(units);
  };
}

/** The decoder of a charset that has no bytes above 127. */
function sevenBit(decode: (ascii: string) => string | undefined): Decode {
  return (bytes) => bytes.some((byte) => byte > 0x7f) ? undefined : decode(decodeLatin1(bytes));
}

/** RFC 2152: runs of UTF-16 in base64, each after a plus. */
function decodeUtf7(ascii: string): string {
  const decoder = new TextDecoder("utf-16be");
  return ascii.replace(/\+([A-Za-z0-9+/]*)-?/g, (run, digits: string) => {
    if (digits === "") return "+";
    // A sloppy writer leaves the plus of "1+1" as it is.
    if ((digits.length * 6) % 16 >= 6) return run;
    return decoder.decode(encodeLatin1(atob(digits)));
  });
}

function withHighBits(ascii: string): string {
  return ascii.replace(
    /[!-~]/g,
    (character) => String.fromCharCode(character.charCodeAt(0) | 0x80),
  );
}

/** RFC 1557: EUC-KR without its high bits, between shift-out and shift-in. */
function decodeIso2022Kr(ascii: string): string | undefined {
  const euc = ascii.replaceAll("\x1b$)C", "")
    // deno-lint-ignore no-control-regex
    .replace(/\x0e([^\x0f\n]*)\x0f?|\x0f/g, (_, run = "") => withHighBits(run));
  return standardDecoder("euc-kr")!(encodeLatin1(euc));
}

/** RFC 1843: GB 2312 without its high bits, between `~{` and `~}`. */
function decodeHz(ascii: string): string | undefined {
  const euc = ascii.replace(
    /~\{((?:[!-}][!-~])*)(?:~\})?|~(~)|~\r?\n/g,
    (_, run = "", tilde = "") => withHighBits(run) + tilde,
  );
  return standardDecoder("gbk")!(encodeLatin1(euc));
}

/** A variant of ASCII, with other letters in place of these signs. */
function national(signs: string, letters: string): Decode {
  return sevenBit((ascii) => ascii.replace(/[$@[-^`{-~]/g, (s) => letters[signs.indexOf(s)] ?? s));
}

/** The decoder for a charset's name, given in lower case with only its letters and digits. */
export function rareDecoder(name: string): Decode | undefined {
  if (/^(cs)?(unicode11)?utf7$/.test(name)) return sevenBit(decodeUtf7);
  if (/^(cs)?iso2022kr$/.test(name)) return sevenBit(decodeIso2022Kr);
  if (/^hz(gb2312)?$/.test(name)) return sevenBit(decodeHz);
  if (/^(sen850200b|iso646(se|fi))$/.test(name)) return national("$[\\]{|}~", "¤ÄÖÅäöå‾");
  if (/^(sen850200c|iso646se2)$/.test(name)) return national("$@[\\]^`{|}~", "¤ÉÄÖÅÜéäöåü");
  const platformName = entryOf(PLATFORM_NAMES, name);
  return platformName ? standardDecoder(platformName) : singleByteDecoder(name);
}
