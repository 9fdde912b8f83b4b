import assert from "node:assert/strict";
import { FEW_CALLS, LargeReplies, SAME_CALLS_AT_ONCE } from "../../lib/client/large_replies.ts";
import { heavilyRemarked, heavyThread } from "../support/heavy.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

Deno.test("a crowd that makes one call waits for its first answer, or else for a while", async () => {
  const replies = new LargeReplies();
  const crowd = () => range(SAME_CALLS_AT_ONCE + 2).map(() => replies.admit("90 7"));
  for (const _call of range(FEW_CALLS)) assert.equal(replies.admit("90 7"), undefined);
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
  const waits = [];
  largeReplies.admit = () => new Promise((resolve) => waits.push(resolve));
  const read = api.request("GET", `textstats/${textNo + 1}`);
  await until(() => waits.length === 1);
  waits[0](false);
  await until(() => waits.length === 2);
  let answer;
  ask(`90 ${textNo}`).then((given) => answer = given);
  await until(() => answer);
  assert.deepEqual(world.relay.calls(90), [`${textNo}`]);
  waits[1](true);
  assert.equal((await read).status, 404);
});

komTest("a reply that is known to be large is not asked for until there is room", {
  relay: true,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const [textNo] = await heavilyRemarked(bo, conf, 1, 100);
  await api.get(`textstats/${textNo}`);
  const { store } = world.services;
  const other = store.limits.claim({}, store.get(api.id));
  other.resize(other.largest * 9 / 8);
  const { reply } = await world.arrival(() => api.get(`textstats/${textNo}`));
  await api.get("sessions/current/who-am-i");
  assert.equal(world.relay.calls(90).length, 1);
  other.release();
  await reply;
  assert.equal(world.relay.calls(90).length, 2);
});

komTest("a page's contents are asked for only as far as there is room for them", {
  relay: true,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const [root] = await heavyThread(bo, conf, 20);
  const { store } = world.services;
  const other = store.limits.claim({}, store.get(api.id));
  other.resize(other.largest * 9 / 8);
  const reply = api.get(`texts/${root}/thread`);
  await until(() => world.relay.calls(25).length > 0);
  await api.get("sessions/current/who-am-i");
  assert.ok(world.relay.calls(25).length < 5, `${world.relay.calls(25).length} contents`);
  other.release();
  assert.equal((await reply).texts.length, 20);
});
