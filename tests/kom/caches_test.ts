import assert from "node:assert/strict";
import { ContentCache } from "../../lib/kom/content_cache.ts";
import { Login } from "../../lib/kom/login.ts";
import { Recent } from "../../lib/kom/recent.ts";
import { pause, range } from "../support/waiting.ts";

Deno.test("the caches hold no more than their bounds, and keep the latest", () => {
  const [cache, login] = [new ContentCache(50_000), new Login(6, new Recent())];
  for (const key of range(5000)) {
    cache.set(key, { creation_time: new Date() }, new Uint8Array(1000));
    login.names.set(key, "x".repeat(6000));
  }
  const [texts, names] = [
    range(5000).filter((key) => cache.mayHave(key)),
    range(5000).filter((key) => login.names.get(key)),
  ];
  assert.ok(texts.length * 1000 <= 50_000 && names.length * 6000 <= 16 * 2 ** 20);
  assert.deepEqual([texts.at(-1), names.at(-1)], [4999, 4999]);
});

Deno.test("names and authors last at most 60 s, however often they are read", async () => {
  const login = new Login(6, new Recent());
  login.names.set(3, "Notices");
  login.authors.set(1, 6);
  const start = performance.now();
  const after = async (ms) => {
    // The cache reads the clock at most once a millisecond.
    await pause(3);
    performance.now = () => start + ms;
    try {
      return [login.names.get(3), login.authors.get(1)];
    } finally {
      delete performance.now;
    }
  };
  assert.deepEqual([await after(0), await after(30_000), await after(60_001)], [["Notices", 6], [
    "Notices",
    6,
  ], [undefined, undefined]]);
  await pause(3);
});

Deno.test("content is not served for another text that has got the same number", () => {
  const cache = new ContentCache(5000);
  const stat = { creation_time: new Date(1000), no_of_chars: 2 };
  cache.set(1, stat, Uint8Array.of(1, 2));
  assert.deepEqual(cache.get(1, { ...stat }), Uint8Array.of(1, 2));
  assert.equal(cache.get(1, { ...stat, creation_time: new Date(2000) }), undefined);
  assert.equal(cache.get(1, { ...stat, no_of_chars: 3 }), undefined);
});
