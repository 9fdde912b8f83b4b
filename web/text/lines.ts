// A plain text as lines, each with the number of times that it is quoted.

export interface Line {
  text: string;
  /** Where `text` starts in the whole. */
  at: number;
  /** How many of the `>` at its start are quotation marks. */
  depth: number;
  /** A program broke it here, and not the author. */
  isWrapped?: boolean;
}

/** Chinese, Japanese and Korean characters, which take two columns of a terminal. */
export const WIDE = /[\u2e80-\ua4cf\uac00-\ud7a3\uff01-\uff60]/;

/** Its width on a terminal. */
export const columnsOf = (text: string): number =>
  WIDE.test(text) ? text.length + text.split(WIDE).length - 1 : text.length;

export const isBlank = ({ text }: Line): boolean => text.trim() === "";

export const FENCE = /^\s*```[\w+-]*\s*$/;

/** As in `3c3`, which starts a change in the output of plain `diff`. */
export const DIFF_CHANGE = /^\d+(,\d+)?[acd]\d+(,\d+)?$/;

/** Gives each line its place, as if they were joined by line feeds. */
export function placed(lines: Omit<Line, "at">[]): Line[] {
  let end = 0;
  return lines.map(({ text, depth }) => {
    const at = end;
    end += text.length + 1;
    return { text, at, depth, isWrapped: false };
  });
}

/** The lines of a text. A `>` in a diff, in fenced code, in a prompt or in `>= 5` is no quotation. */
export function linesOf(body: string): Line[] {
  const texts = body.split(/\r\n?|\n/);
  const hasPythonPrompts = !texts.some((text) => text[0] === ">" && !text.startsWith(">>> "));
  const lastFence = texts.findLastIndex((text) => FENCE.test(text));
  let isFenced = false;
  let isDiff = false;
  return placed(texts.map((text, index) => {
    if (FENCE.test(text)) isFenced = !isFenced && index < lastFence;
    isDiff = DIFF_CHANGE.test(text) || isDiff && /^([<>]|---$)/.test(text);
    if (text[0] !== ">" || isFenced || isDiff || hasPythonPrompts) return { text, depth: 0 };
    const isAlone = texts[index - 1]?.[0] !== ">" && texts[index + 1]?.[0] !== ">";
    if (isAlone && /^>([=:;_.<\d]|\s*$)/.test(text)) return { text, depth: 0 };
    return { text, depth: /^(> ?)+/.exec(text)![0].replaceAll(" ", "").length };
  }));
}

/** Cuts a list where `keyOf` changes. */
export function runsOf<Item>(
  items: Item[],
  keyOf: (item: Item, index: number) => unknown,
): Item[][] {
  const runs: Item[][] = [];
  let previous: unknown;
  items.forEach((item, index) => {
    const key = keyOf(item, index);
    if (index === 0 || key !== previous) runs.push([]);
    runs[runs.length - 1].push(item);
    previous = key;
  });
  return runs;
}
