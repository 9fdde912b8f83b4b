// Finds where the words that the gateway matched stand in a subject or a snippet.

/** These scripts have no spaces between words, so their characters match anywhere. */
const UNSPACED = "[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}ー]";
const SPACED = `(?!${UNSPACED})[\\p{L}\\p{N}\\p{M}]`;

/** Anywhere but between two letters of one word. */
const EDGE = `(?!(?<=${SPACED})${SPACED})`;

const literally = (form: string): string =>
  form.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/\s+/g, "\\s+");

/** The text in pieces, of which every second one is one of the forms, beginning with the second. */
export function splitAtMatches(text: string, forms: string[]): string[] {
  if (forms.length === 0) return [text];
  const longestFirst = [...forms].sort((a, b) => b.length - a.length).map(literally);
  return text.normalize().split(new RegExp(`${EDGE}(${longestFirst.join("|")})${EDGE}`, "u"));
}
