// Most texts in LysKOM were broken into lines for an 80-column terminal, which a phone is not.

export interface Block {
  /** A table is lined up with spaces, and needs a font of fixed width. */
  kind: "words" | "quote" | "table";
  text: string;
}

const NARROWEST_FILL = 55;
const WIDEST_FILL = 80;

/** A line that is indented or begins a list's item was broken on purpose. */
const NEW_START = /^(\s|[-*•+|#>]|\w{1,2}[.)] |$)/;

/** Joins the lines that were broken only because the next word did not fit. */
function refill(paragraph: string): string {
  const lines = paragraph.split("\n");
  const width = lines.reduce((widest, line) => Math.max(widest, line.trimEnd().length), 0);
  if (width < NARROWEST_FILL || width > WIDEST_FILL) return paragraph;
  return lines.map((line, index) => {
    const next = lines[index + 1];
    if (next === undefined) return line;
    const wasFull = line.length + 1 + next.split(" ")[0].length > width;
    return wasFull && !NEW_START.test(next) ? `${line.trimEnd()} ` : `${line}\n`;
  }).join("");
}

const isTable = (paragraph: string): boolean =>
  paragraph.split("\n").filter((line) => /\S( {3,}|\t+)\S/.test(line)).length >= 2;

/** Splits a body into its quotations, tables and other words. `mayRefill` is for LysKOM's own type. */
export function blocksOf(body: string, mayRefill: boolean): Block[] {
  const blocks: Block[] = [];
  const runs: string[][] = [];
  let previous: string | undefined;
  for (const line of body.trimEnd().split(/\r?\n/)) {
    const sort = line.startsWith(">") ? "quote" : line.trim() ? "words" : "blank";
    if (sort !== previous) runs.push([]);
    runs.at(-1)!.push(line);
    previous = sort;
  }
  for (const run of runs.map((lines) => lines.join("\n"))) {
    const kind = run.startsWith(">") ? "quote" : isTable(run) ? "table" : "words";
    const bare = kind === "quote" ? run.replace(/^> ?/gm, "") : run;
    const text = mayRefill && kind !== "table" ? bare.split("\n\n").map(refill).join("\n\n") : bare;
    const last = blocks.at(-1);
    if (kind === "words" && last?.kind === "words") last.text += `\n${text}`;
    else blocks.push({ kind, text });
  }
  return blocks.map(({ kind, text }) => ({ kind, text: text.replace(/^\n+/, "").trimEnd() }))
    .filter(({ text }) => text !== "");
}
