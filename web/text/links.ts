import { find } from "linkifyjs";
import { paths } from "../core/paths.ts";

/** A stretch of text, which is a link if it has an `href`. */
export interface Piece {
  text: string;
  href?: string;
}

/** The finder's time grows faster than a word's length, and no real address is longer. */
const LONGEST_ADDRESS = 2000;

/**
 * A number is taken for a text's if it follows a word that says so, as in "text 12", "inlägg 12" or
 * "#12", or if it stands alone with five to nine digits. Years, times and prices are left alone.
 */
const TEXT_NUMBER =
  /(?<=(?:\b(?:text|texten|inlägg|inlägget) (?:n[or]\.? )?|(?<![\p{L}\d&])#))[1-9]\d{0,8}(?![\p{L}\d])|(?<![\p{L}\d.,:/+$€£-]|\d )[1-9]\d{4,8}(?![\p{L}\d%]|[.,:/ -]\d|:-| ?kr\b)/giu;

function withTextNumbers(text: string): Piece[] {
  const pieces: Piece[] = [];
  let done = 0;
  for (const { 0: number, index } of text.matchAll(TEXT_NUMBER)) {
    pieces.push({ text: text.slice(done, index) }, { text: number, href: paths.text(+number) });
    done = index + number.length;
  }
  return [...pieces, { text: text.slice(done) }];
}

/** Splits a text at its web addresses, mail addresses and text numbers. */
export function splitAtLinks(text: string): Piece[] {
  const pieces: Piece[][] = [];
  let done = 0;
  for (const { 0: word, index } of text.matchAll(/[^\s<>"]+/g)) {
    if (word.length > LONGEST_ADDRESS || !/:\/\/|www\.|@/i.test(word)) continue;
    for (const { href, value, start, end } of find(word, { defaultProtocol: "https" })) {
      if (!/^(https?|ftp|mailto):/i.test(href)) continue;
      pieces.push(withTextNumbers(text.slice(done, index + start)), [{ text: value, href }]);
      done = index + end;
    }
  }
  pieces.push(withTextNumbers(text.slice(done)));
  return pieces.flat().filter((piece) => piece.text !== "");
}
