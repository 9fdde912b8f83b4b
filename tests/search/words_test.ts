import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { parseContentType } from "../../lib/api/content_type.ts";
import { WORD_RULES, wordsOf } from "../../lib/api/search_words.ts";
import { decodeContent } from "../../lib/kom/texts/content.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { find, pathOf, startIndexed } from "./support.ts";

/** Runs the checks against a scan, and then against an index. */
async function bothWays(world, person, check) {
  await check(await world.session(person));
  await startIndexed(world);
  await check(await world.session(person));
}

komTest(
  "a word is found however it is typed, and in whatever charset it is stored",
  async (world) => {
    const { asa, bo, conf } = await world.cast();
    const content = "Lunch\nEn räksmörgås på Café Ö";
    const stored = [];
    for (
      const [bytes, contentType] of [
        [content, "text/plain;charset=utf-8"],
        [content.normalize("NFD").toUpperCase(), "text/x-kom-basic;charset=utf-8"],
        [content.replace("räks", "räk\u00ads"), "text/plain;charset=utf-8"],
        [Buffer.from(content, "latin1"), "text/plain;charset=iso-8859-1"],
        [Buffer.from(content, "latin1"), null],
        [Buffer.from(content, "utf16le"), "text/plain;charset=utf-16le"],
      ]
    ) stored.unshift(await bo.write(bytes, { to: [conf], contentType }));

    await bothWays(world, asa, async (api) => {
      for (
        const q of [
          "räksmörgås",
          "RÄKSMÖRGÅS",
          "räksmörgås".normalize("NFD"),
          "räk*".normalize("NFD"),
          "“på café”",
          "”på café”",
          "„PÅ CAFÉ“",
          "‘café’",
          '"en räk* på"',
          "\u00a0lunch\u200b ö ",
        ]
      ) assert.deepEqual(await find(api, { q }), stored, q);
      for (const q of ["raksmorgas", "cafe", "o", "räk", "smörgås", "“café på”", '"lunch en"']) {
        assert.deepEqual(await find(api, { q }), [], q);
      }
    });
  },
);

komTest("nothing but quotes and a star is syntax", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const write = (content, contentType) => bo.write(content, { to: [conf], contentType });
  const plain = await write("Kaffe\nte och kaka");
  const odd = await write("Te OR kaffe\nsubject: (NOT near) 2*3 Straße ΟΔΟΣ İzmir ☕️mugg");
  const picture = await write("Semester\nkaka", "image/png");

  await bothWays(world, asa, async (api) => {
    for (
      const [q, expected] of [
        ["te OR kaffe", [odd]],
        ["kaffe NOT kaka", []],
        ["NEAR(te kaffe)", [odd]],
        ["subject:kaffe", [odd]],
        ["-kaka ^te", [plain]],
        ['"kaka te', [plain]],
        ['"kaka te" "', []],
        ["2*3", [odd]],
        ["STRASSE οδοσ izmir mugg", [odd]],
        ["kaka", [plain]],
        ["semester", [picture]],
      ]
    ) assert.deepEqual(await find(api, { q }), expected, q);
  });
});

komTest("a snippet is one line of plain text around the first match", async (world) => {
  const { bo, conf, api } = await world.cast();
  const snippetOf = async (content, query = { q: "nål" }) => {
    const text_nos = await bo.write(content, { to: [conf] });
    return (await api.get(pathOf({ ...query, text_nos }))).texts[0].snippet;
  };
  assert.equal(await snippetOf("Hö\nEn <b>NÅL</b>\n\tlåg\0där"), "En <b>NÅL</b> låg där");
  assert.equal(await snippetOf("En nål\nHö"), "En nål");
  assert.equal(await snippetOf("En nål\nHö", { subject: "nål" }), undefined);
  const hay = "ho\u0308stra\u030a ß ".repeat(100);
  assert.match(await snippetOf(`Hö\n${hay}nål ${hay}`), /^…[^…]{45,60} nål [^…]{120,140}(å|ß)…$/);
  for (const gap of ["", "."]) {
    const snippet = await snippetOf(`Hö\n${"🦐".repeat(99)}${gap}nål${gap}${"🦐".repeat(99)}`);
    assert.ok(snippet.isWellFormed() && snippet.includes("nål"), snippet);
  }
});

Deno.test("stored bytes give the same words for as long as WORD_RULES is the same", () => {
  const text = "Ämne\nRäksmörgås, STRASSE ß ΟΔΟΣ так 日本語 a\u030a e-post 42 r{ksm|rg}s";
  const samples = [
    Uint8Array.from(range(256)),
    ...["utf8", "latin1", "utf16le"].map((as) => Buffer.from(text, as)),
  ];
  const charsets =
    "utf-8 us-ascii iso-8859-1 iso-8859-15 windows-1252 koi8-r ibm437 utf-16 x-unknown";
  const hash = createHash("sha256");
  for (const parameter of ["", ...charsets.split(" ").map((charset) => `;charset=${charset}`)]) {
    for (const stored of samples) {
      const { subject, body } = decodeContent(stored, parseContentType(`text/plain${parameter}`));
      hash.update(`${wordsOf(subject)}\n${wordsOf(body)}\n`);
    }
  }
  // If the words have changed, raise WORD_RULES, so that indexes are rebuilt. Then change both here.
  assert.deepEqual([WORD_RULES, hash.digest("hex").slice(0, 12)], [1, "323ded2c763a"]);
});
