import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const ROOT = join(import.meta.dirname, "..");

/** A part may import from itself and from those after it. */
const LAYERS = [
  "demo.ts",
  "lib/sandbox",
  "launcher.ts",
  "main.ts",
  "lib/command",
  "mod.ts",
  "routes",
  "lib/gateway.ts",
  "lib/own_server",
  "lib/http",
  "lib/joining",
  "lib/administration",
  "lib/push",
  "lib/search",
  "lib/posting",
  "lib/sessions",
  "lib/storage",
  "lib/config",
  "lib/observe",
  "lib/kom",
  "lib/client",
  "lib/sdk",
  "lib/api",
  "lib/protocol",
  "lib/util",
  "lib/version.ts",
];

const layerOf = (file) =>
  LAYERS.findIndex((layer) => file === layer || file.startsWith(`${layer}/`));

const IMPORTS = new Map(
  [
    ...readdirSync(ROOT),
    ...["lib", "routes"].flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file))
    ),
  ].filter((file) => file.endsWith(".ts")).map((file) => {
    const found = readFileSync(join(ROOT, file), "utf8").matchAll(
      /(?:from |import\()"(\.[^"]+\.ts)"/g,
    );
    return [file, [...found].map(([, target]) => join(dirname(file), target))];
  }),
);

Deno.test("imports run one way", () => {
  assert.ok(IMPORTS.get("mod.ts").includes("lib/gateway.ts"));
  for (const [file, targets] of IMPORTS) {
    assert.ok(layerOf(file) >= 0, `${file} is in no layer`);
    for (const target of targets) {
      assert.ok(layerOf(target) >= layerOf(file), `${file} imports ${target}`);
    }
  }
});

Deno.test("no file imports itself, however indirectly", () => {
  const cleared = new Set();
  const visit = (file, trail) => {
    assert.ok(!trail.includes(file), [...trail, file].join(" → "));
    if (!cleared.has(file)) IMPORTS.get(file).forEach((target) => visit(target, [...trail, file]));
    cleared.add(file);
  };
  for (const file of IMPORTS.keys()) visit(file, []);
});

function filesMatching(pattern, ...folders) {
  return [...IMPORTS.keys()].filter((file) =>
    folders.some((folder) => file.startsWith(folder)) &&
    pattern.test(readFileSync(join(ROOT, file), "utf8"))
  );
}

Deno.test("each part keeps to what it may know", () => {
  assert.ok(filesMatching(/\.link\b/, "lib/sessions/").length > 0);
  assert.deepEqual({
    reachesTheLink: filesMatching(/\.link\b/, "routes/", "lib/http/", "lib/search/"),
    namesAFlag: filesMatching(/ \(--[a-z]+-/, "lib/client/", "lib/protocol/", "lib/util/"),
    usesDeno: filesMatching(/\bDeno\./, "lib/api/"),
    hasModuleState: filesMatching(
      /^(let |const .*= new (LRUCache|(Weak)?(Map|Set)(<.*>)?\(\)))/m,
      "lib/",
      "routes/",
      // The SDK's state belongs to a page, not to a gateway.
    ).filter((file) => !file.startsWith("lib/sdk/")),
  }, { reachesTheLink: [], namesAFlag: [], usesDeno: [], hasModuleState: [] });
});

const sourceOf = (file) => readFileSync(join(ROOT, file), "utf8");

Deno.test("of the domain code, only paging knows what anything takes of memory", () => {
  const owners = ["lib/util/budget.ts", "lib/util/meter.ts"];
  const importers = [...IMPORTS].filter(([file, targets]) =>
    /^(lib\/(kom|search)|routes)\//.test(file) && targets.some((target) => owners.includes(target))
  );
  assert.deepEqual(importers.map(([file]) => file), ["lib/kom/paging.ts"]);

  // The rest reaches a request through these two files, so their types must give out no size.
  const givingNumbers = (file) =>
    sourceOf(file).matchAll(
      /^(?:export \w+| ) (?:get |readonly )?(\w+)(?:\(.*\))?\??(?:: number| = \d)/gm,
    )
      .map(([, name]) => name).toArray();
  assert.deepEqual(givingNumbers("lib/kom/kom.ts"), ["knownAuthorOf"]);
  assert.deepEqual(givingNumbers("lib/kom/paging.ts"), ["batchSize"]);
});

Deno.test("no two exported types share a name", () => {
  const names = [...IMPORTS.keys()].filter((file) => !file.includes("/generated/")).flatMap((
    file,
  ) =>
    sourceOf(file).match(/(?<=^export (?:abstract )?(?:class|enum|interface|type) )\w+/gm) ?? []
  );
  // The SDK has released these two names, and Protocol A's client has released `ReplyOf` too.
  assert.deepEqual(names.filter((name, at) => names.indexOf(name) !== at).sort(), [
    "ReplyOf",
    "Session",
  ]);
});
