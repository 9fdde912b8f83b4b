// Which written words a query's word stands for, for a scan and the index alike.

import { BREAK, type Phrase, SHORTEST_SUFFIX } from "../api/search_words.ts";
import { inflectionsOf } from "./inflections.ts";

/** A Latin letter that may have an accent. In other scripts a mark often makes another letter. */
const ACCENTED = /\p{sc=Latin}\p{M}+|(?![a-zåäö])\p{sc=Latin}/gu;
const MAY_HAVE_ACCENTS = /[^ -~åäö¦]/;

/** Letters that Unicode does not take apart. */
const PLAIN_LETTERS: Record<string, string> = { æ: "ä", ø: "ö", đ: "d", ł: "l", œ: "oe" };

/** Folded words without their accents. Å, ä and ö are letters of their own. */
export function withoutAccents(words: string): string {
  if (!MAY_HAVE_ACCENTS.test(words)) return words;
  return words.replace(ACCENTED, ([first]) => {
    const [letter] = "åäö".includes(first) ? first : first.normalize("NFD");
    return PLAIN_LETTERS[letter] ?? letter;
  });
}

/** For each word of a phrase, its forms without accents. Only the last is inflected: `e-posten`. */
export function formsOf(phrase: Phrase): string[][] {
  return phrase.map(({ word, isExact, isPrefix, isSuffix }, at) => {
    const plain = withoutAccents(word);
    if (isExact || isPrefix || at < phrase.length - 1) return [plain];
    return inflectionsOf(plain).filter((form) => !isSuffix || form.length >= SHORTEST_SUFFIX - 1);
  });
}

/** A word's last letters, backwards, so that the index can look an ending up as a beginning. */
export function endingToken(word: string): string {
  return `~${[...word].slice(-12).reverse().join("")}`;
}

/** What the index is given for these words: each without accents, and then the longer ones' endings. */
export function indexTokens(words: string): string {
  const plain = withoutAccents(words);
  const longer = new Set(plain.split(" ").filter(({ length }) => length >= SHORTEST_SUFFIX));
  return [plain, BREAK, ...Array.from(longer, endingToken)].join(" ");
}
