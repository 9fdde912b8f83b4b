import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const BLOCK = "persons/current/user-area/web";

komTest("a link that goes silent in the middle of a save is closed, and the person's saves go on", {
  relay: true,
}, async (world) => {
  const { asa, api } = await world.cast();
  world.relay.onSend = () =>
    world.relay.calls(57).length > 0 && (world.relay.onSend = undefined, world.relay.strand());
  const stuck = api.refused(502, /gone silent.*may have happened/, "PUT", BLOCK, "1");
  await until(() => !world.relay.onSend);
  world.passTime(60);
  assert.equal(await world.openSessions(), 1);
  world.passTime(90);
  await stuck;
  const other = await world.session(asa);
  await other.expect(204, "PUT", BLOCK, "2");
  assert.equal(await other.get(BLOCK), 2);
});

komTest(
  "only a link under an open stream gets a heartbeat, which finds it dead",
  { relay: true },
  async (world) => {
    const { asa, api } = await world.cast();
    await world.session(asa);
    const stream = await api.listen();
    world.relay.sent = "";
    world.passTime(30);
    await api.get("sessions/current/who-am-i");
    assert.equal(world.relay.calls(35).length, 1);
    world.relay.strand();
    world.passTime(30);
    world.passTime(90);
    assert.match((await stream.next("closed")).reason, /gone silent/);
    assert.equal(await world.openSessions(), 1);
  },
);
