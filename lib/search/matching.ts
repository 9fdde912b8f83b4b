import { locateWords, type Phrase, tidy, wordsOf } from "../api/search_words.ts";
import type { Searchable } from "./searchable.ts";

const SNIPPET_LENGTH = 200;
const LEAD_IN = 60;

/** The words that a search asks for. */
export interface Wording {
  anywhere: Phrase[];
  inSubject: Phrase[];
}

/** A phrase as a pattern over words with spaces between them. A word has no special characters. */
function patternOf(phrase: Phrase): RegExp {
  const terms = phrase.map(({ word, isPrefix }) => isPrefix ? `${word}[^ ]*` : word);
  return new RegExp(`(?<![^ ])${terms.join(" ")}(?![^ ])`);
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
  let [before, rest] = [text.slice(from, at), text.slice(at, to)];
  if (from > 0) before = `…${before.replace(/^\S*\s*/, "")}`;
  if (to < text.length) rest = `${rest.replace(/\s\S*$|[\ud800-\udbff]$/, "").trimEnd()}…`;
  const line = (before + rest).replace(/[\s\p{Cc}]+/gu, " ").trim();
  // A slice would keep the whole text in memory for as long as the page.
  return [...line].join("");
}

/** Looks for a search's words in texts. */
export class Matcher {
  readonly #anywhere: RegExp[];
  readonly #inSubject: RegExp[];

  constructor({ anywhere, inSubject }: Wording) {
    this.#anywhere = anywhere.map(patternOf);
    this.#inSubject = inSubject.map(patternOf);
  }

  matches(text: Searchable): boolean {
    const subject = wordsOf(text.subject);
    if (!this.#inSubject.every((pattern) => pattern.test(subject))) return false;
    let body: string | undefined;
    return this.#anywhere.every((pattern) =>
      pattern.test(subject) || pattern.test(body ??= wordsOf(text.body))
    );
  }

  /** The body around its first match, or else the subject around its own. */
  snippet({ subject, body }: Searchable): string | undefined {
    for (const part of [body, subject]) {
      const words = wordsOf(part);
      const places = this.#anywhere.map((pattern) => words.search(pattern)).filter((at) => at >= 0);
      if (places.length === 0) continue;
      const wordNo = words.slice(0, Math.min(...places)).split(" ").length - 1;
      const text = tidy(part);
      return excerpt(text, startOfWord(text, wordNo));
    }
  }
}
