import assert from "node:assert/strict";
import { settingsFromOptions } from "../../lib/config/settings.ts";
import { TokenStore } from "../../lib/joining/token_store.ts";
import { administratorSession } from "../support/administrator.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import {
  assertOutcome,
  checkToken,
  clubTest,
  invite,
  NO_SIGN_UPS,
  outcomeOf,
  RAISED,
  raisedAdministrator,
  signUp,
  useOwnAccount,
} from "./support.ts";

const overSocket = async (api, name) =>
  (await api.socket()).ask(`89 ${name.length}H${name} 7Hhemligt 00000000 0 { }`);
const modeOf = async (world) => (await world.api().get("sign-up")).mode;

async function letterboxOf({ admin }, { pers_no }) {
  const { supervisor, super_conf, nice } = await admin.get(`conferences/${pers_no}?micro=false`);
  return { supervisor: supervisor.conf_no, superConf: super_conf?.conf_no, nice };
}

async function assertOwnSupervisor(world, person) {
  const { supervisor, superConf = person.pers_no } = await letterboxOf(world, person);
  assert.deepEqual([supervisor, superConf || person.pers_no], [person.pers_no, person.pers_no]);
}

/** Recommends a long open conference, a closed one, a passive one and one that is gone. */
async function recommend(world) {
  const bo = await world.actor("Bo Ek");
  const [open, closed, quiet, gone] = [
    await bo.createConference("Kitchen"),
    await bo.createConference("Board", { rd_prot: 1 }),
    await bo.createConference("Quiet"),
    await bo.createConference("Gone"),
  ];
  const texts = await times(30, () => bo.write("Hello\nthere", { to: [open] }));
  await bo.call("delete-text", { text_no: texts.pop() });
  await bo.call("delete-conf", { conf_no: gone });
  for (const data of [`${gone}`, `${open} 300`, "99999", `${closed}`, `${quiet} 7 01000000`]) {
    await world.admin.expect(201, "POST", "server/aux-items", { tag: "recommended-conf", data });
  }
  return { open, texts };
}

async function membershipsOf(world, { pers_no }) {
  const api = await world.session({ persNo: pers_no });
  const { memberships } = await api.get("persons/current/memberships/?passive=true");
  return memberships.slice(1).map(({ conference, priority, type }) =>
    [conference.name, priority, ...Object.keys(type).filter((flag) => type[flag])].join(" ")
  );
}

for (const signUpMode of ["invite", "closed"]) {
  clubTest(`with --sign-up ${signUpMode}, only an administrator creates a person unasked`, {
    options: { signUp: signUpMode },
  }, async (world) => {
    assert.equal(await modeOf(world), signUpMode);
    const member = Object.assign(await world.session(await world.actor("Bo Ek")), {
      headers: RAISED,
    });
    await member.expect(204, "PUT", "sessions/current/privileges", { level: 255 });
    const admin = await administratorSession(world);
    const person = { name: "Dagny", passwd: "hemligt" };
    for (const api of [await world.session(), member, admin]) {
      await assertOutcome(api.request("POST", "persons/", person), "sign-up-closed");
      await assertOutcome(
        api.request("POST", "persons/", { ...person, invitation: " " }),
        "sign-up-closed",
      );
      assert.equal((await overSocket(api, "Dagny")).error_name, "sign-up-closed");
    }
    await assertOwnSupervisor(world, await world.admin.expect(201, "POST", "persons/", person));
    await admin.enable(255);
    await assertOwnSupervisor(world, { pers_no: Number((await overSocket(admin, "Erik")).reply) });

    const { token } = await invite(world);
    const expected = (success) => signUpMode === "invite" ? success : "sign-up-closed";
    await assertOutcome(checkToken(world, token), expected(200));
    await assertOutcome(signUp(world, "Frida", token), expected(201));
  });
}

Deno.test("--sign-up invite needs a data directory", () => {
  const servers = [{ id: "kom", host: "127.0.0.1", port: 1 }];
  assert.throws(() => settingsFromOptions({ servers, signUp: "invite" }), /needs --data-dir/);
  assert.throws(() => settingsFromOptions({ servers, signUp: "no" }), /open, invite or closed/);
});

komTest("sign-up is open by default, and a plain one adds nothing", async (world) => {
  world.admin = await raisedAdministrator(world);
  await recommend(world);
  assert.equal(await modeOf(world), "open");
  const { json: plain } = await signUp(world, "Dagny");
  assert.equal((await letterboxOf(world, plain)).nice, 77);
  assert.deepEqual(await membershipsOf(world, plain), []);
  await assertOutcome(signUp(world, "Erik", "0".repeat(32)), "bad-token");

  const { json: welcomed } = await signUp(world, "Erik", undefined, { welcome: true });
  assert.equal((await letterboxOf(world, welcomed)).nice, 36_500);
  assert.deepEqual(await membershipsOf(world, welcomed), ["Kitchen 255", "Quiet 7 passive"]);

  const dagny = await world.session({ persNo: plain.pers_no });
  const made = await dagny.expect(201, "POST", "persons/", { name: "Frida", passwd: "x" });
  await assertOwnSupervisor(world, made);
  await dagny.expect(401, "POST", "sessions/current/login", { ...made, passwd: "wrong" });
});

clubTest(
  "an invited member keeps their letters, and has the latest texts to read",
  async (world) => {
    const { open, texts } = await recommend(world);
    const { json: person } = await signUp(world, "Dagny", (await invite(world)).token);
    assert.equal((await letterboxOf(world, person)).nice, 36_500);
    await assertOwnSupervisor(world, person);
    const api = await world.session({ persNo: person.pers_no });
    const { unread_texts } = await api.get(`persons/current/memberships/${open}/unread`);
    assert.deepEqual(unread_texts, texts.slice(-20));
  },
);

clubTest("an administrator creates the member where the server takes no sign-ups", {
  lyskomd: NO_SIGN_UPS,
  options: { signUp: "open" },
}, async (world) => {
  assert.equal(await modeOf(world), "closed");
  await assertOutcome(signUp(world, "Dagny"), "sign-up-closed");
  await assertOutcome(signUp(world, "Dagny", (await invite(world)).token), "sign-up-closed");
  assert.deepEqual((await world.admin.get("invitations/")).invitations[0].joined, []);

  const { conf_no } = await world.admin.expect(201, "POST", "conferences/", {
    name: "Board",
    type: { rd_prot: 1 },
  });
  await world.admin.expect(201, "POST", "server/aux-items", {
    tag: "recommended-conf",
    data: `${conf_no}`,
  });
  const body = { name: "Dagny", passwd: "hemligt", welcome: true };
  const person = await world.admin.expect(201, "POST", "persons/", body);
  await assertOwnSupervisor(world, person);
  assert.equal((await letterboxOf(world, person)).nice, 36_500);
  assert.deepEqual(await membershipsOf(world, person), ["Board 100"]);
});

komTest("a visitor signs up where members may not create persons", {
  lyskomd: { config: { "Anyone can create new persons": "no" } },
}, async (world) => {
  assert.equal(await modeOf(world), "open");
  const { json: { pers_no } } = await signUp(world, "Dagny");
  const member = await world.session({ persNo: pers_no });
  await assertOutcome(
    member.request("POST", "persons/", { name: "Erik", passwd: "x" }),
    "sign-up-closed",
  );
});

clubTest("asking for the mode many times costs one connection", { relay: true }, async (world) => {
  assert.deepEqual(new Set(await times(20, () => modeOf(world))), new Set(["invite"]));
  assert.ok(world.relay.calls(89).length < 5);
});

clubTest(
  "on its own server the gateway creates the persons, and supervises none",
  async (world) => {
    await recommend(world);
    useOwnAccount(world);
    const { json: invited } = await signUp(world, "Dagny", (await invite(world)).token);
    await assertOwnSupervisor(world, invited);
    assert.deepEqual(await membershipsOf(world, invited), [
      "Kitchen 255",
      "Board 100",
      "Quiet 7 passive",
    ]);
    assert.equal((await world.admin.get(`persons/${invited.pers_no}`)).privileges.wheel, 0);

    await world.restart({ signUp: "open", maxNewPersons: 1 });
    useOwnAccount(world);
    const { json: stranger } = await signUp(world, "Erik", undefined, { welcome: true });
    assert.deepEqual(await membershipsOf(world, stranger), ["Kitchen 255", "Quiet 7 passive"]);
    const far = Object.assign(await world.session(), {
      headers: { "X-Forwarded-For": "192.0.2.1" },
    });
    const replies = await times(
      2,
      (at) => far.request("POST", "persons/", { name: `P${at}`, passwd: "x" }),
    );
    assert.deepEqual(replies.map(outcomeOf).sort(), [201, "rate-limited"]);
  },
);

clubTest("open sign-up works on the gateway's own server, which takes none itself", {
  lyskomd: NO_SIGN_UPS,
  options: { signUp: "open" },
}, async (world) => {
  useOwnAccount(world);
  assert.equal(await modeOf(world), "open");
  const { ask } = await (await world.session()).socket();
  assert.equal((await ask("89 1HQ 1Hx 00000000 1 { 14 00000000 1 1H1 }")).error_name, "bad-input");
  const { reply } = await overSocket(await world.session(), "Dagny");
  await assertOwnSupervisor(world, { pers_no: Number(reply) });
});

clubTest("the first link makes an administrator, and ends the others in the log", {
  lyskomd: NO_SIGN_UPS,
  options: { signUp: "closed" },
}, async (world) => {
  const beside = world.keep(new TokenStore(world.dataDir));
  const [first, second, asked] = ["first", "first", "administrator"]
    .map((kind) => beside.invite({ server: "kom", kind }).token);
  await assertOutcome(signUp(world, "Dagny", first), "bad-token");
  useOwnAccount(world);
  assert.equal((await checkToken(world, first)).json.kind, "administrator");

  const { json: { pers_no } } = await signUp(world, "Dagny", first);
  const dagny = Object.assign(await world.session({ persNo: pers_no }), { headers: RAISED });
  const { invitations } = await dagny.get("invitations/");
  assert.deepEqual(invitations.map(({ makes_administrator }) => makes_administrator), [true]);
  await assertOutcome(signUp(world, "Erik", first), "bad-token");
  await assertOutcome(signUp(world, "Erik", second), "bad-token");
  await assertOutcome(signUp(world, "Erik", asked), 201);
});
