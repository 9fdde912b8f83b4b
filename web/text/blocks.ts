// Takes a plain text apart into prose, quotations, and what needs a fixed width.

import { findFixed } from "./code.ts";
import { unflow } from "./flowed.ts";
import { isBlank, type Line, linesOf, runsOf } from "./lines.ts";
import { markWrapped } from "./refill.ts";

export interface LinesBlock {
  kind: "prose" | "fixed";
  at: number;
  lines: Line[];
}

export type Block = LinesBlock | { kind: "quote"; at: number; blocks: Block[] };

export interface PlainText {
  /** The lines as their author saw them. Each `at` is a place in this. */
  source: string;
  blocks: Block[];
}

/** Marks beyond this are shown as they are, since a phone has no room for more margins. */
const DEEPEST_QUOTE = 6;

/** The types whose lines may have been broken by a program. */
const WRAPPED_TYPES = /^text\/(plain|x-kom-basic)\s*(;|$)/i;

/** Takes one level of quotation marks away, and the space after them if every line has it. */
function unquoted(lines: Line[]): Line[] {
  const hasSpaces = lines.every(({ text }) => /^>( |>|$)/.test(text));
  return lines.map(({ text, at, depth }) => {
    const cut = text[1] === " " && (hasSpaces || depth > 1) ? 2 : 1;
    return { text: text.slice(cut), at: at + cut, depth: depth - 1, isWrapped: false };
  });
}

function withoutBlankEnds(lines: Line[]): Line[] {
  const hasWords = (line: Line): boolean => !isBlank(line);
  return lines.slice(lines.findIndex(hasWords), lines.findLastIndex(hasWords) + 1);
}

function blocksOf(all: Line[], mayBeWrapped: boolean, level: number): Block[] {
  const isQuoted = ({ depth }: Line): boolean => depth > 0 && level < DEEPEST_QUOTE;
  const blocks: Block[] = [];
  const prose: Line[][] = [];
  for (const run of runsOf(all, isQuoted)) {
    if (isQuoted(run[0])) {
      const quoted = blocksOf(unquoted(run), mayBeWrapped, level + 1);
      if (quoted.length > 0) blocks.push({ kind: "quote", at: run[0].at, blocks: quoted });
      continue;
    }
    const isFixed = findFixed(run);
    let done = 0;
    for (const part of runsOf(run, (_, index) => isFixed[index])) {
      const kind = isFixed[done] ? "fixed" : "prose";
      done += part.length;
      const lines = withoutBlankEnds(part);
      if (lines.length > 0) blocks.push({ kind, at: lines[0].at, lines });
      if (kind === "prose") prose.push(lines);
    }
  }
  if (mayBeWrapped) markWrapped(prose, 2 * level);
  return blocks;
}

export function parsePlain(body: string, contentType: string): PlainText {
  const has = (parameter: string): boolean =>
    new RegExp(`;\\s*${parameter}\\s*(;|$)`, "i").test(contentType.replaceAll('"', ""));
  const lines = has("format=flowed") ? unflow(body, has("delsp=yes")) : linesOf(body);
  // Either format says that every break that is left is the author's.
  const mayBeWrapped = WRAPPED_TYPES.test(contentType) && !has("format=(flowed|fixed)");
  return {
    source: lines.map(({ text }) => text).join("\n"),
    blocks: blocksOf(lines, mayBeWrapped, 0),
  };
}

/** The lines that are shown, in order. */
export const shownLines = (blocks: Block[]): Line[] =>
  blocks.flatMap((block) => block.kind === "quote" ? shownLines(block.blocks) : block.lines);
