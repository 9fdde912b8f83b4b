import assert from "node:assert/strict";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const statusOf = async (api) => (await api.request("GET", "healthz")).status;
const gaugeOf = async (api) =>
  /^httpkom_lyskom_up\{server="kom"\} (.*)/m.exec((await api.request("GET", "/metrics")).text)[1];

komTest(
  "a server's health follows it down and up, and the gateway's own does not",
  async (world) => {
    const api = world.api();
    assert.deepEqual([await gaugeOf(api), await api.get("healthz")], ["1", { status: "ok" }]);
    await world.lyskomd.restart(async () => {
      await until(async () => await statusOf(api) === 503);
      assert.equal(await gaugeOf(api), "0");
      await api.get("/healthz");
    });
    await until(async () => await statusOf(api) === 200);
    assert.deepEqual([await gaugeOf(api), await world.openSessions()], ["1", 0]);
  },
);

komTest("health costs one call every few seconds, and notices a silent server", {
  relay: true,
}, async (world) => {
  const api = world.api();
  const start = performance.now();
  await times(50, () => statusOf(api));
  assert.equal(world.relay.calls(120).length, 1);
  world.relay.sent = "";
  for (const _ of range(25)) {
    assert.deepEqual([await statusOf(api), await gaugeOf(api)], [200, "1"]);
  }
  world.relay.strand();
  await until(async () => (await times(10, () => statusOf(api))).includes(503));
  const calls = world.relay.sent.trim().split("\n").length;
  assert.ok(calls <= (performance.now() - start) / 3000, `${calls} calls`);
  assert.equal(await gaugeOf(api), "0");
  world.passTime(30);
  await until(async () => await statusOf(api) === 200);
});
