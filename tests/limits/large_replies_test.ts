import assert from "node:assert/strict";
import { LargeReplies, SAME_CALLS_AT_ONCE } from "../../lib/client/large_replies.ts";
import { heavilyRemarked } from "../support/heavy.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

Deno.test("a crowd that makes one call waits for its first answer, or else for a while", async () => {
  const replies = new LargeReplies();
  const crowd = () => range(SAME_CALLS_AT_ONCE + 2).map(() => replies.admit("90 7"));
  const waiting = crowd().filter(Boolean);
  assert.deepEqual([waiting.length, replies.admit("90 8")], [2, undefined]);
  replies.note("90 7", 100);
  assert.deepEqual(await Promise.all(waiting), [true, true]);
  assert.deepEqual(await Promise.all(crowd().filter(Boolean)), [false, false]);
  assert.equal(replies.admit("90 7"), undefined);
});

komTest("a crowd's reads are held back for the first answer, but not a WebSocket's calls", {
  relay: true,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\nb", { to: [conf] });
  const { ask } = await api.socket();
  const { largeReplies } = world.services.store.upstreams.get("kom");
  const { admit } = largeReplies;
  const waits = [];
  largeReplies.admit = (line) => waits[waits.push(admit.call(largeReplies, line)) - 1];
  const release = world.relay.hold();
  const reads = times(40, () => api.get(`textstats/${textNo}`));
  await until(() => waits.length >= 40);
  assert.ok(waits.some(Boolean));
  const calls = [ask(`90 ${textNo}`), ask("56")];
  await until(() => world.relay.calls(56).length === 2);
  assert.match(world.relay.sent, new RegExp(` 90 ${textNo}\\n *\\d+ 56\\n`));
  release();
  await Promise.all([reads, ...calls]);
});

komTest("a reply that is known to be large is not asked for until there is room", {
  relay: true,
  options: { memoryBudget: 32 * 2 ** 20 },
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const [textNo] = await heavilyRemarked(bo, conf, 1, 100);
  await api.get(`textstats/${textNo}`);
  const before = world.relay.calls(90).length;
  await times(8, () => api.get(`textstats/${textNo}`));
  assert.equal(world.relay.calls(90).length - before, 8);
});
