// Finds the lines that need a font of fixed width: code, commands, diffs, tables and drawings.

import { DIFF_CHANGE, FENCE, type Line } from "./lines.ts";

/** "unclear" is a short line that belongs to whatever it stands beside. */
type Sort = "blank" | "prose" | "unclear" | "columns" | "code";

/** Only this much of a line is looked at, which bounds the time that the patterns below take. */
const LOOKED_AT = 160;

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join("|"));

export const LIST_MARK = /^\s*(?:[-*•–+o·]|\(?(?:\d{1,3}|[a-zA-Z])[.)]|\[\d{1,2}\])\s+(?=\S)/;

const PROMPT =
  /^(?:[$%] [a-z./]|>>> |[\w.-]+@[\w.-]+(?::\S*)? ?[$#%] |[A-Z]:\\\S*>|\w+=?[>#] [A-Z]{4})/;

/** A line that is code whatever words it has. */
const SURELY_CODE = anyOf(
  PROMPT,
  /^[-dlcbps][-rwxsStT]{9}[.+@]? /,
  /^(?:[+|][-=+|: ]{3,}[+|]$|\|.*\|$)|[\u2502-\u259f]/,
  /^#(?:!\/|include\b|define\b|ifn?def\b|endif\b)/,
  /^(?:Traceback \(|File ".*", line \d|at [\w.$<>]+ ?\(.*\)$|\S+:\d+:(?:\d+:)? \w)/,
  /^(?:\w{3} [ \d]\d|\[?\d{4}-\d\d-\d\d)[ T]\d\d:\d\d:\d\d\S* /,
  /^(?:SELECT .*(?:FROM|,|\*)|INSERT INTO |UPDATE \w+ SET |DELETE FROM |CREATE TABLE )/,
  /^-----(?:BEGIN|END) /,
);

/** A line that is code unless it reads as a sentence. */
const LIKE_CODE = anyOf(
  /[{}]$|^[})\]]+[;,]$|[(=_[].*;$|\S \\$/,
  /^(?:def|class|if|elif|for|while|with) .*[(=_.[].*:$/,
  /^(?:import [\w.]+;?|from [\w.]+ import .*|(?:return|break|continue)\b.*;)$/,
  /^(?:(?:const|let|var|export) )?[a-zA-Z_$][\w.$[\]]* ?[-+:]?= ?\S/,
  /^[a-z_][\w.]*\(.*\)$/,
  /^\((?:def\w+|setq|let\*?|lambda|require|[a-z]+(?:-[a-z]+)+) .*|^\(.*\(.*\)\)$/,
  /^<\/?[a-z][\w-]*(?: [\w-]+=.*)?>(?:.*>)?$/,
  /^(?:sudo|git|apt|apt-get|npm|deno|docker|systemctl|ssh|scp|rsync|curl|wget|chmod|chown) \S/,
  /^(?:cd|ls|cp|mv|rm|mkdir|grep|gcc|pip) \S+(?: \S+)?$|^make(?: install| clean)?$|^\.\/\w/,
);

const COMMENT = /^(?:#|\/\/|\/\*|;;)/;
const WORD = /^[("”“']?\p{L}[\p{L}\p{M}'’-]*[.,:;!?)"”]*$/u;
const TECHNICAL = /^(?:--?[a-zA-Z]|[~.]{0,2}\/[\w.]|\$[a-zA-Z{(]|&&$|[|<>]$)|\w[_(]\w|\w=\S/;
const ADDRESS = /^<?(?:URL:)?(?:\w+:\/\/|www\.)/i;
const DRAWN = /[\\/|_^<>()+*=-]/g;

/** Two spaces after a full stop only end a sentence. */
const GAP = /(?<=[^\s.!?:]) {2,}(?=\S)|(?<=\S)(?: {3,}| *\t\s*)(?=\S)/g;

function sortOf(line: string): Sort {
  const text = line.trim().slice(0, LOOKED_AT);
  if (text.length < 3) return text === "" ? "blank" : /^[{}][;,]?$/.test(text) ? "code" : "unclear";
  if (SURELY_CODE.test(text)) return "code";
  const isItem = LIST_MARK.test(text);
  const rest = text.replace(LIST_MARK, "");
  if (text.length < LOOKED_AT && rest.search(GAP) >= 0) return "columns";
  const words = rest.replace(/(?<=[ (=])(["']).*?\1/g, "$1$1").split(" ");
  let inRow = 0;
  let mostInRow = 0;
  for (const word of words) {
    mostInRow = Math.max(mostInRow, inRow = WORD.test(word) ? inRow + 1 : 0);
  }
  if (mostInRow >= 5 || ADDRESS.test(rest)) return "prose";
  if (LIKE_CODE.test(text) && !/^[^=(]*\p{L}[.!?]$/u.test(text)) return "code";
  if (isItem) return "prose";
  const technical = words.filter((word) => TECHNICAL.test(word) && !ADDRESS.test(word)).length;
  const isCommand = /^[a-z][\w.+-]* /.test(text) && !/\w[.,!?]$/.test(text);
  if (isCommand && technical * 2 >= words.length) return "code";
  if (/[\\|]/.test(text) && text.replace(DRAWN, "").trim().length * 2 < text.length) {
    return "columns";
  }
  const isSentence = /^\p{Lu}.*[.:!?]$|^\/\p{Lu}/u.test(text) && mostInRow >= words.length - 1;
  return mostInRow >= 4 || isSentence || text.length === LOOKED_AT ? "prose" : "unclear";
}

/** Lines of the same length with a few doubled spaces are justified prose, and no table. */
function isTable(rows: string[]): boolean {
  if (rows.length < 2) return false;
  const isJustified = rows.every((row) => row.length === rows[0].length && row.length >= 60);
  if (rows.some((row) => /\S {3}|\t|[\\|]/.test(row) && (!isJustified || /\S {4}/.test(row)))) {
    return true;
  }
  const starts = (row: string): number[] =>
    [...row.matchAll(GAP)].map((gap) => gap.index + gap[0].length);
  return !isJustified && starts(rows[0]).some((start) => starts(rows[1]).includes(start));
}

const DIFF_LINE = /^(?:[-+ @\\<>!*]|diff |index |(?:new|deleted) file |\d+(?:,\d+)?[acd]\d)/;

/** The index after the fenced code or the diff that starts at `start`, or `start` if none does. */
function endOfMarked(lines: Line[], start: number, lastFence: number): number {
  const { text } = lines[start];
  const textAt = (index: number): string => lines[index]?.text ?? "";
  let end = start + 1;
  if (start < lastFence && FENCE.test(text)) {
    while (!FENCE.test(textAt(end))) end++;
    return end + 1;
  }
  const isDiff = /^(?:diff -|@@ -\d)/.test(text) ||
    text.startsWith("--- ") && textAt(end).startsWith("+++ ") ||
    DIFF_CHANGE.test(text) && /^[<>]/.test(textAt(end));
  if (!isDiff) return start;
  // An editor may have taken the space from an empty line of context.
  const goesOn = (): boolean => textAt(end) === "" && /^(?:[ +@]|-(?!-| \S))/.test(textAt(end + 1));
  while (DIFF_LINE.test(textAt(end)) || goesOn()) end++;
  return end;
}

/** For each line, whether it needs a fixed width. Blank lines between two that do, do too. */
export function findFixed(lines: Line[]): boolean[] {
  const isFixed = lines.map(() => false);
  const lastFence = lines.findLastIndex(({ text }) => FENCE.test(text));
  /** The lines since the last blank or prose line. */
  let group = { start: 0, hasCode: false, hasPrompt: false, rows: [] as string[] };
  /** The index after the last fixed line, if only blank lines have come since. */
  let fixedEnd: number | undefined;

  function endGroup(end: number, next: number): void {
    const { start, hasCode, rows } = group;
    if (end > start) {
      const goesOn = fixedEnd !== undefined && (rows.length > 0 || /^\s/.test(lines[start].text));
      const isFound = hasCode || goesOn || isTable(rows);
      if (isFound) isFixed.fill(true, fixedEnd ?? start, end);
      fixedEnd = isFound ? end : undefined;
    }
    group = { start: next, hasCode: false, hasPrompt: false, rows: [] };
  }

  let followsFullLine = false;
  for (let index = 0; index < lines.length; index++) {
    const end = endOfMarked(lines, index, lastFence);
    if (end > index) {
      endGroup(index, index);
      group.hasCode = true;
      endGroup(end, end);
      index = end - 1;
      continue;
    }
    const { text } = lines[index];
    let sort = sortOf(text);
    if (sort === "unclear" && followsFullLine) sort = "prose";
    if (sort === "prose") {
      const isOutput = group.hasPrompt && !/^\p{Lu}/u.test(text);
      const isInside = group.hasCode && /^\s/.test(text) && !LIST_MARK.test(text);
      if (isOutput || isInside || COMMENT.test(text.trimStart())) sort = "unclear";
    }
    followsFullLine = sort === "prose" && text.length >= 55 && !text.endsWith(":");
    if (sort === "blank" || sort === "prose") endGroup(index, index + 1);
    if (sort === "prose") fixedEnd = undefined;
    if (sort === "columns") group.rows.push(text);
    if (sort === "code") {
      group.hasCode = true;
      group.hasPrompt ||= PROMPT.test(text.trimStart().slice(0, LOOKED_AT));
    }
  }
  endGroup(lines.length, lines.length);
  return isFixed;
}
