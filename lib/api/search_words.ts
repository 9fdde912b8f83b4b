// What a word is, for a query, a scan and the index alike.

import { toNfc } from "../util/normalize.ts";

/** Raise it when a stored text would give other words than before. Indexes are then rebuilt. */
export const WORD_RULES = 1;

const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;

/** Lower case alone folds a text that has none of these. */
const NEEDS_FULL_FOLDING = /[\u00ad\u00b5\u00df\u0100-\uffff]/;

/** Composed, and without soft hyphens, which nobody sees or types. */
export function tidy(text: string): string {
  return toNfc(text.replaceAll("\u00ad", ""));
}

/** One form for all the ways to type a text. Going through capitals makes "ß" meet "SS". */
export function fold(text: string): string {
  if (!NEEDS_FULL_FOLDING.test(text)) return text.toLowerCase();
  const lower = tidy(text).toLowerCase().toUpperCase().toLowerCase();
  return toNfc(lower.replaceAll("ς", "σ").replaceAll("i\u0307", "i"));
}

/** A text's words, folded, with one space between them. */
export function wordsOf(text: string): string {
  return fold(text).match(WORD)?.join(" ") ?? "";
}

/** A text's words as they are written, and where. */
export function locateWords(text: string): Iterable<RegExpExecArray> {
  return text.matchAll(WORD);
}

/** A word to look for. */
export interface Term {
  word: string;
  /** Whether longer words that begin with it will do. */
  isPrefix: boolean;
}

/** Words that must follow each other. Most phrases have one. */
export type Phrase = Term[];

const QUOTE = /["“”„‟«»＂]/;
const ENDING_STAR = /^\*(?![\p{L}\p{N}])/u;

function termsOf(text: string): Term[] {
  return Array.from(locateWords(text), ({ 0: word, index }) => ({
    word,
    isPrefix: ENDING_STAR.test(text.slice(index + word.length)),
  }));
}

/** Reads what a user typed. A quote that has no partner is punctuation like any other. */
export function parsePhrases(typed: string): Phrase[] {
  const parts = fold(typed).split(QUOTE);
  return parts.flatMap((part, at) => {
    const isQuoted = at % 2 === 1 && at < parts.length - 1;
    return isQuoted ? [termsOf(part)] : termsOf(part).map((term) => [term]);
  }).filter((phrase) => phrase.length > 0);
}
