import assert from "node:assert/strict";
import { confType } from "../../lib/protocol/types.ts";
import { cutLinks, keptTest, query, statusesOf } from "../support/keeping.ts";
import { until } from "../support/waiting.ts";

const SECRET = { ...confType.none, rd_prot: 1, secret: 1, letterbox: 1 };

/** Restores the server to before Åsa was created, and gives her number and password to Cia. */
async function replaceAsa(world, openSessions, prepareCia) {
  const restore = await world.lyskomd.backUp();
  const asa = await world.actor("Åsa");
  const sessions = await openSessions(asa);
  const { creation_time } = await asa.call("get-conf-stat", { conf_no: asa.persNo });
  await until(async () => await asa.call("get-time") > creation_time);
  const { target } = world.relay;
  world.relay.target = { host: "127.0.0.1", port: 1 };
  await restore();
  const cia = await world.actor("Cia");
  assert.equal(cia.persNo, asa.persNo);
  await prepareCia?.(cia);
  world.relay.sent = "";
  world.relay.target = target;
  return { cia, sessions };
}

keptTest("a stranger who has the person's number is not sent the password", async (world) => {
  const { cia, sessions: [connected, dormant] } = await replaceAsa(world, async (asa) => {
    const dormant = await world.session(asa);
    await world.restartGateway([dormant]);
    const connected = await world.session(asa);
    await asa.call("send-message", { recipient: asa.persNo, message: "For Åsa" });
    await connected.get("texts/marks/");
    return [connected, dormant];
  });
  assert.deepEqual(await statusesOf(connected), [401]);
  assert.deepEqual(world.relay.calls(62), []);
  await until(() => world.log.includes("kept-session-logged-out"));

  await connected.login(cia);
  assert.equal((await connected.get("persons/current/sessions/")).sessions.length, 1);
  const stream = await connected.listen("?after=0");
  await cia.call("send-message", { recipient: cia.persNo, message: "For Cia" });
  assert.equal((await stream.next("send-message")).text, "For Cia");

  assert.deepEqual(await statusesOf(dormant), [401]);
  assert.deepEqual([world.relay.calls(62).length, query(world, "SELECT 1 FROM records").length], [
    1,
    1,
  ]);
});

keptTest("nor is a stranger whose letterbox is secret", async (world) => {
  const { sessions } = await replaceAsa(
    world,
    async (asa) => [await world.session(asa)],
    (cia) => cia.call("set-conf-type", { conf_no: cia.persNo, type: SECRET }),
  );
  assert.deepEqual([await statusesOf(...sessions), world.relay.calls(62)], [[401], []]);
});

keptTest(
  "a person whose letterbox is secret comes back while the server stays up",
  async (world) => {
    const asa = await world.actor("Åsa");
    await asa.call("set-conf-type", { conf_no: asa.persNo, type: SECRET });
    const { boot_time } = await asa.call("get-boottime-info");
    await until(async () => await asa.call("get-time") > boot_time);
    const api = await world.session(asa);
    await cutLinks(world, api);
    assert.deepEqual(await statusesOf(api), [200]);
    await world.restartGateway([api]);
    assert.equal((await api.get("persons/current/sessions/")).sessions.length, 1);
  },
);
