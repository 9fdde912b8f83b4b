// UTF-16 and UTF-32, whose byte order is told by a mark, by the label, or by neither.

/** A charset whose characters take more than one byte, even those of ASCII. */
export interface WideCharset {
  width: 2 | 4;
  /** What the label says, if anything. */
  littleEndian: boolean | undefined;
}

const WIDE = /^(?:cs)?(?:iso10646)?(?:(utf16|ucs2|unicode)|utf32|ucs4)(le|be|feff|fffe)?$/;
const MARK = 0xfeff;

/** What a charset's label says, if it is one of these. */
export function wideCharset(label: string): WideCharset | undefined {
  const match = WIDE.exec(label.replace(/[^a-z0-9]/g, ""));
  if (!match) return undefined;
  const [, isUtf16, order] = match;
  return {
    width: isUtf16 ? 2 : 4,
    littleEndian: order ? order === "le" || order === "feff" : undefined,
  };
}

function unitAt(bytes: Uint8Array, at: number, width: number, littleEndian: boolean): number {
  let unit = 0;
  for (let byte = 0; byte < width; byte++) {
    unit = unit * 256 + bytes[at + (littleEndian ? width - 1 - byte : byte)];
  }
  return unit;
}

/** Whether a byte-order mark says little-endian, or `undefined` if there is none. */
function markedOrder(bytes: Uint8Array, width: number): boolean | undefined {
  return [true, false].find((littleEndian) => unitAt(bytes, 0, width, littleEndian) === MARK);
}

/** Whether the bytes start with a byte-order mark. */
export function hasMark(bytes: Uint8Array, { width }: WideCharset): boolean {
  return markedOrder(bytes, width) !== undefined;
}

/** Spaces and line feeds have zeroes in their high bytes, whatever the language. */
function looksLittleEndian(bytes: Uint8Array, width: number): boolean {
  let votes = 0;
  for (let at = 0; at < bytes.length; at += width) {
    votes += Number(bytes[at + width - 1] === 0) - Number(bytes[at] === 0);
  }
  return votes >= 0;
}

/** The text without its mark, or `undefined` if it is unmarked and not valid. */
export function decodeWide(bytes: Uint8Array, charset: WideCharset): string | undefined {
  const { width } = charset;
  const marked = markedOrder(bytes, width);
  const littleEndian = marked ?? charset.littleEndian ?? looksLittleEndian(bytes, width);
  const units = bytes.subarray(marked === undefined ? 0 : width);
  const text = width === 2
    ? new TextDecoder(littleEndian ? "utf-16le" : "utf-16be", { ignoreBOM: true }).decode(units)
    : decodeUtf32(units, littleEndian);
  return marked === undefined && text.includes("\ufffd") ? undefined : text;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) => {
    const code = unitAt(bytes, index * 4, 4, littleEndian);
    return code <= 0x10ffff ? String.fromCodePoint(code) : "\ufffd";
  }).join("").toWellFormed();
}
