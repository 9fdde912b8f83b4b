import assert from "node:assert/strict";
import { Router } from "../../lib/http/router.ts";
import { ROUTES } from "../../routes/mod.ts";
import { range } from "../support/waiting.ts";

Deno.test("URLPattern is asked once for all the paths that differ only in their numbers", () => {
  const router = new Router(ROUTES, "/2026");
  const groupsOf = (path) => router.match(path).map(({ groups }) => groups);
  const { exec } = URLPattern.prototype;
  let asked = 0;
  URLPattern.prototype.exec = function (url) {
    asked++;
    return exec.call(this, url);
  };
  try {
    for (const no of range(20_000)) {
      assert.deepEqual(groupsOf(`/2026/7/texts/${no}/comments/0${no}`), [{
        server: "7",
        text_no: `${no}`,
        comment_no: `0${no}`,
      }]);
    }
  } finally {
    URLPattern.prototype.exec = exec;
  }
  assert.equal(asked, 1);
  assert.deepEqual(groupsOf("/2026/k/persons/current/user-area/12"), [{
    server: "k",
    pers_no: "current",
    block: "12",
  }]);
  for (
    const path of [
      "/2027/7/texts/1",
      "/20261/texts/1",
      "/2026x/7/texts/1",
      "/2026",
      "/2026/7/texts/1x",
    ]
  ) assert.deepEqual(groupsOf(path), [], path);
});
