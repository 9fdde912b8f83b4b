import assert from "node:assert/strict";
import { RECORDS_OF_PERSON } from "../../lib/storage/session_table.ts";
import { lookupHashOf } from "../../lib/storage/seal.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { administratorSession } from "../support/administrator.ts";
import { keptTest, logIn, query, statusesOf } from "../support/keeping.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const MINE = "persons/current/sessions/";
const listOf = async (api, path = MINE) => (await api.get(path)).sessions;
const setPassword = (api, person, old_pwd, new_pwd) =>
  api.expect(201, "POST", `persons/${person}/set-passwd`, { old_pwd, new_pwd });

async function sessionNamed(world, name, person, fields) {
  const api = world.api();
  const opened = await api.expect(201, "POST", "sessions/", { client: { name, version: "2.å" } });
  Object.assign(api, { id: opened.connection_id, sessionNo: opened.session_no });
  await logIn(api, person, fields);
  return api;
}

keptTest("a person sees all of their sessions, and ends one by its handle", async (world) => {
  const [asa, bo] = [await world.actor("Åsa"), await world.actor("Bo")];
  const start = Date.now() - 1000;
  const phone = await sessionNamed(world, "phone", asa);
  await world.restartGateway([phone]);
  const hidden = await sessionNamed(world, "hidden", asa, { invisible: true });
  const unkept = await sessionNamed(world, "unkept", asa, { keep: false });
  const bos = await sessionNamed(world, "was Åsa's", asa);
  await bos.login(bo);
  const desk = await sessionNamed(world, "desk", asa);

  const sessions = await listOf(desk);
  assert.deepEqual(
    sessions.map(({ client, session_no, current }) => [client, session_no, current]),
    [
      [{ name: "desk", version: "2.å" }, desk.sessionNo, true],
      [{ name: "unkept", version: "2.å" }, unkept.sessionNo, false],
      [{ name: "hidden", version: "2.å" }, hidden.sessionNo, false],
      [{ name: "phone", version: "2.å" }, null, false],
    ],
  );
  for (const { created, last_used, handle } of sessions) {
    assert.ok(start <= Date.parse(created) && created <= last_used);
    assert.ok(Date.parse(last_used) <= Date.now());
    await desk.expect(403, "GET", MINE, undefined, { "Httpkom-Connection": handle });
  }

  const [{ handle: bosHandle }] = await listOf(bos);
  await desk.refused(404, /no such session/, "DELETE", MINE + bosHandle);
  const stream = await hidden.listen();
  for (const { handle } of sessions.slice(1)) {
    await desk.expect(204, "DELETE", MINE + handle);
    await desk.expect(404, "DELETE", MINE + handle);
  }
  assert.match((await stream.next("closed")).reason, /ended from another/);
  assert.deepEqual(await statusesOf(phone, hidden, unkept, bos), [403, 403, 403, 200]);
  await world.restartGateway([phone, hidden, bos, desk]);
  assert.deepEqual(await statusesOf(phone, hidden, bos), [403, 403, 200]);

  const [again] = await listOf(desk);
  assert.deepEqual([again.handle, again.created], [sessions[0].handle, sessions[0].created]);
  await desk.expect(204, "DELETE", MINE + again.handle);
  assert.deepEqual(await statusesOf(desk), [403]);
});

keptTest("ending all spares only the caller's own, and tells of each record", async (world) => {
  const { asa, bo, api } = await world.cast();
  const [dormant, bos] = [await world.session(asa), await world.session(bo)];
  await world.restartGateway([api, dormant, bos]);
  const connected = await world.session(asa);
  const erased = [];
  world.services.store.kept.onErased.add((hash) => erased.push(hash));
  await api.expect(204, "DELETE", MINE);
  assert.deepEqual(erased, [connected, dormant].map(({ id }) => lookupHashOf(id)));
  assert.deepEqual(await statusesOf(api, dormant, connected, bos), [200, 403, 403, 200]);
  await world.restartGateway([api, dormant, connected, bos]);
  assert.deepEqual(await statusesOf(api, dormant, connected, bos), [200, 403, 403, 200]);
});

komTest("only the person, and an administrator with raised privileges, may", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const path = `persons/${asa.persNo}/sessions/`;
  const [{ handle }] = await listOf(api, path);
  const assertDenied = async (caller) => {
    for (const request of [["GET", path], ["DELETE", path], ["DELETE", path + handle]]) {
      await caller.refused(400, "PermissionDenied", ...request);
    }
  };
  const bos = await world.session(bo);
  await bos.expect(204, "PUT", "sessions/current/privileges", { level: 255 });
  await assertDenied(bos);
  await (await world.session()).expect(401, "GET", path);

  const admin = await administratorSession(world);
  await assertDenied(admin);
  for (
    const lower of [
      () => admin.enable(7),
      () => admin.expect(201, "POST", "sessions/current/login", ADMINISTRATOR),
    ]
  ) {
    await admin.enable(255);
    assert.partialDeepStrictEqual(await listOf(admin, path), [{ handle, current: false }]);
    await lower();
    await assertDenied(admin);
  }
  await admin.enable(255);
  for (const nobody of [conf, 999]) await admin.expect(404, "GET", `persons/${nobody}/sessions/`);
  await admin.expect(204, "DELETE", path);
  assert.deepEqual(await statusesOf(api, bos, admin), [403, 200, 200]);
});

keptTest(
  "a new password ends the other sessions, though the old one still fits",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    await setPassword(api, "current", "hemligt", "sommaren2025");
    const open = (fields) => sessionNamed(world, "x", asa, { passwd: "sommaren2025", ...fields });
    const [dormant, bos] = [await open(), await world.session(bo)];
    await world.restartGateway([api, dormant, bos]);
    const [connected, unkept] = [await open(), await open({ keep: false })];
    await api.expect(400, "POST", "persons/current/set-passwd", { old_pwd: "x", new_pwd: "y" });
    assert.equal((await listOf(api)).length, 4);
    await setPassword(api, "current", "sommaren2025", "sommaren2026");
    assert.deepEqual(await statusesOf(api, dormant, connected, unkept), [200, 403, 403, 403]);
    await world.restartGateway([api, connected, bos]);

    const admin = await administratorSession(world);
    await admin.enable(255);
    await setPassword(admin, bo.persNo, ADMINISTRATOR.passwd, "hemligt");
    assert.deepEqual(await statusesOf(api, connected, bos, admin), [200, 403, 403, 200]);
  },
);

keptTest("a new password also ends a login that is about to be kept", async (world) => {
  const { asa, api } = await world.cast();
  const late = await world.session();
  const lateSocket = [...world.relay.sockets].at(-1);
  const asked = world.relay.calls(91).length;
  world.relay.onSend = () =>
    world.relay.calls(91).length > asked && world.relay.strand([lateSocket]);
  const loggingIn = late.request("POST", "sessions/current/login", {
    ...asa.ref,
    passwd: "hemligt",
  });
  await until(() => world.relay.calls(91).length > asked);
  await setPassword(api, "current", "hemligt", "hemligt");
  assert.equal(world.services.store.get(late.id), undefined);
  assert.notEqual((await loggingIn).json?.kept, true);
});

keptTest("a 51st kept session ends the one that has been unused the longest", async (world) => {
  const { asa, bo, api: first } = await world.cast();
  const bos = await world.session(bo);
  const sessions = [];
  for (const _ of range(49)) sessions.push(await world.session(asa));
  await world.restartGateway([first, bos, ...sessions]);
  await first.get("texts/marks/");
  const unkept = await sessionNamed(world, "unkept", asa, { keep: false });
  assert.equal((await listOf(first)).length, 51);
  await world.session(asa);
  assert.deepEqual(await statusesOf(first, bos, unkept, ...sessions), [
    ...[200, 200, 200, 403],
    ...Array(48).fill(200),
  ]);
});

keptTest("a person's records are looked up in an index", (world) => {
  const [{ detail }] = query(world, `EXPLAIN QUERY PLAN ${RECORDS_OF_PERSON}`, "kom", 6);
  assert.match(detail, /^SEARCH .*records_by_person \(server=\? AND pers_no=\?\)/);
});

keptTest("a kept session can log out and end while its server is full", async (world) => {
  const asa = await world.actor("Åsa");
  const [staying, leaving, ending, byNumber] = await times(4, () => world.session(asa));
  const all = [staying, leaving, ending, byNumber];
  await world.restartGateway(all, { maxSessions: 1 });
  await staying.listen();
  assert.deepEqual([...await statusesOf(staying), ...await statusesOf(leaving)], [200, 503]);
  await leaving.expect(204, "POST", "sessions/current/logout");
  await ending.expect(204, "DELETE", "sessions/0");
  await byNumber.expect(204, "DELETE", `sessions/${byNumber.sessionNo}`);
  assert.equal(await world.openSessions(), 1);
  await world.restartGateway(all);
  assert.deepEqual(await statusesOf(...all), [200, 403, 403, 403]);
});
