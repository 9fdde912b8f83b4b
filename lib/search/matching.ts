import { locateWords, type Phrase, tidy, wordsOf } from "../api/search_words.ts";
import { type Searchable, wordsBesideSubject } from "./searchable.ts";
import { formsOf, withoutAccents } from "./word_forms.ts";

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

/** A text's words with one space between them, with their accents and without. */
type Spellings = Record<"exact" | "plain", string>;

function spellingsOf(exact: string): Spellings {
  return { exact, plain: withoutAccents(exact) };
}

/** Finds one phrase in a text's words. */
class Pattern {
  readonly #spelling: keyof Spellings;
  readonly #regExp: RegExp;

  constructor(phrase: Phrase) {
    const words = formsOf(phrase).map((forms, at) => {
      const { word, isExact, isPrefix, isSuffix } = phrase[at];
      const choices = (isExact ? [word] : forms).map(RegExp.escape).join("|");
      return `${isSuffix ? "[^ ]*" : ""}(?:${choices})${isPrefix ? "[^ ]*" : ""}`;
    });
    this.#spelling = phrase[0].isExact ? "exact" : "plain";
    this.#regExp = new RegExp(`(?<![^ ])${words.join(" ")}(?![^ ])`, "g");
  }

  isIn(words: Spellings): boolean {
    return words[this.#spelling].search(this.#regExp) >= 0;
  }

  /** The numbers of each match's first and last words, counting from 0. */
  *matchesIn(words: Spellings): Generator<[first: number, last: number], undefined> {
    const text = words[this.#spelling];
    const wordAt = (index: number): number => text.slice(0, index).split(" ").length - 1;
    for (const { 0: found, index } of text.matchAll(this.#regExp)) {
      yield [wordAt(index), wordAt(index + found.length)];
    }
  }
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
  readonly #anywhere: Pattern[];
  readonly #inSubject: Pattern[];

  constructor({ anywhere, inSubject }: SearchWords) {
    this.#anywhere = anywhere.map((phrase) => new Pattern(phrase));
    this.#inSubject = inSubject.map((phrase) => new Pattern(phrase));
  }

  matches(text: Searchable): boolean {
    const subject = spellingsOf(wordsOf(text.subject));
    if (!this.#inSubject.every((pattern) => pattern.isIn(subject))) return false;
    const lacking = this.#anywhere.filter((pattern) => !pattern.isIn(subject));
    if (lacking.length === 0) return true;
    const rest = spellingsOf(wordsBesideSubject(text));
    return lacking.every((pattern) => pattern.isIn(rest));
  }

  /** The text around the first match in the body, or else in the subject, or else in a label. */
  snippet({ subject, body, labels }: Searchable): string | undefined {
    for (const part of [body, subject, ...labels]) {
      const words = spellingsOf(wordsOf(part));
      const wordNos = this.#anywhere.flatMap((pattern) =>
        pattern.matchesIn(words).next().value?.[0] ?? []
      );
      if (wordNos.length === 0) continue;
      const text = tidy(part);
      return excerpt(text, startOfWord(text, Math.min(...wordNos)));
    }
  }

  /** What is found in a subject's start and in a snippet, as it is written there. */
  writtenForms(subject: string, snippet: string = ""): string[] {
    const found = (line: string, patterns: Pattern[]): string[] => {
      const text = tidy(line);
      const located = [...locateWords(text)];
      const words = spellingsOf(wordsOf(text));
      return patterns.flatMap((pattern) => [...pattern.matchesIn(words)])
        .filter(([, last]) => last < located.length)
        .map(([first, last]) =>
          text.slice(located[first].index, located[last].index + located[last].word.length)
        );
    };
    const inSubject = found(subject.slice(0, 2 * SNIPPET_LENGTH), [
      ...this.#anywhere,
      ...this.#inSubject,
    ]);
    return [...new Set([...inSubject, ...found(snippet, this.#anywhere)])];
  }
}
