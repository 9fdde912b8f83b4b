import assert from "node:assert/strict";
import { SOFTWARE } from "../support/api.ts";
import { keptTest } from "../support/keeping.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const WHO_AM_I = "sessions/current/who-am-i";
const FOUR_PLACES = { options: { maxSessions: 4 } };

const statusesOf = (sessions) =>
  Promise.all(sessions.map(async (api) => (await api.request("GET", WHO_AM_I)).status));

komTest(
  "on a full server the longest idle session with no login ends",
  FOUR_PLACES,
  async (world) => {
    const member = await world.session(await world.actor("Bo"));
    const first = await world.session();
    const listener = await world.session();
    await listener.listen();
    const third = await world.session();
    await first.get(WHO_AM_I);
    const newcomer = await world.session();
    assert.deepEqual(await statusesOf([member, first, listener, third, newcomer]), [
      200,
      200,
      200,
      403,
      200,
    ]);
  },
);

keptTest("strangers who fill the server keep no kept session out", FOUR_PLACES, async (world) => {
  const { asa, api } = await world.cast();
  const leaving = await world.session(asa);
  await world.restartGateway([api, leaving]);
  // These addresses are only ever header values, from the range set aside for documentation.
  await times(20, (at) =>
    world.api().request("POST", "sessions/", SOFTWARE, {
      "X-Forwarded-For": `2001:db8:0:${at}::1`,
    }));
  assert.equal(await world.openSessions(), 4);
  assert.deepEqual((await api.get(WHO_AM_I)).person, asa.ref);
  await leaving.expect(204, "POST", "sessions/current/logout");
  assert.equal(await world.openSessions(), 4);
});
