import assert from "node:assert/strict";
import { keptTest, logIn, statusesOf } from "../support/keeping.ts";
import { times, until } from "../support/waiting.ts";

const MARKS = "texts/marks/";
const sessionOf = (world, { id }) => world.services.store.get(id);
const monitorOf = (world) => world.services.store.upstreams.get("kom").monitor;

async function invisibleSession(world, person) {
  const api = await world.session();
  await logIn(api, person, { invisible: true });
  return api;
}

keptTest("a session that is thrown out stays out: busy, idle, visible or not", async (world) => {
  const { asa, api: bystander } = await world.cast();
  const sessions = await times(20, async (index) => {
    const api = await (index % 2 ? invisibleSession(world, asa) : world.session(asa));
    let requests = 0;
    const work = async () => {
      while ((await api.request("GET", MARKS)).status === 200) requests++;
    };
    const working = index < 16 && times(3, work);
    await until(() => !working || requests > 5);
    await asa.call("disconnect", { session_no: api.sessionNo });
    await working;
    await until(() => !sessionOf(world, api));
    return api;
  });
  assert.equal(world.relay.calls(62).length, 21);
  await world.restartGateway([bystander, ...sessions]);
  assert.deepEqual(await statusesOf(bystander, ...sessions), [200, ...Array(20).fill(403)]);
});

keptTest("a member cannot disconnect the monitor", async (world) => {
  const { asa } = await world.cast();
  const everyone = { want_visible: true, want_invisible: true, active_last: 0 };
  const [monitor] = (await asa.call("who-is-on-dynamic", everyone)).filter(({ person }) => !person);
  const its = { session_no: monitor.session };
  assert.match(await asa.call("get-client-name", its), /monitor/);
  await assert.rejects(asa.call("disconnect", its), { kind: "permission-denied" });
});

keptTest("it stays out if the gateway stops at that moment", async (world) => {
  const asa = await world.actor("Åsa");
  const api = await invisibleSession(world, asa);
  const { link } = sessionOf(world, api);
  await asa.call("disconnect", { session_no: api.sessionNo });
  await until(() => link.closed);
  await world.restartGateway([api]);
  assert.deepEqual(await statusesOf(api), [403]);
});

keptTest("it stays out if it is thrown out as it comes back", async (world) => {
  const asa = await world.actor("Åsa");
  const api = await invisibleSession(world, asa);
  await world.restartGateway([api]);
  await world.api().get("healthz");
  // The link is closed while its login awaits the reply.
  world.relay.cutsAll = false;
  world.relay.loseReplyTo(62);
  assert.deepEqual(await statusesOf(api), [403]);
});

keptTest(
  "it stays out if the monitor's first try failed as the server came back",
  async (world) => {
    const asa = await world.actor("Åsa");
    const api = await invisibleSession(world, asa);
    await world.restartGateway([api]);
    const { target } = world.relay;
    let connections = 0;
    Object.defineProperty(world.relay, "target", {
      // The relay reads it twice for each connection, and the monitor's is the first.
      get: () => connections++ < 2 ? { host: "127.0.0.1", port: 1 } : target,
    });
    const { session_no } = await api.get("sessions/current/who-am-i");
    await asa.call("disconnect", { session_no });
    assert.deepEqual(await statusesOf(api), [403]);
  },
);

keptTest("a session comes back if the monitor is cut a moment after its link", async (world) => {
  await world.api().get("healthz");
  const { api } = await world.cast();
  const [monitors, links] = [...world.relay.sockets];
  // The monitor's connection is cut when the gateway has seen the link close.
  const { link } = sessionOf(world, api);
  const { onClose } = link.listener;
  link.listener.onClose = (reason) => {
    onClose(reason);
    setTimeout(() => monitors.close(), 20);
  };
  links.close();
  await until(() => link.closed);
  assert.deepEqual(await statusesOf(api), [200]);
});

keptTest(
  "a link that learns late of a broken network comes back, and is watched again",
  async (world) => {
    await world.api().get("healthz");
    const asa = await world.actor("Åsa");
    const [late, quiet] = [await invisibleSession(world, asa), await invisibleSession(world, asa)];
    const [monitors, lates] = [...world.relay.sockets];
    const { openedAt } = monitorOf(world);
    world.relay.strand([lates]);
    monitors.close();
    await until(() => monitorOf(world).openedAt > openedAt);
    const { link } = sessionOf(world, late);
    lates.close();
    await until(() => link.closed);
    assert.deepEqual(await statusesOf(late), [200]);

    await until(() => sessionOf(world, quiet).link.answeredAt > monitorOf(world).openedAt);
    await asa.call("disconnect", { session_no: quiet.sessionNo });
    await until(() => !sessionOf(world, quiet));
  },
);

keptTest("sessions come back after the server is shut down in order", async (world) => {
  const { asa, api } = await world.cast();
  const hidden = await invisibleSession(world, asa);
  Deno.kill(world.lyskomd.pid, "SIGTERM");
  await until(() => [api, hidden].every((each) => sessionOf(world, each).link.closed));
  await until(() =>
    Deno.readTextFile(`/proc/${world.lyskomd.pid}/cmdline`).then((line) => !line, () => true)
  );
  await world.lyskomd.crash();
  assert.deepEqual(await statusesOf(api, hidden), [200, 200]);
});

keptTest("a kept session with no stream finds out that its link is dead", async (world) => {
  const { asa, bo, api } = await world.cast();
  const { link } = sessionOf(world, api);
  world.relay.strand();
  world.passTime(30);
  world.passTime(90);
  assert.ok(link.closed);
  await until(() => !sessionOf(world, api).link.closed);
  await bo.call("send-message", { recipient: asa.persNo, message: "Hej" });
  assert.equal((await (await api.listen()).next("send-message")).text, "Hej");
});
