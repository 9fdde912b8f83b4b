// How plain text is taken apart, copied and posted. None of it needs a server or a browser.

import * as fc from "fast-check";
import assert from "node:assert/strict";
import { parsePlain } from "../../web/text/blocks.ts";
import { originalOf } from "../../web/text/copy.ts";
import { columnsOf } from "../../web/text/lines.ts";
import { splitAtLinks } from "../../web/text/links.ts";
import { asPosted } from "../../web/text/outgoing.ts";
import { piecesOf } from "../../web/text/pieces.ts";
import { authorOf, writtenAt } from "../../web/text/summary.ts";
import { LARGE_TEXTS, PLAIN_TEXTS } from "../support/plain_texts.ts";

const FLOWED = "text/plain;format=flowed";

const leavesOf = (blocks, depth = 0) =>
  blocks.flatMap((block) => block.blocks ? leavesOf(block.blocks, depth + 1) : { ...block, depth });

/** Each block as it is shown, after a `>` for each level of quotation. */
const shown = (body, type, refills = true) =>
  leavesOf(parsePlain(body, type).blocks).map(({ lines, depth }) =>
    ">".repeat(depth) + piecesOf(lines, refills).map(({ text }) => text).join("")
  );

Deno.test("each text of the set has the right blocks and breaks", () => {
  assert.ok(PLAIN_TEXTS.length >= 60);
  const found = PLAIN_TEXTS.map(({ name, body, type }) => {
    const { source, blocks } = parsePlain(body, type);
    const labelled = leavesOf(blocks).flatMap(({ kind, lines, depth }) =>
      lines.filter(({ text }) => kind === "fixed" || text).map(({ text, at, isWrapped }) => {
        const label = `${depth || ""}${isWrapped ? "w" : kind[0]}`.padEnd(2);
        return `${label}|${source.slice(0, at).split("\n").at(-1)}${text}`;
      })
    );
    return { name, labelled };
  });
  const isWrong = (_, index) => `${found[index].labelled}` !== `${PLAIN_TEXTS[index].labelled}`;
  assert.deepEqual(
    found.filter(isWrong),
    PLAIN_TEXTS.filter(isWrong).map(({ name, labelled }) => ({ name, labelled })),
  );
});

const LINES = PLAIN_TEXTS.flatMap(({ body }) => body.split("\n"));
const scrap = fc.constantFrom(
  ..."a| |  |\n|\r\n|>|> |-- |\t|(|```|12345|@|語|🦐|From |<URL:".split("|"),
);
const anyText = fc.array(
  fc.oneof(
    scrap,
    fc.constantFrom(...LINES),
    fc.constantFrom(...LINES).map((line) => `${line}\n`),
    fc.constantFrom(...PLAIN_TEXTS).map(({ body }) => `${body}\n`),
  ),
  { maxLength: 20, size: "max" },
).map((parts) => parts.join(""));

/** Without white space, and without the marks that a quotation's margin stands for. */
const characters = (text) => text.replace(/^[> ]+/gm, "").replace(/\s/g, "");

Deno.test("what is shown has the text's characters in the text's order", () => {
  const check = (body, refills) => {
    const { source, blocks } = parsePlain(body, "text/plain");
    assert.equal(source, body.replaceAll("\r\n", "\n"));
    let done = 0;
    for (const { lines, depth } of leavesOf(blocks)) {
      const pieces = piecesOf(lines, refills).flatMap(({ text }) => splitAtLinks(text));
      const words = pieces.map(({ text }) => text).join("");
      const own = lines.map(({ text }) => text).join("\n");
      if (refills) assert.equal(words.replace(/\s/g, ""), own.replace(/\s/g, ""));
      else assert.equal(words, own);
      for (const { text, at } of lines) {
        assert.equal(source.slice(at, at + text.length), text);
        // All that is left out is blank lines, and one mark for each margin.
        const skipped = source.slice(done, at);
        assert.match(skipped, /^[>\s]*$/);
        assert.equal(skipped.split("\n").at(-1).replaceAll(" ", ""), ">".repeat(depth));
        done = at + text.length;
      }
    }
    assert.match(source.slice(done), /^[>\s]*$/);
  };
  fc.assert(fc.property(anyText, fc.boolean(), check), { seed: 1, numRuns: 500 });
  for (const name of ["one line", "one word", "emoji", "one paragraph", "the whole set"]) {
    check(LARGE_TEXTS[name], true);
    assert.ok(shown(LARGE_TEXTS[name], "text/plain").length > 0);
  }
  const { lines } = parsePlain(`a${LARGE_TEXTS.emoji}`, "text/plain").blocks[0];
  assert.ok(piecesOf(lines, false).every(({ text }) => text.isWellFormed()));
});

Deno.test("a wrapper's breaks go only when lines are refilled", () => {
  const { body } = PLAIN_TEXTS.find(({ name }) => name === "a list with a hanging indent");
  assert.deepEqual(shown(body, "text/plain", false), [body]);
  assert.deepEqual(shown(body, "text/plain"), [body.replaceAll("\n  ", " ")]);
  const { lines } = parsePlain(body, "text/plain").blocks[0];
  assert.deepEqual(piecesOf(lines, true).map(({ hang }) => hang), [2, 2, 0]);
  const japanese = PLAIN_TEXTS.find(({ name }) => name === "wrapped Japanese").body;
  assert.deepEqual(shown(japanese, "text/plain"), [japanese.replace("\n", "")]);
});

Deno.test("format=flowed is read as RFC 3676 says", () => {
  for (
    const [body, expected, type = FLOWED] of [
      ["one \r\ntwo\r\nthree", ["one two\nthree"]],
      ["one \n\ntwo", ["one \ntwo"]],
      ["Kaffe \nkopp  \nnu", ["Kaffekopp nu"], 'text/plain; Format="Flowed"; DelSp=Yes'],
      [">> one \n>>two \n> three \nfour", [">>one two ", ">three ", "four"]],
      [" >no quote\n From here\n  indented", [">no quote\nFrom here\n indented"]],
      ["> > one level", [">> one level"]],
      ["bye \n-- \nBo", ["bye \n-- \nBo"]],
      ["last ", ["last "]],
      ["one \ntwo", ["one \ntwo"], "text/plain"],
    ]
  ) assert.deepEqual(shown(body, type), expected, body);
  assert.equal(parsePlain(" >no quote", FLOWED).blocks[0].kind, "prose");
});

Deno.test("a typed text is posted in short lines, and comes back as it was typed", () => {
  const long = "Vi ses i köket på fredag, och den som vill får gärna ta med sig något att äta. ";
  assert.deepEqual(asPosted(`${long}\n1200\n300`), {
    body:
      "Vi ses i köket på fredag, och den som vill får gärna ta med sig något \natt äta.\n1200\n300",
    content_type: FLOWED,
  });
  const command = `rsync -a ${"/var/lib/lyskom/db ".repeat(5)}backup:`;
  assert.ok(asPosted(`${long}\n\n${command}`).body.endsWith(`\n${command}`));
  assert.ok(asPosted(`${long}\n\nif (a) {\n  b();\n}`).body.endsWith("\n if (a) {\n   b();\n }"));
  assert.match(asPosted(`> ${long}`).body, /^> Vi .* \n> .*äta\.$/);
  assert.ok(asPosted("来週の金曜日に。".repeat(20)).body.split("\n").length > 4);
  const dashes = `${"a".repeat(70)} -- ${"b".repeat(70)}`;

  const tidy = (text) =>
    text.replaceAll("\r\n", "\n").replace(/[ \t]+$/gm, "")
      .replace(/^(> ?)+ */gm, (marks) => marks.replaceAll(" ", ""));
  const check = (typed) => {
    const { body, content_type } = asPosted(typed);
    const { source, blocks } = parsePlain(body, content_type);
    assert.equal(tidy(source), tidy(typed));
    assert.equal(characters(source), characters(typed));
    for (const { lines } of leavesOf(blocks)) assert.ok(lines.every((line) => !line.isWrapped));
  };
  fc.assert(fc.property(anyText, check), { seed: 2, numRuns: 500, examples: [[dashes]] });
  for (const { body } of PLAIN_TEXTS) {
    const posted = asPosted(`${long.repeat(3)}\n\n${body}`);
    const kinds = ({ blocks }) => leavesOf(blocks).map(({ kind, depth }) => kind + depth);
    assert.deepEqual(
      kinds(parsePlain(posted.body, posted.content_type)),
      kinds(parsePlain(`${long}\n\n${body}`, "text/plain")),
      body,
    );
    const isCode = kinds(parsePlain(body, "text/plain")).includes("fixed0");
    for (const line of posted.body.split("\n")) {
      assert.ok(
        columnsOf(line) <= (line[0] === ">" || isCode ? 79 : 70) || !line.trim().includes(" "),
        line,
      );
    }
  }
});

Deno.test("a selection is copied as the text's own lines", () => {
  const { body } = PLAIN_TEXTS.find(({ name }) => name === "nested quotations");
  const text = parsePlain(body, "text/plain");
  const all = shown(body, "text/plain").map((block) => block.replace(/^>+/, "")).join("");
  const copy = (from, to) =>
    originalOf(
      text,
      all.slice(0, all.indexOf(from)),
      all.slice(all.indexOf(from), all.indexOf(to) + to.length),
    );
  assert.equal(copy("We could", "call them."), body);
  assert.equal(copy("had two", "summers"), "had two\n>> summers");
  assert.equal(copy("We could", "cabin"), "We could rent the cabin");
});

const linksIn = (text, context) => splitAtLinks(text, context).flatMap(({ href }) => href ?? []);

Deno.test("addresses and references are links in the forms that people write them", () => {
  const address = "https://example.org/a";
  for (
    const [text, ...expected] of [
      ["<URL:https://example.\n   org/a>", address],
      ...["”_”", "“_”", "»_«", "'_'", "‘_’", "`_`", "*_*", "[a](_)", "Se:_…"]
        .map((form) => [form.replace("_", address), address]),
      ["<möte 7> <person 6: Bo Ek> <text 12>", "#/conference/7", "#/person/6", "#/text/12"],
      ["<Möte 7: Köket (och)\nfika>", "#/conference/7"],
      ["kom://kom.example.org/12345678 ssh://bo@example.org git@example.org:a.git"],
      ["<URL:javascript:alert(1)> <URL:kom://www.example.org>"],
      [`${address}\u202egpj.exe`, address],
    ]
  ) assert.deepEqual(linksIn(text), expected, text);
});

Deno.test("a postcode, a price or a number in code is no link to a text", () => {
  for (
    const text of [
      "58183 Linköping",
      "SE-58183",
      "Huset kostar 2495500",
      "2495500 kronor",
      "SEK 1234567",
      "$ 1234567",
      "2500000",
      "tel 1234567",
      "bankgiro 1234567",
      "x = 1234567",
      "f(1234567)",
      "`sleep 1234567`",
    ]
  ) {
    for (const textNo of [undefined, 60_000, 23_000_000]) {
      assert.deepEqual(linksIn(text, { textNo }), [], text);
    }
  }
  assert.deepEqual(linksIn("text 12 1234567", { isCode: true }), []);
  assert.deepEqual(linksIn("Se 58183 och 1234567.", { textNo: 60_000 }), ["#/text/58183"]);
  assert.deepEqual(linksIn("Se 58183 och 1234567.", { textNo: 23_000_000 }), ["#/text/1234567"]);
});

Deno.test("a mail has its own date, and a sender's name is kept apart", () => {
  const creation_time = "2020-01-01T00:00:00Z";
  const dated = (data) => writtenAt({ creation_time, aux_items: [{ tag: "mx-date", data }] });
  assert.equal(dated("1998-03-03 14:05:00 +0130"), "1998-03-03T12:35:00.000Z");
  assert.equal(dated("1998-03-03 14:05:00"), new Date(1998, 2, 3, 14, 5).toISOString());
  for (const bad of ["", "yesterday", "1998-13-03 14:05:00"]) {
    assert.equal(dated(bad), creation_time);
  }

  const from = (name) => authorOf({ author: { pers_name: "Importer" }, sender: { name } });
  assert.equal(from("Eva\u202e\u2069"), from("Eva"));
  assert.ok(from("\u2069שרה\n").startsWith("\u2068שרה \u2069"));
});
