import { readFileSync } from "node:fs";

const FILE = new URL("../fixtures/plain_texts.txt", import.meta.url);

/** The set of plain texts. `labelled` is each line that is not blank, after how it is to be shown. */
export const PLAIN_TEXTS = readFileSync(FILE, "utf8").split(/^== /m).slice(1).map((entry) => {
  const [heading, ...lines] = entry.trimEnd().replaceAll("␣", " ").replaceAll("⇥", "\t").split(
    "\n",
  );
  const [name, type = "text/plain"] = heading.split(" ; ");
  return {
    name,
    type,
    body: lines.map((line) => line.slice(3)).join("\n"),
    labelled: lines.filter((line) => !/^( {2}|\dp)\|>?$/.test(line)),
  };
});

const SIZE = 131_000;
const fill = (unit) => unit.repeat(Math.floor(SIZE / new Blob([unit]).size));

/** Texts as large as lyskomd takes, in the shapes that cost most. */
export const LARGE_TEXTS = {
  "wrapped prose": fill(`${PLAIN_TEXTS[3].body}\n\n`),
  "one paragraph": fill("and so it goes on and on for another line of exactly the same width\n"),
  "the whole set": fill(`${PLAIN_TEXTS.map(({ body }) => body).join("\n\n")}\n\n`),
  "one line": fill("ord "),
  "one word": fill("a"),
  "spaces": `a${fill(" ")}b`,
  "empty lines": `a${fill("\n")}b`,
  "short lines": fill("a\n"),
  "quotations and answers": fill("> a\nb\n"),
  "deep quotations": fill(">>>>>> a\nb\n"),
  "quotation marks": fill(">"),
  "code and prose": fill("f(x);\nThat is so.\n"),
  "a table": fill("Bo      12   3:10\n"),
  "fences": fill("```\n"),
  "text numbers": fill("#1 "),
  "addresses": fill("http://a.se "),
  "one address": `http://a.se/${fill(")")}`,
  "unclosed addresses": fill("<URL:"),
  "at signs": fill("a@b."),
  "accents": `a${fill("\u0301")}`,
  "emoji": fill("🦐👍🏽"),
  "Japanese": fill("来週の金曜日に部室で集まります。"),
  "both directions": fill("שלום a مرحبا 1 "),
};

export const LARGE_MAILS = {
  "paragraphs": fill("<p>Vi ses i <b>köket</b> på fredag, som vanligt.</p>"),
  "a table": `<table>${fill("<tr><td>Bo<td>1250<td>300")}`,
  "nested elements": `a${fill("<div>")}`,
  "nested tables": fill("<table><td>a"),
  "pictures": fill('<img src="https://a.se/b" alt=c>'),
  "styles": `<style>${fill(".a .b{display:none}").slice(0, 60_000)}</style><body>${
    fill("<p class=a>b").slice(0, 60_000)
  }`,
};
