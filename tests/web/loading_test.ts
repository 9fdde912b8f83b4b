import assert from "node:assert/strict";
import { PagedList } from "../../web/core/loading.ts";

Deno.test("a list passes empty pages, and keeps its rows through a failure", async () => {
  const pages = {
    start: { items: [], next: "a" },
    a: { items: [1], next: "b" },
    b: { items: [2] },
  };
  let isDown = false;
  const list = new PagedList((cursor = "start") =>
    isDown ? Promise.reject(new Error("Down")) : Promise.resolve(pages[cursor])
  );
  await list.more();
  isDown = true;
  await list.more();
  assert.deepEqual([list.items.value, list.error.value.message], [[1], "Down"]);
  isDown = false;
  await list.more();
  pages.a.items = [0];
  await list.reload();
  assert.deepEqual([list.items.value, list.hasMore.value, list.error.value], [
    [0, 2],
    false,
    undefined,
  ]);
});
