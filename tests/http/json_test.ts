import * as fc from "fast-check";
import assert from "node:assert/strict";
import { readJson } from "../../lib/http/json.ts";
import { check } from "../support/arbitraries.ts";

Deno.test("trailing commas are forgiven, and what looks like one in a string is left", () => {
  const text = fc.string({ unit: fc.constantFrom(...',]}[{"\\ \n') });
  check(fc.property(fc.array(text, { minLength: 1 }), text, (items, name) => {
    const json = `{${JSON.stringify(name)}: [${items.map((it) => JSON.stringify(it))} ,\n],}`;
    assert.deepEqual(readJson(json).value, { [name]: items });
  }));
});

Deno.test("a comma that follows no value is refused, and so is a long unfinished string", () => {
  for (const json of ["[,]", "{ ,}", "[1,,]", `["${'\\"'.repeat(2 ** 20)}`]) {
    assert.throws(() => readJson(json), { errorName: "bad-json" });
  }
});
