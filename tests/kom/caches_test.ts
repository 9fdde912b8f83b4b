import * as fc from "fast-check";
import assert from "node:assert/strict";
import { ByteCache } from "../../lib/util/byte_cache.ts";
import { ContentCache } from "../../lib/kom/content_cache.ts";
import { Login } from "../../lib/kom/login.ts";
import { check } from "../support/arbitraries.ts";
import { pause, range } from "../support/waiting.ts";

Deno.test("a cache never holds more than its bound", () => {
  check(
    fc.property(
      fc.array(fc.tuple(fc.nat(20), fc.nat(6000)), { maxLength: 200, size: "max" }),
      (writes) => {
        const cache = new ByteCache(5000);
        for (const [key, bytes] of writes) {
          cache.set(key, bytes, bytes);
          const held = range(21).reduce((sum, other) => sum + (cache.get(other) ?? 0), 0);
          assert.ok(held <= cache.size && cache.size <= 5000);
          if (bytes < 4000) assert.equal(cache.get(key), bytes);
        }
      },
    ),
  );
});

Deno.test("an expired entry is not served, even before it is freed", async () => {
  const cache = new ByteCache(5000, 1);
  cache.set("key", "value", 5);
  await pause(5);
  assert.equal(cache.get("key"), undefined);
});

Deno.test("names and authors last at most 60 s", () => {
  const login = new Login(6);
  login.names.set(3, "Notices", 7);
  login.authors.set(1, 6, 0);
  login.prune(performance.now());
  assert.deepEqual([login.names.get(3), login.authors.get(1)], ["Notices", 6]);
  login.prune(performance.now() + 60_000);
  assert.deepEqual([login.names.size, login.authors.size], [0, 0]);
});

Deno.test("content is not served for another text that has got the same number", () => {
  const cache = new ContentCache(5000);
  const stat = { creation_time: new Date(1000), no_of_chars: 2 };
  cache.set(1, stat, Uint8Array.of(1, 2));
  assert.deepEqual(cache.get(1, { ...stat }), Uint8Array.of(1, 2));
  assert.equal(cache.get(1, { ...stat, creation_time: new Date(2000) }), undefined);
  assert.equal(cache.get(1, { ...stat, no_of_chars: 3 }), undefined);
});
