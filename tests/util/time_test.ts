import * as fc from "fast-check";
import assert from "node:assert/strict";
import { formatTime } from "../../lib/api/time.ts";
import { check } from "../support/arbitraries.ts";

Deno.test("a time is written as ISO 8601, in whole seconds", () => {
  const times = fc.date({ min: new Date("1900"), max: new Date("9999"), noInvalidDate: true });
  check(fc.property(times, (time) => {
    assert.equal(formatTime(time), `${time.toISOString().slice(0, 19)}Z`);
  }));
});
