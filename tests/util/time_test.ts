import assert from "node:assert/strict";
import { formatTime } from "../../lib/api/time.ts";

Deno.test("a time is written as ISO 8601, in whole seconds", () => {
  assert.equal(formatTime(new Date(999)), "1970-01-01T00:00:00Z");
  assert.equal(formatTime(new Date("2004-02-29T23:59:59+01:00")), "2004-02-29T22:59:59Z");
});
