// These addresses are only ever header values, from the ranges set aside for documentation.

import assert from "node:assert/strict";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { isFactoryLogin } from "../../lib/sessions/passwords.ts";
import { administratorSession } from "../support/administrator.ts";
import { keptTest, statusesOf } from "../support/keeping.ts";
import { frame, rawSocket } from "../support/sockets.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const LOGIN = "sessions/current/login";
const SET_PASSWD = "persons/current/set-passwd";
const OUTSIDE = { "X-Forwarded-For": "192.0.2.1" };
const NEW_PASSWORD = { old_pwd: "hemligt", new_pwd: "nytt" };

/** Makes one call over a WebSocket from outside, and gives what was answered up to its end. */
async function askFromOutside(world, api, request) {
  const socket = await rawSocket(world, api, "X-Forwarded-For: 192.0.2.1\r\n");
  await socket.send(frame(JSON.stringify({ protocol: "a", ref_no: 1, request })));
  return await socket.readUntil('"}').finally(socket.close);
}

komTest("a password change ends the person's other sessions, with none kept", async (world) => {
  const { asa, bo, api } = await world.cast();
  const [thief, bos] = [await world.session(asa), await world.session(bo)];
  const [stream, { closed }] = [await thief.listen(), await thief.socket()];
  await api.expect(400, "POST", SET_PASSWD, { ...NEW_PASSWORD, old_pwd: "fel" });
  assert.deepEqual(await statusesOf(thief), [200]);
  await api.expect(201, "POST", SET_PASSWD, NEW_PASSWORD);
  assert.deepEqual(await statusesOf(api, thief, bos), [200, 403, 200]);
  assert.match((await stream.next("closed")).reason, /password was changed/);
  await closed;

  const other = await world.session(bo);
  await (await bos.socket()).ask(`8 ${bo.persNo} 7Hhemligt 4Hnytt`);
  assert.deepEqual(await statusesOf(api, bos, other), [200, 200, 403]);
});

komTest("a password change ends a login whose reply is on its way", {
  relay: true,
}, async (world) => {
  const { asa, api } = await world.cast();
  const thief = await world.session();
  world.relay.onSend = () => {
    const socket = [...world.relay.sockets].at(-1);
    // The login is passed on first, and only its reply is lost.
    queueMicrotask(() => world.relay.strand([socket]));
    world.relay.onSend = undefined;
  };
  const loggingIn = thief.request("POST", LOGIN, { ...asa.ref, passwd: "hemligt" });
  await until(() => world.relay.calls(62).length === 2);
  await api.expect(201, "POST", SET_PASSWD, NEW_PASSWORD);
  assert.equal(world.services.store.get(thief.id), undefined);
  assert.equal((await loggingIn).status, 403);
});

komTest("just what lyskomd takes for the factory password counts as that", async (world) => {
  const { call } = await world.actor("Bo");
  const endings = ["", "\0", "\x80", "x", " "];
  const passwords = ["gazonk", "\xe7az\xefn\xeb", "GAZONK", "ga\0zonk", "gazon"].flatMap((start) =>
    endings.flatMap((a) => endings.flatMap((b) => [start + a + b, `${start}${a}${b}xyz`]))
  );
  for (const passwd of passwords) {
    await call("logout");
    const works = await call("login", { pers_no: 5, passwd, invisible: true })
      .then(() => true, () => false);
    assert.equal(isFactoryLogin(5, passwd), works, JSON.stringify(passwd));
  }
});

komTest("the factory password works only from loopback", { relay: true }, async (world) => {
  const api = await world.session();
  const attempts = [
    [ADMINISTRATOR, OUTSIDE],
    [{ pers_name: "administrator", passwd: "\xe7azonk\x80\x80xyz" }, OUTSIDE],
    [ADMINISTRATOR, { "X-Forwarded-For": "127.0.0.1" }],
    [ADMINISTRATOR, { "X-Forwarded-For": "unknown" }],
    [ADMINISTRATOR, { "X-Real-IP": "192.0.2.1" }],
    [ADMINISTRATOR, { "Forwarded": "for=192.0.2.1" }],
  ];
  for (const [body, headers] of attempts) {
    const { error_name, error_msg } = await api.expect(401, "POST", LOGIN, body, headers);
    assert.equal(error_name, "factory-password");
    assert.match(error_msg, /set-passwd/);
  }
  const request = new Request(`${world.url}/kom/${LOGIN}`, {
    method: "POST",
    body: JSON.stringify(ADMINISTRATOR),
    headers: { "Httpkom-Connection": api.id },
  });
  const direct = await world.gateway(request, { remoteAddr: { hostname: "198.51.100.1" } });
  assert.equal((await direct.json()).error_name, "factory-password");
  assert.match(await askFromOutside(world, api, "62 5 6Hgazonk 0"), /factory-password/);
  assert.deepEqual(world.relay.calls(62), []);

  await api.expect(201, "POST", LOGIN, ADMINISTRATOR);
  const change = { old_pwd: "gazonk", new_pwd: "gazonk12" };
  const refusal = await api.expect(401, "POST", SET_PASSWD, change, OUTSIDE);
  assert.equal(refusal.error_name, "factory-password");
  await api.expect(201, "POST", SET_PASSWD, change);
  const later = await world.session();
  await later.expect(201, "POST", LOGIN, { pers_no: 5, passwd: "gazonk12" }, OUTSIDE);

  const bo = await world.actor("Bo");
  await bo.call("set-passwd", { pers_no: bo.persNo, old_pwd: "hemligt", new_pwd: "gazonk" });
  await later.expect(201, "POST", LOGIN, { ...bo.ref, passwd: "gazonk" }, OUTSIDE);
});

keptTest("a kept login with the factory password comes back only for loopback", async (world) => {
  const [local, thief] = await times(2, () => administratorSession(world));
  await world.restartGateway([local, thief]);
  thief.headers = OUTSIDE;
  assert.deepEqual(await statusesOf(local, thief), [200, 403]);
  thief.headers = {};
  assert.deepEqual(await statusesOf(thief), [403]);
});

komTest("a client makes 100 persons and conferences together in a day", async (world) => {
  const { api } = await world.cast();
  const create = async (what, name, headers = OUTSIDE) =>
    await api.request("POST", `${what}/`, { name, passwd: "x" }, headers);
  for (const at of range(10)) assert.equal((await create("persons", `P${at}`)).status, 201);
  assert.equal((await create("conferences", "P1")).status, 400);
  const replies = await times(95, (at) => create("conferences", `C${at}`));
  const made = replies.filter(({ status }) => status === 201);
  assert.equal(made.length, 90);
  await api.expect(204, "DELETE", `conferences/${made[0].json.conf_no}`);

  // A refusal for the day must not use up the 20 persons of the minute, and hide its reason.
  for (const _ of range(25)) {
    const { status, json, headers } = await create("persons", "Late");
    assert.deepEqual([status, json.error_name], [429, "rate-limited"]);
    assert.match(json.error_msg, /--max-new-names/);
    assert.ok(headers.get("retry-after") > 80_000);
  }
  assert.match(await askFromOutside(world, api, "88 4HLate 00000000 0 { }"), /rate-limited/);
  assert.equal((await create("conferences", "Local", {})).status, 201);
  const neighbour = { "X-Forwarded-For": "192.0.2.2" };
  assert.equal((await create("conferences", "Next door", neighbour)).status, 201);
  world.passTime(23 * 3600);
  assert.equal((await create("conferences", "Late")).status, 429);
  world.passTime(24 * 3600);
  assert.equal((await create("conferences", "Late")).status, 201);
});
