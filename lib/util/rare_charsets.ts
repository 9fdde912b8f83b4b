// The charsets of old mail that `TextDecoder` lacks.

// Only iconv-lite's tables are taken. All of it would add megabytes to every gateway at its start,
// and it cannot be imported when first needed, since decoding does not wait.
import generatedTables from "iconv-lite/encodings/sbcs-data-generated.js";
import furtherTables from "iconv-lite/encodings/sbcs-data.js";

const [SHIFT_OUT, SHIFT_IN, ESCAPE, SPACE] = [0x0e, 0x0f, 0x1b, 0x20];
const [PLUS, MINUS, TILDE] = [0x2b, 0x2d, 0x7e];
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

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

// The decoders below are plain loops, since one page may hold megabytes of any of these charsets.

function fromUnits(units: Uint16Array): string {
  return new TextDecoder("utf-16le").decode(units);
}

/** `chars` are the characters of the bytes from `first` on. The rest are as in ASCII. */
function byTable(chars: string, first: number): Decode {
  return (bytes) => {
    const units = new Uint16Array(bytes);
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] >= first) units[at] = chars.charCodeAt(bytes[at] - first);
    }
    return units.includes(0xfffd) ? undefined : fromUnits(units);
  };
}

function singleByteDecoder(name: string): Decode | undefined {
  const table = entryOf<Table>(generatedTables, name) ?? entryOf<Table>(furtherTables, name);
  if (typeof table === "string") return singleByteDecoder(table);
  return table && byTable(table.chars, 256 - table.chars.length);
}

/** The decoder of a charset that has no bytes above 127. */
function sevenBit(decode: Decode): Decode {
  return (bytes) => bytes.some((byte) => byte > 0x7f) ? undefined : decode(bytes);
}

/** A variant of ASCII, with other letters in place of these signs. */
function national(signs: string, letters: string): Decode {
  const ascii = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
  return sevenBit(byTable(ascii.map((sign) => letters[signs.indexOf(sign)] ?? sign).join(""), 0));
}

/** RFC 2152: runs of UTF-16 in base64, each after a plus. */
function decodeUtf7(bytes: Uint8Array): string {
  const digitAt = (at: number): number =>
    at < bytes.length ? BASE64.indexOf(String.fromCharCode(bytes[at])) : -1;
  const units = new Uint16Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length;) {
    const start = length;
    units[length++] = bytes[at];
    if (bytes[at++] !== PLUS) continue;
    let [end, bits, count] = [at, 0, 0];
    for (let digit; (digit = digitAt(end)) >= 0; end++) {
      if (end === at) length = start;
      bits = bits << 6 | digit;
      if ((count += 6) >= 16) units[length++] = bits >> (count -= 16);
    }
    // Whole digits are left over only where a sloppy writer has left a plus as it is, as in "1+1".
    if (count >= 6) {
      units.set(bytes.subarray(at - 1, end), start);
      length = start + end - at + 1;
    }
    at = count < 6 && bytes[end] === MINUS ? end + 1 : end;
  }
  return fromUnits(units.subarray(0, length));
}

/** RFC 1557: EUC-KR without its high bits, between shift-out and shift-in. */
function decodeIso2022Kr(bytes: Uint8Array): string | undefined {
  const euc = new Uint8Array(bytes.length);
  let [length, highBit] = [0, 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    // Its one escape sequence only says that the text is Korean.
    if (byte === ESCAPE) at += "$)C".length;
    else if (byte === SHIFT_OUT || byte === SHIFT_IN) highBit = byte === SHIFT_OUT ? 0x80 : 0;
    else euc[length++] = byte > SPACE ? byte | highBit : byte;
  }
  return standardDecoder("euc-kr")!(euc.subarray(0, length));
}

/** RFC 1843: GB 2312 without its high bits, between `~{` and `~}`. */
function decodeHz(bytes: Uint8Array): string | undefined {
  const euc = new Uint8Array(bytes.length + 1);
  let [length, isChinese] = [0, false];
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === TILDE) {
      const next = String.fromCharCode(bytes[++at]);
      if (next === "~") euc[length++] = TILDE;
      else if (next === "{" || next === "}") isChinese = next === "{";
      else if (next !== "\n") return undefined;
    } else if (isChinese && bytes[at] > SPACE) {
      euc[length++] = bytes[at] | 0x80;
      euc[length++] = bytes[++at] | 0x80;
    } else euc[length++] = bytes[at];
  }
  return standardDecoder("gbk")!(euc.subarray(0, length));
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
