// How a text that is typed here is stored, so that it is right both here and on a terminal.

import { findFixed } from "./code.ts";
import { SIGNATURE_MARK } from "./flowed.ts";
import { columnsOf, type Line, linesOf, runsOf, WIDE } from "./lines.ts";

/** Emacs joins all the lines of a paragraph that has a longer one, counting spaces at its end. */
const WIDTH = 70;
/** A quoted line of that width is left whole, although its marks make it longer. */
const WIDEST_QUOTED = 78;

/** A word with the spaces after it, or one Chinese or Japanese character with its punctuation. */
const UNBREAKABLE = / *(?:[\u3040-\ua4cf][\u3001-\u303f\uff01-\uff1f]*|[^ \u3040-\ua4cf]+) */g;

/** Parts that together are `text`. */
function wrap(text: string, width: number): string[] {
  const parts = [""];
  for (const word of text.match(UNBREAKABLE) ?? []) {
    const part = parts[parts.length - 1];
    // Alone on a line, two dashes would start a signature.
    const mayEnd = part !== "" && part.trimEnd() !== "--";
    if (mayEnd && columnsOf(part + word) > width) parts.push(word);
    else parts[parts.length - 1] += word;
  }
  return parts;
}

const withoutMarks = ({ text, depth }: Line): string =>
  depth > 0 ? text.replace(/^(> ?)+/, "") : text;

const needsStuffing = (text: string): boolean => /^( |>|From )/.test(text);

/**
 * The body and the content type to post. Prose with long lines is wrapped as `format=flowed`, which
 * a terminal shows as it is and this client joins again. Code and tables are never wrapped.
 */
export function asPosted(typed: string): { body: string; content_type: string } {
  const lines = linesOf(typed);
  const isFixed = runsOf(lines, ({ depth }) => depth)
    .flatMap((run) => findFixed(run.map((line) => ({ ...line, text: withoutMarks(line) }))));
  const addsSpace = WIDE.test(typed);
  const wrapped = lines.map((line, index) => {
    const content = withoutMarks(line);
    const text = content === SIGNATURE_MARK ? content : content.trimEnd();
    const margin = line.depth && line.depth + 1;
    const isWhole = isFixed[index] || margin + columnsOf(text) <= (margin ? WIDEST_QUOTED : WIDTH);
    const parts = isWhole ? [text] : wrap(text, Math.max(WIDTH - margin - +addsSpace, WIDTH / 2));
    return { depth: line.depth, parts };
  });
  if (wrapped.every(({ parts }) => parts.length === 1)) {
    return { body: typed, content_type: "text/plain;format=fixed" };
  }
  const body = runsOf(wrapped, (_, index) => isFixed[index] || index).flatMap((run) => {
    // If one line of a table needs a space before it, all get one, so that they stay in line.
    const stuffsAll = run.length > 1 && run.some(({ parts }) => needsStuffing(parts[0]));
    return run.flatMap(({ depth, parts }) =>
      parts.map((part, index) =>
        ">".repeat(depth) + (part && (depth || stuffsAll || needsStuffing(part)) ? " " : "") +
        part + (addsSpace && index < parts.length - 1 ? " " : "")
      )
    );
  }).join("\n");
  return { body, content_type: `text/plain;format=flowed${addsSpace ? ";delsp=yes" : ""}` };
}
