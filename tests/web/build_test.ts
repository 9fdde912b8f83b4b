import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { generate, GENERATED } from "../../tools/web/build.ts";
import { ROOT } from "../support/programs.ts";

const built = await Deno.readTextFile(GENERATED);

Deno.test("the built files are those of the source", async () => {
  assert.ok(await generate() === built, "web/generated/ is stale. Run `deno task web`.");
});

Deno.test("the client imports nothing of the gateway but the SDK and the rules of filters", () => {
  const sources = readdirSync(join(ROOT, "web"), { recursive: true })
    .filter((file) => /\.tsx?$/.test(file)).map((file) => join("web", file));
  const outside = sources.flatMap((file) =>
    [...readFileSync(join(ROOT, file), "utf8").matchAll(/(?:from |import\(?\s*)"(\.[^"]+)"/g)]
      .map(([, target]) => join(dirname(file), target))
  ).filter((target) => !target.startsWith("web/"));
  assert.deepEqual(
    [...new Set(outside)],
    ["mod", "filters", "preferences"].map((name) => `lib/sdk/${name}.ts`),
  );
});
