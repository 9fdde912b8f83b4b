// Charsets of old mail that `TextDecoder` and iconv-lite lack, or lose text in. These are loops over
// bytes because one page may hold megabytes of them, and `String.replace` takes ten times as long.

const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const ESCAPE = 0x1b;
const SPACE = 0x20;
const PLUS = 0x2b;
const MINUS = 0x2d;
const TILDE = 0x7e;
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** Takes bytes below 128. Gives `undefined`, or text with U+FFFD, if they are not valid. */
type Decode = (bytes: Uint8Array) => string | undefined;

function fromUnits(units: Uint16Array): string {
  return new TextDecoder("utf-16le").decode(units);
}

/** A variant of ASCII, with other letters in place of these signs. */
function national(signs: string, letters: string): Decode {
  const table = new Uint16Array(128).map((_, code) =>
    letters[signs.indexOf(String.fromCharCode(code))]?.charCodeAt(0) ?? code
  );
  return (bytes) => fromUnits(new Uint16Array(bytes).map((byte) => table[byte]));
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
    let end = at;
    let bits = 0;
    let count = 0;
    for (let digit; (digit = digitAt(end)) >= 0; end++) {
      if (end === at) length = start;
      bits = bits << 6 | digit;
      if ((count += 6) >= 16) units[length++] = bits >> (count -= 16);
    }
    // Whole digits are left over only where a writer has not escaped a plus, as in "1+1".
    if (count >= 6) {
      units.set(bytes.subarray(at - 1, end), start);
      length = start + end - at + 1;
    }
    at = count < 6 && bytes[end] === MINUS ? end + 1 : end;
  }
  return fromUnits(units.subarray(0, length));
}

/** RFC 1557: EUC-KR without its high bits, between shift-out and shift-in. */
function decodeIso2022Kr(bytes: Uint8Array): string {
  const euc = new Uint8Array(bytes.length);
  let length = 0;
  let highBit = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    // Its one escape sequence only says that the text is Korean.
    if (byte === ESCAPE) at += "$)C".length;
    else if (byte === SHIFT_OUT || byte === SHIFT_IN) highBit = byte === SHIFT_OUT ? 0x80 : 0;
    else euc[length++] = byte > SPACE ? byte | highBit : byte;
  }
  return new TextDecoder("euc-kr").decode(euc.subarray(0, length));
}

/** RFC 1843: GB 2312 without its high bits, between `~{` and `~}`. */
function decodeHz(bytes: Uint8Array): string | undefined {
  const euc = new Uint8Array(bytes.length + 1);
  let length = 0;
  let isChinese = false;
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
  return new TextDecoder("gbk").decode(euc.subarray(0, length));
}

/** By name, in lower case with only its letters and digits. */
export const SEVEN_BIT_CHARSETS: readonly [names: RegExp, decode: Decode][] = [
  [/^(cs)?(unicode11)?utf7$/, decodeUtf7],
  [/^(cs)?iso2022kr$/, decodeIso2022Kr],
  [/^hz(gb2312)?$/, decodeHz],
  [/^(sen850200b|iso646(se|fi))$/, national("$[\\]{|}~", "¤ÄÖÅäöå‾")],
  [/^(sen850200c|iso646se2)$/, national("$@[\\]^`{|}~", "¤ÉÄÖÅÜéäöåü")],
];
