import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { keptTest, query, statusesOf } from "../support/keeping.ts";
import { ROOT } from "../support/programs.ts";

const FIXTURE = `${ROOT}/tests/fixtures/data-format-1-killed`;
const { ids, key, text } = JSON.parse(readFileSync(`${FIXTURE}/about.json`, "utf8"));
const MINE = "persons/current/sessions/";

/** Starts the gateway on the fixture, whose persons and text are made again first. */
async function startOnFixture(world, lastUsed) {
  const cast = await world.cast();
  await cast.asa.write("Subject\nBody", { to: [cast.conf] });
  const sessions = Object.entries(ids).map((
    [name, id],
  ) => [name, Object.assign(world.api(), { id })]);
  const restart = (options) => world.restartGateway(sessions.map(([, api]) => api), options);
  await restart({
    whileDown() {
      rmSync(world.dataDir, { recursive: true });
      cpSync(`${FIXTURE}/data`, world.dataDir, { recursive: true });
      assert.equal(query(world, "PRAGMA user_version")[0].user_version, 1);
      query(world, "UPDATE records SET last_used = ?", lastUsed ?? Date.now());
    },
  });
  return { ...cast, ...Object.fromEntries(sessions), restart };
}

keptTest(
  "format 1 opens whole after a kill, and a session is listed once it is used",
  async (world) => {
    const { phone, tablet, desktop, loggedOut, bos, restart } = await startOnFixture(world);
    assert.deepEqual(await statusesOf(phone, loggedOut, bos), [200, 403, 200]);
    assert.equal((await phone.get(MINE)).sessions.length, 1);
    await statusesOf(tablet);
    await restart();
    assert.partialDeepStrictEqual((await phone.get(MINE)).sessions, [
      { current: true },
      { client: { name: "tester", version: "1.0" }, session_no: null },
    ]);
    for (const api of [phone, desktop]) {
      const stream = await api.listen();
      await stream.next("send-message", 2);
      assert.deepEqual(stream.named("send-message").map(({ data }) => [data.text, data.sent_at]), [
        ["Hej", null],
        ["Hej då", null],
      ]);
    }
    const posted = await phone.expect(201, "POST", "texts/", text, { "Idempotency-Key": key });
    assert.deepEqual(posted, { text_no: 1 });
    assert.doesNotMatch(world.log, /damaged|kept-sessions-ended|copied/);
  },
);

for (
  const [name, end] of Object.entries({
    "ending all": (api) => api.expect(204, "DELETE", MINE),
    "a new password": (api) =>
      api.expect(201, "POST", "persons/current/set-passwd", {
        old_pwd: "hemligt",
        new_pwd: "hemligt",
      }),
  })
) {
  keptTest(`${name} also ends the records of format 1 that are still unused`, async (world) => {
    const { phone, tablet, desktop, bos, restart } = await startOnFixture(world);
    await end(phone);
    assert.deepEqual(await statusesOf(tablet), [403]);
    await restart();
    assert.deepEqual(await statusesOf(phone, desktop, bos), [200, 403, 200]);
  });
}

keptTest("a record of format 1 is not used for a person who is younger than it", async (world) => {
  const { phone } = await startOnFixture(world, Date.now() - 60_000);
  const logins = world.relay.calls(62).length;
  assert.deepEqual([await statusesOf(phone), world.relay.calls(62).length], [[401], logins]);
});
