import assert from "node:assert/strict";
import { ServerCache } from "../../lib/kom/server_cache.ts";

Deno.test("a shared author is asked for once, and again after a refusal or a restart", async () => {
  const cache = new ServerCache(0);
  const given = (author) => cache.sharedAuthorOf(7, () => Promise.resolve(author));
  assert.deepEqual(await Promise.all([given(undefined), given(6)]), [undefined, 6]);
  assert.equal(await given(8), 6);
  cache.onRestart();
  assert.deepEqual(await Promise.all([given(8), given(9)]), [8, 8]);
});
