import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { Api } from "../support/api.ts";
import { startKeepingProcess } from "../support/keeping.ts";
import { sparePort } from "../support/ports.ts";
import { findProgram, ROOT, scratchFolder, start } from "../support/programs.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const haproxy = findProgram("haproxy");
const WHO_AM_I = "sessions/current/who-am-i";

/** Runs the shipped configuration, with only its addresses and paths changed. */
async function startProxy(world, gateways, moreChanges = {}) {
  const folder = await scratchFolder(world);
  const port = sparePort();
  const changes = {
    "bind :8080": `bind 127.0.0.1:${port}`,
    ...Object.fromEntries(gateways.flatMap(({ url, websocketPort }, index) => [
      [`127.0.0.1:${5001 + index} `, `${new URL(url).host} `],
      [`127.0.0.1:${5001 + index}\n`, `${new URL(url).host}\n`],
      [`127.0.0.1:${5011 + index} `, `127.0.0.1:${websocketPort} `],
    ])),
    "/run/haproxy": folder,
    "log /dev/log": "log stdout format raw",
    "maxconn 8000": "maxconn 200",
    ...moreChanges,
  };
  const shipped = await Deno.readTextFile(`${ROOT}/deploy/haproxy.cfg`);
  await Deno.writeTextFile(
    `${folder}/cfg`,
    Object.entries(changes).reduce((text, change) => text.replaceAll(...change), shipped),
  );
  const startProcess = (...flags) =>
    world.keep(start([haproxy, "-db", "-f", `${folder}/cfg`, ...flags]));
  const proxy = Object.assign(startProcess(), { folder });
  proxy.reload = () => (startProcess("-sf", `${proxy.pid}`), proxy.ended);
  world.url = `http://127.0.0.1:${port}`;
  await until(() => world.api().get("/healthz").catch(() => false), "HAProxy");

  proxy.tell = async (command) => {
    const socket = await Deno.connect({ transport: "unix", path: `${folder}/admin.sock` });
    await socket.write(new TextEncoder().encode(`${command}\n`));
    return new Response(socket.readable).text();
  };
  return proxy;
}

/** Two gateways that keep sessions, and can be started again on their ports. */
function startGateways(world) {
  return times(2, async () => {
    const websocketPort = sparePort();
    const flags = ["--websocket-port", `${websocketPort}`];
    const gateway = await startKeepingProcess(world, world.lyskomd, { flags });
    return Object.assign(gateway, { websocketPort });
  });
}

const holds = async (gateway, { id }) =>
  (await new Api(gateway.url).request("GET", `${WHO_AM_I}?Httpkom-Connection=${id}`)).status ===
    200;

/** A logged-in session on each gateway, in their order. */
async function oneOnEach(world, gateways) {
  const person = await world.actor("Asa");
  const sessions = [await world.session(person), await world.session(person)];
  return await holds(gateways[0], sessions[0]) ? sessions : sessions.reverse();
}

const isDown = async (proxy) => /^gateways,one,.*,DOWN,/m.test(await proxy.tell("show stat"));

komTest("behind HAProxy, sessions spread over two gateways and stay on their own", {
  ignore: !haproxy,
}, async (world) => {
  const gateways = await startGateways(world);
  const proxy = await startProxy(world, gateways);
  const [asa, bo] = [await world.actor("Asa"), await world.actor("Bo")];
  const openOn = async (count) => {
    const homes = [[], []];
    for (const _ of range(count)) {
      const api = await world.session(asa);
      homes[await holds(gateways[0], api) ? 0 : 1].push(api);
    }
    return homes;
  };
  const findsItsOwn = async (api) => {
    for (const _ of range(3)) assert.equal((await api.get(WHO_AM_I)).session_no, api.sessionNo);
    for (const _ of range(3)) {
      await world.api().get(`${WHO_AM_I}?_v=1&Httpkom-Connection=${api.id.toUpperCase()}`);
    }
  };

  const [onFirst, onSecond] = await openOn(8);
  assert.deepEqual([onFirst.length, onSecond.length], [4, 4]);
  const all = [...onFirst, ...onSecond];
  for (const api of all) await findsItsOwn(api);
  const streams = await Promise.all(all.map((api) => api.listen()));
  const sockets = await Promise.all(all.map((api) => api.socket()));
  await bo.call("send-message", { recipient: asa.persNo, message: "Hej" });
  for (const [index, api] of all.entries()) {
    await streams[index].next("send-message");
    assert.equal((await sockets[index].ask("56")).reply, String(api.sessionNo));
  }
  for (const path of ["/metrics", "/stats"]) await world.api().expect(404, "HEAD", path);
  await all[0].refused(404, /block/i, "GET", "persons/current/user-area/websocket");
  await assert.rejects(world.api().socket(), /403/);

  await proxy.tell("set server gateways/one state drain");
  assert.deepEqual((await openOn(4)).map((home) => home.length), [0, 4]);
  for (const api of onFirst) await findsItsOwn(api);
  await proxy.tell("set server gateways/one state ready");

  assert.match(proxy.output, /200 \d+ two GET "\/kom\/sessions\/current\/who-am-i"/);
  assert.doesNotMatch(proxy.output, /[0-9a-f]{8}-[0-9a-f]{4}/i);
});

komTest("HAProxy's table has no connection id, and outlives a reload through a private socket", {
  ignore: !haproxy,
}, async (world) => {
  const gateways = await startGateways(world);
  const proxy = await startProxy(world, gateways);
  const sessions = await oneOnEach(world, gateways);
  const keys = async () =>
    (await proxy.tell("show table gateways")).match(/(?<= key=)\S+/g)?.sort() ?? [];
  const hashes = sessions.map(({ id }) => hash("sha256", id).toUpperCase()).sort();
  assert.deepEqual(await keys(), hashes);
  assert.equal(Deno.statSync(`${proxy.folder}/peers.sock`).mode & 0o777, 0o600);

  // A process hands its table on only once it has stopped waiting for one itself.
  await until(async () => /resync_timeout=<(PAST|NEVER)>/.test(await proxy.tell("show peers")));
  await proxy.reload();
  await until(async () => (await keys()).length === 2);
  for (const api of sessions) await times(3, () => api.get(WHO_AM_I));
});

for (const signal of ["SIGTERM", "SIGKILL"]) {
  komTest(`behind HAProxy, a gateway that restarts after ${signal} keeps its clients`, {
    ignore: !haproxy,
  }, async (world) => {
    const gateways = await startGateways(world);
    const proxy = await startProxy(world, gateways);
    const { url } = world;
    const [first, second] = await oneOnEach(world, gateways);
    const byQuery = `${WHO_AM_I}?Httpkom-Connection=${first.id}`;
    const askEveryWay = () =>
      Promise.all([first.get(WHO_AM_I), world.api().get(byQuery), first.listen(), first.socket()]);

    gateways[0].process.kill(signal);
    await gateways[0].process.ended;
    const beforeItIsNoticed = askEveryWay();
    await until(() => isDown(proxy));
    const whileDown = askEveryWay();
    await second.get(WHO_AM_I);
    for (const api of await times(4, () => world.session())) {
      assert.ok(await holds(gateways[1], api));
    }

    await gateways[0].start();
    world.url = url;
    for (const [who, same, , socket] of await Promise.all([beforeItIsNoticed, whileDown])) {
      assert.deepEqual([who.person.pers_name, same], ["Asa", who]);
      assert.equal((await socket.ask("56")).reply, String(who.session_no));
    }
  });
}

komTest("the clients of a gateway that is gone get 503, until HAProxy is told to forget them", {
  ignore: !haproxy,
}, async (world) => {
  const gateways = await startGateways(world);
  const proxy = await startProxy(world, gateways, { "retries 20": "retries 1" });
  const [first, second] = await oneOnEach(world, gateways);
  await gateways[0].close();
  await until(() => isDown(proxy));
  const { status, headers, json } = await first.request("GET", WHO_AM_I);
  assert.deepEqual([status, headers.get("retry-after"), json.error_type], [503, "5", "httpkom"]);

  await proxy.tell("clear table gateways data.server_id eq 1");
  await first.expect(403, "GET", WHO_AM_I);
  await assert.rejects(first.socket(), /403/);
  await second.get(WHO_AM_I);
});
