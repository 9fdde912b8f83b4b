// Finds where a search's words stand in a subject or a snippet, by the gateway's rules for words.

const LETTER = "[\\p{L}\\p{N}\\p{M}]";
const GAP = "[^\\p{L}\\p{N}]";

/** These scripts have no spaces between words, so their characters match anywhere. */
const UNSPACED = "[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}ー]";

const SPACED = `(?!${UNSPACED})${LETTER}`;
const WORD = new RegExp(`(${UNSPACED}+)|((?:${SPACED})+)(\\+\\+|#|\\*)?`, "gu");

function patternOfPhrase(phrase: string): string {
  return [...phrase.matchAll(WORD)].map(([, unspaced, word, ending = ""]) => {
    if (unspaced) return unspaced;
    const rest = ending === "*" ? `(?:${SPACED})*` : ending.replaceAll("+", "\\+");
    return `(?<!${SPACED})${word}${rest}(?!${SPACED})`;
  }).join(`${GAP}*`);
}

/** What stands in quotes is one phrase, and so is each term outside them, such as `e-post`. */
function phrasesOf(typed: string): string[] {
  const parts = typed.normalize().split(/["“”„‟«»＂]/);
  return parts.flatMap((part, at) =>
    at % 2 === 1 && at < parts.length - 1 ? [part] : part.split(/\s+/)
  );
}

/** The text in pieces, of which every second one is a match, beginning with the second. */
export function splitAtMatches(text: string, typed: string): string[] {
  const patterns = phrasesOf(typed).map(patternOfPhrase).filter(Boolean)
    .sort((a, b) => b.length - a.length);
  if (patterns.length === 0) return [text];
  return text.normalize().split(new RegExp(`(${patterns.join("|")})`, "iu"));
}
