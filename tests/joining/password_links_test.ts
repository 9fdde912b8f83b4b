import assert from "node:assert/strict";
import { connect } from "../../lib/sdk/mod.ts";
import { everyByte, statusesOf } from "../support/keeping.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import {
  assertOutcome,
  checkToken,
  clubTest,
  daysLater,
  outcomeOf,
  RAISED,
  raisedAdministrator,
  useOwnAccount,
} from "./support.ts";

const linkFor = async ({ admin }, { persNo }) =>
  (await admin.expect(201, "POST", `persons/${persNo}/password-link`, { passwd: "gazonk" })).token;
const reset = async (world, token, passwd = "nytt") =>
  (await world.session()).request("POST", "sessions/current/reset", { token, passwd });
const logIn = async (world, { persNo }, passwd) =>
  (await (await world.session()).request("POST", "sessions/current/login", {
    pers_no: persNo,
    passwd,
  })).status;

clubTest("a password link shuts a person out, and lets them in once", {
  options: { keepSessions: true },
}, async (world) => {
  const { asa, bo, api } = await world.cast();
  const token = await linkFor(world, asa);
  assert.deepEqual(await statusesOf(api), [403]);
  await until(() => asa.connection.closed);
  await bo.call("get-marks");
  assert.equal(await logIn(world, asa, "hemligt"), 401);

  await world.restart();
  assert.deepEqual((await checkToken(world, token)).json, { kind: "password", person: asa.ref });
  await assertOutcome(reset(world, token, "→"), "not-latin1");
  const sessions = await times(5, () => world.session());
  const replies = await Promise.all(
    sessions.map((one, at) =>
      one.request("POST", "sessions/current/reset", { token, passwd: `new${at}` })
    ),
  );
  assert.deepEqual(replies.map(outcomeOf).sort(), [201, ...Array(4).fill("bad-token")]);
  const winner = replies.findIndex(({ status }) => status === 201);
  assert.deepEqual(replies[winner].json, { ...asa.ref, kept: true });
  assert.deepEqual(await statusesOf(sessions[winner]), [200]);
  assert.equal(await logIn(world, asa, `new${winner}`), 201);
  await assertOutcome(checkToken(world, token), "bad-token");
  assert.ok(!(await everyByte(world)).includes(token));
  assert.ok(!world.log.includes(token));
});

clubTest("only the latest link works, and for 7 days", async (world) => {
  const asa = await world.actor("Åsa Öberg");
  const earlier = await linkFor(world, asa);
  const atOnce = await times(4, () => linkFor(world, asa));
  await assertOutcome(checkToken(world, earlier), "bad-token");
  const checks = await Promise.all(atOnce.map((token) => checkToken(world, token)));
  const working = atOnce.filter((_, at) => checks[at].status === 200);
  assert.equal(working.length, 1);
  await world.admin.refused(400, "InvalidPassword", "POST", `persons/${asa.persNo}/password-link`, {
    passwd: "wrong",
  });
  await daysLater(7.01, () => assertOutcome(reset(world, working[0]), "bad-token"));
  await daysLater(6.99, () => assertOutcome(reset(world, working[0]), 201));
});

clubTest("a link ends when the password is set in another way", async (world) => {
  const asa = await world.actor("Åsa Öberg");
  const token = await linkFor(world, asa);
  await world.admin.expect(201, "POST", `persons/${asa.persNo}/set-passwd`, {
    old_pwd: "gazonk",
    new_pwd: "annat",
  });
  await assertOutcome(reset(world, token), "bad-token");
  await assertOutcome(checkToken(world, token), "bad-token");
  assert.equal(await logIn(world, asa, "annat"), 201);
});

clubTest("a reset ends a session that got in while the link waited", async (world) => {
  const { asa, bo, api } = await world.cast();
  await bo.call("set-supervisor", { conf_no: bo.persNo, admin: asa.persNo });
  const token = await linkFor(world, bo);
  await api.login(bo);
  await assertOutcome(reset(world, token), 201);
  assert.deepEqual(await statusesOf(api), [403]);
});

clubTest("only an administrator makes a link, and only for another member", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const ask = (who, no, passwd) =>
    who.request("POST", `persons/${no}/password-link`, { passwd }, RAISED);
  await bo.call("set-supervisor", { conf_no: bo.persNo, admin: asa.persNo });
  await assertOutcome(ask(api, bo.persNo, "hemligt"), "PermissionDenied");
  await assertOutcome(ask(world.admin, "current", "gazonk"), "bad-input");
  for (const no of [conf, 999]) assert.equal((await ask(world.admin, no, "gazonk")).status, 404);
  await world.admin.expect(204, "PATCH", `persons/${asa.persNo}`, { privileges: { wheel: 1 } });
  useOwnAccount(world);
  await assertOutcome(ask(api, 5, "hemligt"), "conflict");
  assert.equal(await logIn(world, bo, "hemligt"), 201);
});

komTest("the SDK's reset is a login, also with no data directory", async (world) => {
  world.admin = await raisedAdministrator(world);
  const asa = await world.actor("Åsa Öberg");
  const items = new Map();
  const storage = {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
  const session = await connect(`${world.url}/kom`, {
    client: { name: "t", version: "1" },
    storage,
  });
  const shared = session.id;
  await session.resetPassword({ token: await linkFor(world, asa), passwd: "nytt" });
  assert.deepEqual(session.person, asa.ref);
  assert.notEqual(session.id, shared);
  await session.end();
});
