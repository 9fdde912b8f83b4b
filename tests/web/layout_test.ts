// The web client's layout, as docs/architecture.md gives it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support/programs.ts";

const WEB = join(ROOT, "web");

/** A part may import from itself and from those after it. Each feature is a part of its own. */
const LAYERS = ["main.tsx", "features.ts", "features", "text", "ui", "data", "core", "sdk.ts"];

const SOURCES = new Map(
  readdirSync(WEB, { recursive: true }).filter((file) => /\.tsx?$/.test(file))
    .map((file) => [file, readFileSync(join(WEB, file), "utf8")]),
);

const importsOf = (file, pattern = /(?:from |import\(\s*)"(\.[^"]+)"/g) =>
  [...SOURCES.get(file).matchAll(pattern)].map(([, target]) => join(dirname(file), target))
    .filter((target) => SOURCES.has(target));

const partOf = (file) => file.split("/")[0];
const featureOf = (file) => /^features\/(\w+)/.exec(file)?.[1];

Deno.test("the web client's imports run one way, and no feature imports another", () => {
  assert.ok(importsOf("features/reading/reader.tsx").includes("data/reading.ts"));
  const wrong = [...SOURCES.keys()].flatMap((file) => {
    // The service worker shares only `core` with the page.
    const from = LAYERS.indexOf(partOf(file) === "worker" ? "core" : partOf(file));
    assert.ok(from >= 0, `${file} is in no layer`);
    return importsOf(file).filter((target) =>
      partOf(target) !== partOf(file)
        ? LAYERS.indexOf(partOf(target)) < from
        : featureOf(target) !== featureOf(file)
    ).map((target) => `${file} imports ${target}`);
  });
  assert.deepEqual(wrong, []);
});

Deno.test("no file of the web client imports itself, however indirectly", () => {
  const cleared = new Set();
  function visit(file, trail) {
    assert.ok(!trail.includes(file), [...trail, file].join(" → "));
    if (cleared.has(file)) return;
    for (const target of importsOf(file, /^(?:import|export) (?!type )[^;]*from "(\.[^"]+)"/gm)) {
      visit(target, [...trail, file]);
    }
    cleared.add(file);
  }
  for (const file of SOURCES.keys()) visit(file, []);
});

Deno.test("only web/data/ touches the session and the storage, and only sync.ts the events", () => {
  const matching = (pattern) =>
    [...SOURCES].filter(([, text]) => pattern.test(text.replace(/\/\*[^]*?\*\/|\/\/ .*/g, "")))
      .map(([file]) => file).sort();
  const outsideData = (files) => files.filter((file) => partOf(file) !== "data");
  const session = matching(/\.session\b|\{[^{}"]*\bsession\b[^{}"]*\}(: User| = user)|\bconnect\(/);
  const storage = matching(/\b(localStorage|sessionStorage|indexedDB)\b|"idb"|\.database\b/);
  assert.ok(session.includes("data/texts.ts") && storage.includes("data/database.ts"));
  assert.deepEqual([outsideData(session), outsideData(storage)], [[], []]);
  // login.ts hears only that the session has ended.
  assert.deepEqual(matching(/\bsession\s*\.on\(/), ["data/login.ts", "data/sync.ts"]);
});
