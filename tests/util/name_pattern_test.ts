import assert from "node:assert/strict";
import * as fc from "fast-check";
import { NamePattern } from "../../lib/api/name_pattern.ts";
import { check } from "../support/arbitraries.ts";

const { pattern } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(
      "a",
      "b",
      ".",
      " ",
      "[ab]",
      "[^a]",
      "[a-c1]",
      "\\d",
      "\\w",
      "\\W",
      "\\s",
      "\\.",
      "\\(",
    ),
    fc.tuple(fc.constantFrom("(", "(?:"), tie("pattern")).map(([open, inner]) =>
      `${open}${inner})`
    ),
  ),
  piece: fc.oneof(
    {
      weight: 5,
      arbitrary: fc.tuple(
        tie("atom"),
        fc.constantFrom("", "", "*", "+", "?", "+?", "{2}", "{0,2}", "{1,}"),
      ).map((parts) => parts.join("")),
    },
    fc.constantFrom("^", "$", "\\b"),
  ),
  pattern: fc.array(fc.array(tie("piece"), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((branches) => branches.map((pieces) => pieces.join("")).join("|")),
}));

const texts = fc.array(fc.string({ unit: fc.constantFrom(..."aab1 .("), maxLength: 5 }), {
  minLength: 8,
});

Deno.test("a pattern matches what the platform's does", async () => {
  await check(
    fc.property(pattern, texts, (inner, samples) => {
      for (const source of [inner, `^(${inner})$`]) {
        const [ours, theirs] = [new NamePattern(source), new RegExp(source)];
        for (const text of samples) {
          assert.equal(ours.test(text), theirs.test(text), `${source} on ${text}`);
        }
      }
    }),
    400,
  );
});

Deno.test("å, ä and ö are letters of a word", () => {
  const matches = (source, text) => new NamePattern(source).test(text);
  assert.deepEqual(
    [
      matches("^\\w+$", "Räkor"),
      matches("^[\\w ]+$", "Å ö"),
      matches("\\W", "å"),
      matches("\\bkor", "Räkor"),
      matches("\\bå\\b", "en å här"),
    ],
    [true, true, false, false, true],
  );
});

Deno.test("a class holds the same Latin-1 characters alone, in brackets and negated", () => {
  for (const [name, members] of [["w", /[\wÀ-ÖØ-öø-ÿ]/], ["s", /\s/], ["d", /\d/]]) {
    const other = name.toUpperCase();
    const forms = [`\\${name}`, `[\\${name}]`, `[^\\${other}]`];
    const opposites = [`\\${other}`, `[\\${other}]`, `[^\\${name}]`];
    for (const source of [...forms, ...opposites]) {
      const pattern = new NamePattern(source);
      for (let code = 0; code < 256; code++) {
        const text = String.fromCharCode(code);
        const expected = members.test(text) === forms.includes(source);
        assert.equal(pattern.test(text), expected, `${source} on ${code}`);
      }
    }
  }
});
