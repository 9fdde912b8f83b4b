import assert from "node:assert/strict";
import { rawBody } from "../../lib/api/fields.ts";
import { SchemaCatalogue } from "../../lib/http/openapi/json_schemas.ts";
import { ROUTES } from "../../routes/mod.ts";
import { newText } from "../support/api.ts";
import { komTest } from "../support/world.ts";

Deno.test("every string and array that a route takes has a bound", () => {
  const catalogue = new SchemaCatalogue();
  const [unbounded, bounded] = [[], []];
  function visit(reference, where) {
    const schema = catalogue.resolve(reference);
    if (["string", "array"].includes(schema.type) && !schema.enum && !schema.const) {
      (schema.maxLength ?? schema.maxItems ? bounded : unbounded).push(where);
    }
    for (const part of [schema.items ?? [], schema.anyOf ?? []].flat()) visit(part, where);
    for (const [name, field] of Object.entries(schema.properties ?? {})) {
      visit(field, `${where}.${name}`);
    }
  }
  for (const { name, query, body } of ROUTES) {
    for (const input of [query, body]) {
      if (input && input !== rawBody) visit(catalogue.convert(input), name);
    }
  }
  assert.deepEqual(unbounded, []);
  assert.ok(bounded.length > 20);
});

komTest("no long run of combining marks is normalised, wherever it is sent", async (world) => {
  const { api } = await world.cast();
  const marks = (count) => "\u0301".repeat(count) + "\u0323".repeat(count);
  const { normalize } = String.prototype;
  let longest = 0;
  String.prototype.normalize = function (form) {
    longest = Math.max(longest, this.length);
    return normalize.call(this, form);
  };
  try {
    for (const name of [marks(40_000), marks(8000)]) {
      await world.api().refused(400, /"client.name"/, "POST", "sessions/", {
        client: { name, version: "1" },
      });
      await api.expect(400, "POST", "messages/", { recipient: { conf_no: 0 }, text: name });
      await api.request(
        "POST",
        "texts/",
        newText({ subject: name, body: "", content_type: "image/png", content_encoding: "base64" }),
      );
      await api.request(
        "POST",
        "texts/",
        newText({ aux_items: [{ tag: "fast-reply", data: name }] }),
      );
    }
    const inUrl = encodeURIComponent(marks(300));
    for (
      const path of [
        `conferences/?name=${inUrl}`,
        `conferences/?contains=${inUrl}`,
        `texts/?q=${inUrl}`,
        `persons/current/user-area/${inUrl}`,
        `/${inUrl}/texts/1`,
      ]
    ) {
      await api.request("GET", path);
    }
  } finally {
    String.prototype.normalize = normalize;
  }
  assert.ok(longest > 0 && longest < 600, `${longest} characters`);
});

komTest("a list that is too long is refused before its items are looked at", async (world) => {
  const { api } = await world.cast();
  const million = Array(1_000_000).fill(1);
  await api.refused(
    400,
    /^Invalid "recipient_list": must have at most/,
    "POST",
    "texts/",
    newText({ recipient_list: million }),
  );
  let looked = 0;
  const spied = new Proxy(million, { get: (target, key) => (looked += key === "0", target[key]) });
  assert.ok(
    !ROUTES.find(({ name }) => name === "writeText").body.safeParse(
      newText({ recipient_list: spied }),
    ).success,
  );
  assert.equal(looked, 0);
});
