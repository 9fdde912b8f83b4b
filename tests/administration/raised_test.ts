import assert from "node:assert/strict";
import { administratorSession } from "../support/administrator.ts";
import { komTest } from "../support/world.ts";
import { until } from "../support/waiting.ts";

const RAISED = { "Httpkom-Privileges": "raised" };

async function withLetter(world) {
  const { asa, bo, api: member } = await world.cast();
  const letter = await bo.write("Private\nwords", { to: [asa.persNo] });
  return { asa, bo, member, letter, admin: await administratorSession(world) };
}

komTest("the header raises privileges for its own request alone", async (world) => {
  const { letter, admin } = await withLetter(world);
  const path = `texts/${letter}`;
  const replies = await Promise.all(
    Array.from(
      { length: 60 },
      (_, at) => admin.request("GET", path, undefined, at % 2 ? RAISED : {}),
    ),
  );
  assert.deepEqual(replies.map(({ status }) => status), replies.map((_, at) => at % 2 ? 200 : 404));
  assert.deepEqual((await admin.get("texts/?q=words")).texts, []);
  await admin.expect(204, "DELETE", path, undefined, RAISED);
  await admin.expect(404, "GET", path, undefined, RAISED);
});

komTest("the header gives a member nothing, and takes one value", async (world) => {
  const { bo, member } = await withLetter(world);
  const own = await bo.write("Note\nto self", { to: [bo.persNo] });
  await member.expect(404, "GET", `texts/${own}`, undefined, RAISED);
  await member.refused(
    400,
    "PermissionDenied",
    "GET",
    `persons/${bo.persNo}/sessions/`,
    undefined,
    RAISED,
  );
  await member.refused(
    400,
    'Invalid "Httpkom-Privileges": must be raised.',
    "GET",
    "server/info",
    undefined,
    {
      "Httpkom-Privileges": "255",
    },
  );
});

komTest("what a raised request has seen is in no cache", async (world) => {
  const { bo, admin } = await withLetter(world);
  const open = await bo.createConference("Porch");
  const secret = await bo.createConference("Hideout", { rd_prot: 1, secret: 1 });
  const hidden = await bo.write("Plan\nhush", { to: [secret] });
  const text = await bo.write("Re\nplain", { to: [open], commentTo: hidden });
  await bo.call("set-super-conf", { conf_no: open, super_conf: secret });
  const seen = async (headers) =>
    JSON.stringify(
      await Promise.all(
        [`conferences/${open}?micro=false`, `texts/${text}`]
          .map((path) => admin.expect(200, "GET", path, undefined, headers)),
      ),
    );
  const before = await seen();
  assert.match(await seen(RAISED), /Hideout/);
  assert.doesNotMatch(before, /Hideout/);
  assert.equal(await seen(), before);
});

komTest("a raised request leaves the session at the level that it had", async (world) => {
  const { letter, admin } = await withLetter(world);
  for (const [level, status] of [[255, 200], [0, 404]]) {
    await admin.expect(204, "PUT", "sessions/current/privileges", { level }, RAISED);
    await admin.expect(200, "GET", "server/status", undefined, RAISED);
    await admin.expect(status, "GET", `texts/${letter}`);
  }
  await admin.enable(255);
  await admin.expect(201, "POST", "sessions/current/login", { pers_no: 5, passwd: "" }, RAISED);
  await admin.expect(200, "GET", "server/status", undefined, RAISED);
  await admin.expect(404, "GET", `texts/${letter}`);
});

komTest("a raised request that is cut leaves nothing raised", { relay: true }, async (world) => {
  const { bo, letter, admin } = await withLetter(world);
  // More calls than the link has room for, so that some are still held when the time is up.
  const text_nos = await Promise.all(Array.from({ length: 100 }, () => bo.write("a\nb")));
  const release = world.relay.hold();
  await world.withTimeouts({ requestTimeout: 0.5 }, async () => {
    const ask = () => admin.expect(504, "POST", "textstats", { text_nos }, RAISED);
    await Promise.all(Array.from({ length: 5 }, ask));
  });
  release();
  await until(async () => (await admin.request("GET", "server/info")).status === 200);
  await admin.expect(404, "GET", `texts/${letter}`);
});
