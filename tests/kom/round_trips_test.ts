// Counts, not times: these guard the first table of docs/performance.md.

import assert from "node:assert/strict";
import { fillWorkload } from "../bench/workload.ts";
import { startCountingRelay } from "../support/relay.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

async function roundsOf({ relay }, action) {
  const before = relay.rounds;
  await action();
  return relay.rounds - before;
}

komTest(
  "each request takes as few round trips as its data allows",
  { relay: startCountingRelay },
  async (world) => {
    const { reader, requests } = await fillWorkload(world.lyskomd);
    const counted = {};
    for (const { name, path, holds } of requests) {
      const api = await world.session(reader);
      counted[name] = await roundsOf(
        world,
        async () => assert.ok(holds(await api.get(path)), name),
      );
    }
    assert.deepEqual(counted, {
      "memberships/unread/": 3,
      "100 memberships": 2,
      "A conference's 20 last texts": 4,
      "One text with comments": 3,
      "unread-texts?limit=20": 5,
      "A thread of 10 texts, depth 4": 6,
      "overview, 50 conferences": 2,
    });
  },
);

komTest("opening a session takes one round trip, and so does reading a text again", {
  relay: startCountingRelay,
}, async (world) => {
  const bo = await world.actor("Bo");
  const textNo = await bo.write("a\nb", { to: [3] });
  await bo.write("c\nd", { to: [3], commentTo: textNo });
  const api = world.api();
  assert.equal(await roundsOf(world, () => api.connect()), 1);
  await (await api.login(bo)).get(`texts/${textNo}`);
  const before = world.relay.calls.length;
  await api.get(`texts/${textNo}`);
  assert.deepEqual(world.relay.calls.slice(before), [`90 ${textNo}`]);
});

komTest("5,000 unread texts in one conference take two more round trips", {
  relay: startCountingRelay,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(5000, () => bo.write("a", { to: [conf] }));
  const list = async () =>
    assert.equal((await api.get("persons/current/memberships/unread/")).list[0].no_of_unread, 5000);
  assert.equal(await roundsOf(world, list), 5);
});
