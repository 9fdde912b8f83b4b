import assert from "node:assert/strict";
import { ROUTES } from "../../routes/mod.ts";
import { ROOT, run } from "../support/programs.ts";

Deno.test("every route has a name of its own, and a kind for each parameter", () => {
  assert.equal(new Set(ROUTES.map(({ name }) => name)).size, ROUTES.length);
  for (const { path, params = {} } of ROUTES) {
    assert.deepEqual(
      Object.keys(params).sort(),
      (path.match(/(?<=\{)(?!server)\w+/g) ?? []).sort(),
      path,
    );
  }
});

Deno.test("a path parameter has the type that its route declares, and must be declared", async () => {
  const { code, output } = await run([
    Deno.execPath(),
    "check",
    "-q",
    `${ROOT}/tests/fixtures/route_types.ts`,
  ]);
  assert.equal(code, 0, output);
});

Deno.test("the released operation ids are still there", async () => {
  const { openApiDocument } = await import("../../lib/http/openapi/document.ts");
  const { paths } = openApiDocument(ROUTES, { servers: [{ id: "kom" }] });
  const released = JSON.parse(await Deno.readTextFile(`${ROOT}/tests/fixtures/operation-ids.json`));
  for (const [operation, id] of Object.entries(released)) {
    const [method, path] = operation.split(" ");
    assert.equal(paths[path][method].operationId, id);
  }
});
