import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { TokenStore } from "../../lib/joining/token_store.ts";
import { loseCall } from "../posting/support.ts";
import { administratorSession } from "../support/administrator.ts";
import { everyByte } from "../support/keeping.ts";
import { scratchFolder } from "../support/programs.ts";
import { times, until } from "../support/waiting.ts";
import {
  assertOutcome,
  checkToken,
  clubTest,
  daysLater,
  invite,
  outcomeOf,
  RAISED,
  signUp,
  useOwnAccount,
} from "./support.ts";

const listed = async ({ admin }) => (await admin.get("invitations/")).invitations;
const namesIn = ({ joined }) => joined.map(({ pers_name }) => pers_name);

clubTest("an invitation for two admits two, however many try at once", async (world) => {
  const { token } = await invite(world, { uses: 2 });
  await times(3, () => assertOutcome(checkToken(world, token), 200));
  const names = [
    "Notices",
    "Notices",
    "Notices",
    ...Array.from({ length: 9 }, (_, at) => `P${at}`),
  ];
  const sessions = await times(names.length, () => world.session());
  const replies = await Promise.all(
    names.map((name, at) =>
      sessions[at].request("POST", "persons/", { name, passwd: "x", invitation: token })
    ),
  );
  const admitted = replies.filter(({ status }) => status === 201).map(({ json }) => json);
  assert.equal(admitted.length, 2);
  assert.equal(replies.slice(3).filter((reply) => outcomeOf(reply) === "bad-token").length, 7);
  const [invitation] = await listed(world);
  assert.deepEqual(new Set(invitation.joined), new Set(admitted));
  assert.equal(invitation.is_open, false);
  assert.equal((await checkToken(world, token)).json.error_msg, "The invitation is used up.");
  assert.equal((await world.admin.get("administration/members/")).members.length, 3);
});

clubTest("uses are counted through a restart, and in a copy of the store", async (world) => {
  const { token } = await invite(world, { uses: 2 });
  await assertOutcome(signUp(world, "Dagny", ` ${token.toUpperCase()}\n`), 201);
  await assertOutcome(signUp(world, "Dagny", token), "PersonExists");
  const dataDir = await scratchFolder(world);
  world.keep(new DatabaseSync(`${world.dataDir}/tokens.db`))
    .prepare("VACUUM INTO ?").run(`${dataDir}/tokens.db`);
  for (const [name, options] of [["Erik", {}], ["Frida", { dataDir }]]) {
    await world.restart(options);
    await assertOutcome(signUp(world, name, token), 201);
    await assertOutcome(signUp(world, "Gunnar", token), "bad-token");
    assert.deepEqual(namesIn((await listed(world))[0]), ["Dagny", name]);
  }
  assert.ok(!(await everyByte(world)).includes(token));
  assert.ok(!world.log.includes(token));
});

for (const isOwn of [false, true]) {
  clubTest(`a sign-up with no answer counts if it happened${isOwn ? ", on an own server" : ""}`, {
    relay: true,
  }, async (world) => {
    const { relay } = world;
    const tokens = world.keep(new TokenStore(world.dataDir));
    const { token } = tokens.invite({ server: "kom", kind: isOwn ? "first" : "member" });
    const bo = await world.actor("Bo Ek");
    const cutAtCreation = async (name, reachesServer) => {
      if (isOwn) useOwnAccount(world);
      if (reachesServer) relay.loseReplyTo(89);
      else loseCall(world, 89);
      await assertOutcome(signUp(world, name, token), "write-uncertain");
      await world.restart();
      if (isOwn) useOwnAccount(world);
    };
    // This name was someone's before, which must not be taken for a sign-up.
    await cutAtCreation("Bo Ek", false);
    await assertOutcome(checkToken(world, token), 200);

    await cutAtCreation("Dagny", true);
    const query = { name: "Dagny", want_pers: true, want_confs: false };
    const { conf_no } = await until(async () => (await bo.call("lookup-z-name", query))[0]);
    await assertOutcome(signUp(world, "Erik", token), "bad-token");
    assert.equal((await bo.call("get-conf-stat", { conf_no })).supervisor, conf_no);
    const { privileges } = await bo.call("get-person-stat", { pers_no: conf_no });
    assert.equal(privileges.wheel, Number(isOwn));
  });
}

clubTest("an invitation ends when it is old or withdrawn", async (world) => {
  const [week, day, withdrawn] = [
    await invite(world),
    await invite(world, { days: 1 }),
    await invite(world),
  ];
  assert.equal(Math.round((Date.parse(week.expires) - Date.now()) / 3600_000), 7 * 24);
  await world.admin.expect(204, "DELETE", `invitations/${withdrawn.id}`);
  await world.admin.expect(404, "DELETE", `invitations/${withdrawn.id}`);
  await assertOutcome(signUp(world, "Dagny", withdrawn.token), "bad-token");
  await daysLater(1.01, async () => {
    assert.equal(
      (await signUp(world, "Dagny", day.token)).json.error_msg,
      "The invitation has expired.",
    );
    assert.deepEqual((await listed(world)).map(({ id, is_open }) => [id, is_open]), [[
      day.id,
      false,
    ], [week.id, true]]);
    await assertOutcome(signUp(world, "Dagny", week.token), 201);
  });
  await daysLater(100, () => invite(world));
  assert.equal((await listed(world)).length, 1);
});

clubTest("a token works on its own server alone", async (world) => {
  const { host, port } = world.lyskomd;
  await world.restart({ servers: ["kom", "other"].map((id) => ({ id, host, port })) });
  const { token } = await invite(world);
  await assertOutcome(world.api("other").request("POST", "tokens/check", { token }), "bad-token");
});

clubTest("only an administrator with raised privileges handles invitations", async (world) => {
  const { id } = await invite(world);
  const member = Object.assign(await world.session(await world.actor("Bo Ek")), {
    headers: RAISED,
  });
  const admin = await administratorSession(world);
  for (const api of [member, admin]) {
    await api.refused(400, "PermissionDenied", "POST", "invitations/", {});
    await api.refused(400, "PermissionDenied", "GET", "invitations/");
    await api.refused(400, "PermissionDenied", "DELETE", `invitations/${id}`);
  }
  await admin.enable(255);
  assert.equal((await admin.get("invitations/")).invitations.length, 1);
});

clubTest(
  "wrong tokens count as wrong passwords",
  { options: { maxPasswordFailures: 4 } },
  async (world) => {
    const { token } = await invite(world);
    const api = Object.assign(await world.session(), {
      headers: { "X-Forwarded-For": "192.0.2.1" },
    });
    const tries = (token) => [
      ["tokens/check", { token }],
      ["persons/", { name: "Dagny", passwd: "x", invitation: token }],
      ["sessions/current/reset", { token, passwd: "x" }],
    ];
    await api.expect(401, "POST", "sessions/current/login", { pers_no: 5, passwd: "wrong" });
    for (const [path, body] of tries("guess")) {
      await assertOutcome(
        api.request("POST", path, body),
        "bad-token",
      );
    }
    for (const [path, body] of tries(token)) {
      await assertOutcome(
        api.request("POST", path, body),
        "rate-limited",
      );
    }
    await assertOutcome(signUp(world, "Dagny", token), 201);
  },
);

clubTest("a disk that fails neither admits one too many nor shuts anyone out", async (world) => {
  const { asa } = await world.cast();
  const { token } = await invite(world);
  const database = world.keep(new DatabaseSync(`${world.dataDir}/tokens.db`));
  const failing = async (what, action) => {
    database.exec(`CREATE TRIGGER fault BEFORE ${what} BEGIN SELECT RAISE(FAIL, 'full'); END`);
    await action();
    database.exec("DROP TRIGGER fault");
  };
  const link = () =>
    world.admin.request("POST", `persons/${asa.persNo}/password-link`, { passwd: "gazonk" });
  await failing("INSERT ON password_links", () => assertOutcome(link(), "key-not-stored"));
  await world.session(asa);
  await failing(
    "INSERT ON admissions",
    () => assertOutcome(signUp(world, "Dagny", token), "key-not-stored"),
  );
  await failing(
    "UPDATE ON admissions",
    () => assertOutcome(signUp(world, "Dagny", token), "disk-failed"),
  );
  await assertOutcome(signUp(world, "Erik", token), "bad-token");
  assert.deepEqual(namesIn((await listed(world))[0]), ["Dagny"]);
});
