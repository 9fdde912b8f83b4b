// Reads `format=flowed` (RFC 3676), in which a line that ends with a space goes on in the next.

import { type Line, placed } from "./lines.ts";

export const SIGNATURE_MARK = "-- ";

/** The lines as their author typed them. `deletesSpace` is the parameter `delsp=yes`. */
export function unflow(body: string, deletesSpace: boolean): Line[] {
  const lines: Omit<Line, "at">[] = [];
  let isOpen = false;
  for (const stored of body.split(/\r?\n/)) {
    const depth = /^>*/.exec(stored)![0].length;
    const content = stored.slice(stored[depth] === " " ? depth + 1 : depth);
    const isFlowed = content.endsWith(" ") && content !== SIGNATURE_MARK;
    const text = isFlowed && deletesSpace ? content.slice(0, -1) : content;
    const last = lines[lines.length - 1];
    if (isOpen && last.depth === depth && content !== SIGNATURE_MARK) last.text += text;
    else lines.push({ text: depth > 0 ? `${">".repeat(depth)} ${text}` : text, depth });
    isOpen = isFlowed;
  }
  return placed(lines);
}
