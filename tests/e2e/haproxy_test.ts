import assert from "node:assert/strict";
import { freePort } from "../../lib/sandbox/lyskomd.ts";
import { Api } from "../support/api.ts";
import {
  findProgram,
  ROOT,
  scratchFolder,
  start,
  startGatewayProcess,
} from "../support/programs.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const haproxy = findProgram("haproxy");
const WHO_AM_I = "sessions/current/who-am-i";

/** Runs the shipped configuration, with only its addresses and paths changed. */
async function startProxy(world, gateways) {
  const folder = await scratchFolder(world);
  const port = freePort();
  const changes = {
    "bind :8080": `bind 127.0.0.1:${port}`,
    "127.0.0.1:5001": `127.0.0.1:${gateways[0].port}`,
    "127.0.0.1:5002": `127.0.0.1:${gateways[1].port}`,
    "127.0.0.1:10000": `127.0.0.1:${freePort()}`,
    "/run/haproxy": folder,
    "log /dev/log": "log stdout format raw",
    "maxconn 8000": "maxconn 200",
  };
  const shipped = await Deno.readTextFile(`${ROOT}/deploy/haproxy.cfg`);
  await Deno.writeTextFile(
    `${folder}/cfg`,
    Object.entries(changes).reduce((text, change) => text.replace(...change), shipped),
  );
  const proxy = world.keep(start([haproxy, "-db", "-f", `${folder}/cfg`]));
  world.url = `http://127.0.0.1:${port}`;
  await until(() => world.api().get("/healthz").catch(() => false), "HAProxy");

  proxy.tell = async (command) => {
    const socket = await Deno.connect({ transport: "unix", path: `${folder}/admin.sock` });
    await socket.write(new TextEncoder().encode(`${command}\n`));
    return new Response(socket.readable).text();
  };
  return proxy;
}

komTest("behind HAProxy, sessions spread over two gateways and stay on their own", {
  ignore: !haproxy,
}, async (world) => {
  const gateways = await times(
    2,
    async () => world.keep(await startGatewayProcess(world.lyskomd, ["--trust-proxy"])),
  );
  const proxy = await startProxy(world, gateways);
  const [asa, bo] = [await world.actor("Asa"), await world.actor("Bo")];
  const holds = async (gateway, { id }) =>
    (await new Api(gateway.url).request("GET", `${WHO_AM_I}?Httpkom-Connection=${id}`)).status ===
      200;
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

  await proxy.tell("set server gateways/one state drain");
  assert.deepEqual((await openOn(4)).map((home) => home.length), [0, 4]);
  for (const api of onFirst) await findsItsOwn(api);
  await proxy.tell("set server gateways/one state ready");

  await gateways[0].close();
  await until(() => streams[0].ended);
  for (const api of onFirst) await api.expect(403, "GET", WHO_AM_I);
  for (const api of onSecond) await findsItsOwn(api);
  await bo.call("send-message", { recipient: asa.persNo, message: "Still there" });
  for (const stream of streams.slice(4)) await stream.next("send-message", 2);

  assert.match(proxy.output, /200 \d+ two GET "\/kom\/sessions\/current\/who-am-i"/);
  assert.doesNotMatch(proxy.output, /[0-9a-f]{8}-[0-9a-f]{4}/i);
});
