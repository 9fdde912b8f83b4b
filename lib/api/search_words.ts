// What a word is, for a query, a scan and the index alike.

import { toNfc } from "../util/normalize.ts";

/** Raise it when a stored text would give other words than before. Indexes are then rebuilt. */
export const WORD_RULES = 5;

/** The fewest letters that a query may have after a leading star. */
export const SHORTEST_SUFFIX = 4;

/** Stands between words that a phrase must not join. No text has it as a word. */
export const BREAK = "¦";

const LETTER_OR_DIGIT = String.raw`[\p{L}\p{N}]`;

/** These scripts put no space between words, or none before an ending. Each character is a word. */
const UNSPACED = String.raw`[${LETTER_OR_DIGIT}&&[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{scx=Hang}` +
  String.raw`\p{sc=Bopo}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]]`;
const SPACED = `[${LETTER_OR_DIGIT}--${UNSPACED}]`;

/** The sign that ends a name such as C++, C++17, C#, C#7 or Disney+. It is a word of its own. */
const SIGN = [
  String.raw`(?<=${SPACED})\+\+(?!\+|[\p{L}--${UNSPACED}])`,
  String.raw`(?<=${SPACED})[+#](?![+#]|${SPACED})`,
  String.raw`(?<=(?<!${SPACED})[A-Za-z])#(?=\d)`,
].join("|");

const WORD = new RegExp(
  String.raw`${SPACED}[${SPACED}\p{M}]*|(${UNSPACED})\p{M}*|(?=[+#])(?:${SIGN})`,
  "gv",
);
const HAS_UNSPACED = new RegExp(UNSPACED, "v");

/** A run of an unspaced script goes on where a line was wrapped, or may be. */
const WITHIN_RUN = /^(\r?\n|\u200b)?$/;

/** Soft hyphens, word joiners and selectors of a Han character's shape. Nobody sees or types them. */
const INVISIBLE = /[\u00ad\u2060\ufeff]|[\u{e0100}-\u{e01ef}]/gu;

/** Full-width Latin letters, digits and signs, and half-width katakana. */
const OTHER_WIDTH = /[＃＊＋０-９Ａ-Ｚａ-ｚｦ-ﾟ]{1,64}/g;

/** Lower case alone folds a text that has none of these. */
const NEEDS_FULL_FOLDING = /[\u00ad\u00b5\u00df\u0100-\uffff]/;

/** Composed, in the usual widths, and without invisible characters. */
export function tidy(text: string): string {
  return toNfc(text.replace(INVISIBLE, "").replace(OTHER_WIDTH, (run) => run.normalize("NFKC")));
}

/** One form for all the ways to type a text. Going through capitals makes "ß" meet "SS". */
export function fold(text: string): string {
  if (!NEEDS_FULL_FOLDING.test(text)) return text.toLowerCase();
  const lower = tidy(text).toLowerCase().toUpperCase().toLowerCase();
  return toNfc(lower.replaceAll("ς", "σ").replaceAll("i\u0307", "i"));
}

/** A word as it is written, and where it starts. */
export interface LocatedWord {
  word: string;
  index: number;
  isUnspaced: boolean;
}

/** A text's words, with a `BREAK` between two runs of an unspaced script. */
export function* locateWords(text: string): Generator<LocatedWord, void> {
  let endOfRun: number | undefined;
  for (const { 0: word, 1: unspaced, index } of text.matchAll(WORD)) {
    const isUnspaced = unspaced !== undefined;
    if (isUnspaced && endOfRun !== undefined && !WITHIN_RUN.test(text.slice(endOfRun, index))) {
      yield { word: BREAK, index, isUnspaced };
    }
    yield { word, index, isUnspaced };
    endOfRun = isUnspaced ? index + word.length : undefined;
  }
}

/** A text's words, folded, with one space between them. */
export function wordsOf(text: string): string {
  const folded = fold(text);
  // `match` is several times as fast, and gives the same where there can be no `BREAK`.
  const words = HAS_UNSPACED.test(folded)
    ? Array.from(locateWords(folded), ({ word }) => word)
    : folded.match(WORD) ?? [];
  return words.join(" ");
}

/** A word to look for. */
export interface QueryWord {
  word: string;
  /** Whether longer words that begin with it will do. */
  isPrefix: boolean;
  /** Whether longer words that end with it will do. */
  isSuffix: boolean;
  /** It stood in quotes, so neither other accents nor inflections will do. */
  isExact: boolean;
}

/** Words that must follow each other. Most phrases have one. */
export type Phrase = QueryWord[];

const QUOTE = /["“”„‟«»＂]/;
const ENDING_STAR = /^\*(?![\p{L}\p{N}])/u;

function toPhrase(text: string, isExact = false): Phrase {
  return Array.from(locateWords(text), ({ word, index, isUnspaced }, at) => {
    const isPrefix = !isUnspaced && ENDING_STAR.test(text.slice(index + word.length));
    // Stars on both sides stress a word.
    const isSuffix = at === 0 && text[index - 1] === "*" && !isUnspaced && !isPrefix && !isExact;
    return { word, isPrefix, isSuffix, isExact };
  });
}

/** A term is what stands between spaces, such as `e-post` or a link. Its words are a phrase. */
function termsOf(text: string): Phrase[] {
  return text.split(/\s+/).map((term) => toPhrase(term)).filter((phrase) => phrase.length > 0);
}

/** Reads what a user typed. A quote that has no partner separates terms, as a space does. */
export function parseQuery(typed: string): { phrases: Phrase[]; termCount: number } {
  const parts = fold(typed).split(QUOTE);
  const phrases = parts.flatMap((part, at) => {
    const isQuoted = at % 2 === 1 && at < parts.length - 1;
    return isQuoted ? [toPhrase(part, true)] : termsOf(part);
  });
  return {
    phrases: phrases.filter((phrase) => phrase.length > 0),
    termCount: parts.flatMap(termsOf).length,
  };
}
