import assert from "node:assert/strict";
import { statusesOf } from "../support/keeping.ts";
import { scratchFolder } from "../support/programs.ts";
import { times, until } from "../support/waiting.ts";
import {
  assertOutcome,
  checkToken,
  clubTest,
  outcomeOf,
  RAISED,
  useOwnAccount,
} from "../joining/support.ts";

const OWN = { passwd: "gazonk" };
const setWheel = (api, no, wheel) =>
  api.request("PATCH", `persons/${no}`, { privileges: { wheel } }, RAISED);

clubTest("the members are listed newest first, in pages", async (world) => {
  const { admin } = world;
  const { asa, bo, conf } = await world.cast();
  const eva = await world.actor("Eva Lind");
  await times(3, () => bo.write("a\nb", { to: [conf] }));
  const first = await admin.get("administration/members/?limit=2");
  assert.partialDeepStrictEqual(first.members, [
    { ...eva.ref, created_texts: 0, is_administrator: false, is_locked: false },
    { ...bo.ref, created_texts: 3 },
  ]);
  assert.ok(Math.abs(Date.parse(first.members[0].last_login) - Date.now()) < 600_000);
  const rest = await admin.get(`administration/members/?limit=2&before=${first.next_before}`);
  assert.partialDeepStrictEqual(rest, {
    members: [asa.ref, { pers_no: 5, is_administrator: true }],
    next_before: null,
  });
  const numbers = async (query) =>
    (await admin.get(`administration/members/${query}`)).members.map(({ pers_no }) => pers_no);
  assert.deepEqual(await numbers("?name=å ö"), [asa.persNo]);
  useOwnAccount(world);
  assert.deepEqual(await numbers(""), [eva.persNo, bo.persNo, asa.persNo]);
});

clubTest("a spammer is locked out, loses their texts, and can be let in again", {
  options: { keepSessions: true },
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const path = `persons/${asa.persNo}`;
  const account = () => world.admin.get(`administration/members/${asa.persNo}`);
  const innocent = await bo.write("Hello\nall", { to: [conf] });
  const spam = await times(
    300,
    (at) =>
      asa.write("Buy\nnow", { to: [at % 2 ? conf : bo.persNo], commentTo: at < 9 ? innocent : 0 }),
  );
  const settings = await asa.write("0H");
  await asa.call("set-user-area", { pers_no: asa.persNo, user_area: settings });
  await asa.call("delete-text", { text_no: spam[5] });
  await asa.call("set-supervisor", { conf_no: asa.persNo, admin: bo.persNo });
  assert.partialDeepStrictEqual(await account(), { existing_texts: 299, is_locked: false });

  await world.admin.refused(400, "InvalidPassword", "POST", `${path}/lock`, { passwd: "wrong" });
  assert.deepEqual(await statusesOf(api), [200]);
  await world.admin.expect(204, "POST", `${path}/lock`, OWN);
  assert.deepEqual(await statusesOf(api), [403]);
  await until(() => asa.connection.closed);
  // Neither the password nor the supervisor that they chose gets in.
  await assert.rejects(
    bo.call("login", { pers_no: asa.persNo, passwd: "hemligt", invisible: false }),
    /InvalidPassword/,
  );

  assert.deepEqual(await world.admin.expect(200, "DELETE", `${path}/texts/?limit=100`), {
    deleted: 100,
    has_more: true,
  });
  await world.restart();
  assert.partialDeepStrictEqual(await account(), { existing_texts: 199, is_locked: true });
  assert.deepEqual(await world.admin.expect(200, "DELETE", `${path}/texts/?limit=198`), {
    deleted: 198,
    has_more: true,
  });
  const last = await times(2, () => world.admin.expect(200, "DELETE", `${path}/texts/?limit=1`));
  assert.deepEqual(last.map(({ deleted, has_more }) => [deleted, has_more]).sort(), [[0, false], [
    1,
    false,
  ]]);
  const { texts } = await world.admin.get(`conferences/${conf}/texts/`);
  assert.deepEqual(texts.map(({ text_no }) => text_no), [innocent]);
  await world.admin.get(`textstats/${settings}`);

  const link = () => world.admin.expect(201, "POST", `${path}/password-link`, OWN);
  const withdrawn = await link();
  await world.admin.expect(204, "POST", `${path}/lock`, OWN);
  await assertOutcome(checkToken(world, withdrawn.token), "bad-token");
  const { token } = await link();
  assert.equal((await account()).is_locked, false);
  await (await world.session()).expect(201, "POST", "sessions/current/reset", {
    token,
    passwd: "nytt",
  });
});

clubTest("a text cannot be saved by making it the user area", async (world) => {
  const { asa, conf } = await world.cast();
  const user_area = await asa.write("Buy\nnow", { to: [conf] });
  await asa.call("set-user-area", { pers_no: asa.persNo, user_area });
  assert.equal(
    (await world.admin.expect(200, "DELETE", `persons/${asa.persNo}/texts/`)).deleted,
    1,
  );
});

clubTest("a member can do none of it, and an administrator is no spammer", async (world) => {
  const { asa, bo, api } = await world.cast();
  await bo.call("set-supervisor", { conf_no: bo.persNo, admin: asa.persNo });
  const removal = (
    no,
    passwd,
  ) => [["POST", `persons/${no}/lock`, { passwd }], ["DELETE", `persons/${no}/texts/`]];
  const reads = ["members/", `members/${bo.persNo}`, "state"].map((
    path,
  ) => ["GET", `administration/${path}`]);
  for (const [method, path, body] of [...reads, ...removal(bo.persNo, "hemligt")]) {
    await api.refused(400, "PermissionDenied", method, path, body, RAISED);
  }
  await assertOutcome(setWheel(api, asa.persNo, 1), "PermissionDenied");
  await assertOutcome(setWheel(world.admin, asa.persNo, 1), 204);
  for (const request of [...removal(asa.persNo, "gazonk"), ...removal("current", "gazonk")]) {
    await assertOutcome(world.admin.request(...request), "conflict");
  }
});

clubTest("the last administrator stays", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await assertOutcome(setWheel(world.admin, "current", 0), "conflict");
  await assertOutcome(world.admin.request("DELETE", "conferences/5"), "conflict");
  await world.admin.enable(255);
  const { ask } = await world.admin.socket();
  for (const call of ["11 5", "7 5 0111111111111111"]) {
    assert.equal((await ask(call)).error_name, "conflict");
  }
  const [, after] = await Promise.all([ask(`11 ${conf}`), ask(`78 ${conf}`)]);
  assert.equal(after.error_msg, "UndefinedConference");
  for (const { persNo } of [asa, bo]) await assertOutcome(setWheel(world.admin, persNo, 1), 204);

  // The gateway's own account is not one of the club's, and is not the club's to change.
  useOwnAccount(world);
  await assertOutcome(
    api.request("PATCH", "persons/5", { privileges: { admin: 0 } }, RAISED),
    "conflict",
  );
  await assertOutcome(api.request("DELETE", "conferences/5", undefined, RAISED), "conflict");
  const both = [api, await world.session(bo)];
  const replies = await Promise.all(both.map((one) => setWheel(one, "current", 0)));
  assert.deepEqual(replies.map(outcomeOf).sort(), [204, "conflict"]);
});

clubTest("the state tells of the server, the index, push and the last backup", async (world) => {
  const state = () => world.admin.get("administration/state");
  assert.partialDeepStrictEqual(await state(), {
    server: { no_of_persons: 1 },
    index: null,
    push: null,
    backup: null,
  });
  const folder = await scratchFolder(world);
  const { persNo } = await world.actor("Index");
  const start = async (passwd) => {
    await Deno.writeTextFile(`${folder}/passwd`, passwd);
    await world.restart({
      keepSessions: true,
      keyFile: `${folder}/key`,
      indexAs: [{ server: "kom", person: `${persNo}`, passwordFile: `${folder}/passwd` }],
    });
  };
  await start("wrong");
  useOwnAccount(world);
  assert.partialDeepStrictEqual(await state(), {
    index: { backlog: null },
    push: { subscriptions: 0, sent: 0, failed: 0 },
    backup: { last: null },
  });
  await start("hemligt");
  useOwnAccount(world, new Date("2026-01-31T12:00:00Z"));
  await until(async () => (await state()).index.backlog === 0);
  assert.deepEqual((await state()).backup, { last: "2026-01-31T12:00:00Z" });
});
