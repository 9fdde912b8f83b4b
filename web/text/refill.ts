// Most texts in LysKOM were broken into lines for an 80-column terminal, which a phone is not.
// This finds the breaks that a program made. When in doubt, a break is the author's.

import { LIST_MARK } from "./code.ts";
import { columnsOf, isBlank, type Line, runsOf, WIDE } from "./lines.ts";

/** Where Emacs wraps, and what is assumed of a text that does not show its own width. */
const USUAL_WIDTH = 70;
const NARROWEST = 50;
const WIDEST = 80;
/** This many full lines in a row are no accident. */
const CONVINCING = 3;

/** A signature, a heading, a field such as `Date: `, or a rule. */
const NEW_START = /^\s*(?:[#>|/]|\p{Lu}[\p{L}-]*: |[-=_*]{2})/u;
const SENTENCE_END = /[.!?…]["”')]*$/;

const widthOf = ({ text }: Line): number => columnsOf(text.trimEnd());
const indentOf = ({ text }: Line): number => text.length - text.trimStart().length;

/** The column where a line's words start, after any indentation and mark of a list. */
export const hangOf = (line: Line): number =>
  LIST_MARK.exec(line.text)?.[0].length ?? indentOf(line);

/** Whether the first word of `next` would not have fitted on `line`. */
function isFull(line: Line, next: Line, width: number): boolean {
  const [word] = next.text.trimStart().split(" ", 1);
  const used = widthOf(line);
  return used * 2 > width && used + 1 + (WIDE.test(word[0]) ? 2 : columnsOf(word)) > width;
}

/** Whether `next` is placed and begun like the rest of `line`. */
function mayContinue(line: Line, next: Line): boolean {
  const [before, after] = [line.text.trim(), next.text.trim()];
  if (LIST_MARK.test(after) || NEW_START.test(after) || before.endsWith(":")) return false;
  // Joined, two numbers would read as one.
  if (/\d/.test(before.at(-1)!) && /\d/.test(after[0])) return false;
  if (!before.includes(" ") && !WIDE.test(before)) return false;
  return indentOf(next) === hangOf(line) || indentOf(next) === 0 && hangOf(line) <= 8;
}

/** The longest line. A long address does not count, since no program could break it. */
const longestOf = (lines: Line[]): number =>
  lines.reduce(
    (most, line) =>
      line.text.trim().includes(" ") || WIDE.test(line.text) ? Math.max(most, widthOf(line)) : most,
    0,
  );

/** The width that a paragraph shows it was wrapped at, or 0. */
function evidentWidth(lines: Line[]): number {
  const width = longestOf(lines);
  if (width < NARROWEST || width > WIDEST) return 0;
  let inRow = 0;
  for (let index = 1; index < lines.length && inRow < CONVINCING; index++) {
    const [line, next] = [lines[index - 1], lines[index]];
    inRow = isFull(line, next, width) && mayContinue(line, next) ? inRow + 1 : 0;
  }
  return inRow === CONVINCING ? width : 0;
}

function markParagraph(lines: Line[], usualWidth: number): void {
  const evident = evidentWidth(lines);
  const width = evident || Math.max(longestOf(lines), usualWidth);
  if (width > WIDEST) return;
  const breaks = lines.slice(1).map((next, index) => ({ line: lines[index], next }))
    .filter(({ line, next }) => isFull(line, next, width) && mayContinue(line, next));
  // Lines that each start with a capital or a number are verse, or a list.
  if (breaks.every(({ next }) => /^\s*[\p{Lu}\d]/u.test(next.text))) return;
  for (const { line } of breaks) {
    line.isWrapped = evident > 0 || !SENTENCE_END.test(line.text.trimEnd());
  }
}

/** Sets `isWrapped` in the prose of one author. Quotation marks took `margin` columns. */
export function markWrapped(blocks: Line[][], margin: number): void {
  const paragraphs = blocks.flatMap((lines) => runsOf(lines, isBlank))
    .filter((lines) => lines.length > 1 && !isBlank(lines[0]));
  const evident = paragraphs.reduce((most, lines) => Math.max(most, evidentWidth(lines)), 0);
  for (const lines of paragraphs) markParagraph(lines, evident || USUAL_WIDTH - margin);
}
