import { locateWords, type Phrase, tidy, wordsOf } from "../api/search_words.ts";
import { type Searchable, wordsBesideSubject } from "./searchable.ts";

const SNIPPET_LENGTH = 200;
const LEAD_IN = 60;

/** A word or a character that was cut through. A longer run is an unspaced script, or a link. */
const CUT_START = /^\S{0,30}\s+|^[\udc00-\udfff]/;
const CUT_END = /\s\S{0,30}$|[\ud800-\udbff]$/;

/** The words that a search asks for. */
export interface SearchWords {
  anywhere: Phrase[];
  inSubject: Phrase[];
}

/** A phrase as a pattern over words that have one space between them. */
function patternOf(phrase: Phrase): RegExp {
  const words = phrase.map(({ word, isPrefix }) => RegExp.escape(word) + (isPrefix ? "[^ ]*" : ""));
  return new RegExp(`(?<![^ ])${words.join(" ")}(?![^ ])`);
}

/** Where the word with this number starts, counting from 0. */
function startOfWord(text: string, wordNo: number): number {
  for (const { index } of locateWords(text)) if (wordNo-- === 0) return index;
  return 0;
}

/** One line of the text around a place, cut between words where it can be. */
function excerpt(text: string, at: number): string {
  const from = Math.max(at - LEAD_IN, 0);
  const to = from + SNIPPET_LENGTH;
  let before = text.slice(from, at);
  let rest = text.slice(at, to);
  if (from > 0) before = `…${before.replace(CUT_START, "")}`;
  if (to < text.length) rest = `${rest.replace(CUT_END, "").trimEnd()}…`;
  const line = (before + rest).replace(/[\s\p{Cc}]+/gu, " ").trim();
  // A slice would keep the whole text in memory for as long as the page.
  return [...line].join("");
}

/** Looks for a search's words in texts. */
export class Matcher {
  readonly #anywhere: RegExp[];
  readonly #inSubject: RegExp[];

  constructor({ anywhere, inSubject }: SearchWords) {
    this.#anywhere = anywhere.map(patternOf);
    this.#inSubject = inSubject.map(patternOf);
  }

  matches(text: Searchable): boolean {
    const subject = wordsOf(text.subject);
    if (!this.#inSubject.every((pattern) => pattern.test(subject))) return false;
    const lacking = this.#anywhere.filter((pattern) => !pattern.test(subject));
    if (lacking.length === 0) return true;
    const rest = wordsBesideSubject(text);
    return lacking.every((pattern) => pattern.test(rest));
  }

  /** The text around the first match in the body, or else in the subject, or else in a label. */
  snippet({ subject, body, labels }: Searchable): string | undefined {
    for (const part of [body, subject, ...labels]) {
      const words = wordsOf(part);
      const places = this.#anywhere.map((pattern) => words.search(pattern)).filter((at) => at >= 0);
      if (places.length === 0) continue;
      const wordNo = words.slice(0, Math.min(...places)).split(" ").length - 1;
      const text = tidy(part);
      return excerpt(text, startOfWord(text, wordNo));
    }
  }
}
