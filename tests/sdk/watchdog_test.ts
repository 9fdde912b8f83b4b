import assert from "node:assert/strict";
import { Watchdog } from "../../lib/sdk/waiting.ts";

Deno.test("a caller's signal aborts a call until it has ended, and a body after that", () => {
  const outer = new AbortController();
  const [running, ended, unread] = [1, 2, 3].map(() => new Watchdog(undefined, outer.signal));
  const body = new ReadableStream();
  running.feed();
  ended.stop();
  unread.stop(body);
  outer.abort("left");
  const late = new Watchdog(undefined, outer.signal);
  const all = [running, ended, unread, late];
  assert.deepEqual(all.map(({ signal }) => signal.reason), ["left", undefined, "left", "left"]);
  for (const watchdog of all) watchdog.stop();
});
