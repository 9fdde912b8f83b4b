// The strings that a block's lines are shown as.

import { type Line, WIDE } from "./lines.ts";
import { hangOf } from "./refill.ts";

/** Some whole lines of a block. A browser lays each piece out by itself. */
export interface BlockPiece {
  at: number;
  text: string;
  /** For a list's item or an indented paragraph: the column where its further lines start. */
  hang: number;
}

/** A piece ends at the first line break after this many characters. */
export const PIECE_LENGTH = 2048;

/** No author writes a line this long, and a browser can take seconds over a much longer one. */
const LONGEST_LINE = /[^]{8000}(?:\S{0,200}\s|[\udc00-\udfff]?)|[^]+/g;

/** With `refills`, the breaks that a program made are left out. */
export function piecesOf(lines: Line[], refills: boolean): BlockPiece[] {
  const pieces: BlockPiece[] = [];
  let piece: BlockPiece | undefined;
  for (let index = 0; index < lines.length; index++) {
    const first = lines[index];
    const isJoined = refills && first.isWrapped;
    const hangs = isJoined && (/^\s/.test(lines[index + 1].text) || /^\S/.test(first.text));
    const hang = hangs ? hangOf(first) : 0;
    let text = "";
    let rest = first.text;
    for (; refills && lines[index].isWrapped; index++) {
      const [before, after] = [rest.trimEnd(), lines[index + 1].text.trimStart()];
      text += WIDE.test(before.at(-1)!) && WIDE.test(after[0]) ? before : `${before} `;
      rest = after;
    }
    text += index < lines.length - 1 ? `${rest}\n` : rest;
    if (text.length > PIECE_LENGTH) {
      for (const { 0: part, index: at } of text.matchAll(LONGEST_LINE)) {
        pieces.push({ at: first.at + at, text: part, hang });
      }
      piece = undefined;
    } else if (piece && !hang && !piece.hang && piece.text.length < PIECE_LENGTH) {
      piece.text += text;
    } else pieces.push(piece = { at: first.at, text, hang });
  }
  return pieces;
}
