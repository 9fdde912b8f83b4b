// UTF-16 and UTF-32, whose byte order is told by a mark, by the label, or by neither.

import iconv from "iconv-lite";
import { Buffer } from "node:buffer";

/** A charset whose characters take more than one byte, even those of ASCII. */
export interface WideCharset {
  width: 2 | 4;
  /** What the label says, if anything. */
  order: "le" | "be" | "";
}

const WIDE = /^(?:cs)?(?:iso10646)?(?:(utf16|ucs2|unicode)|utf32|ucs4)(?:(le|feff)|(be|fffe))?$/;
const MARKS = { 2: ["fffe", "feff"], 4: ["fffe0000", "0000feff"] };

/** What a charset's label says, if it is one of these. */
export function wideCharset(label: string): WideCharset | undefined {
  const match = WIDE.exec(label.replace(/[^a-z0-9]/g, ""));
  if (!match) return undefined;
  const [, isUtf16, isLittle, isBig] = match;
  return { width: isUtf16 ? 2 : 4, order: isLittle ? "le" : isBig ? "be" : "" };
}

/** Whether the bytes start with a byte-order mark. */
export function hasMark(bytes: Uint8Array, { width }: WideCharset): boolean {
  return MARKS[width].includes(Buffer.from(bytes.subarray(0, width)).toString("hex"));
}

/** The text without its mark, or `undefined` if it is unmarked and not valid. */
export function decodeWide(bytes: Uint8Array, charset: WideCharset): string | undefined {
  const { width, order } = charset;
  const isMarked = hasMark(bytes, charset);
  const whole = iconv.decode(Buffer.from(bytes), `utf-${8 * width}${isMarked ? "" : order}`);
  // iconv-lite drops a last character that is cut short.
  const text = whole.toWellFormed() + (bytes.length % width === 0 ? "" : "\ufffd");
  return isMarked || !text.includes("\ufffd") ? text : undefined;
}
