import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { pushTest, subscriptions } from "../push/support.ts";
import { query, statusesOf } from "../support/keeping.ts";
import { ROOT } from "../support/programs.ts";

// Version 0.2.0 wrote it, and was stopped. It has lyskomd's database too, since a kept session
// returns only to a person with the same creation time.
const FIXTURE = `${ROOT}/tests/fixtures/data-format-2`;
const about = JSON.parse(readFileSync(`${FIXTURE}/about.json`, "utf8"));

pushTest("a data directory of format 2 opens, whole", async (world) => {
  const { phone, desktop, bos, loggedOut } = Object.fromEntries(
    Object.entries(about.ids).map(([name, id]) => [name, Object.assign(world.api(), { id })]),
  );
  await world.lyskomd.crash(() =>
    cpSync(`${FIXTURE}/lyskomd`, world.lyskomd.folder, { recursive: true })
  );
  await world.restartGateway([phone, desktop, bos, loggedOut], {
    // The fixture has no news for its subscription, so nothing is sent there.
    pushOrigins: [about.pushOrigin],
    whileDown() {
      rmSync(world.dataDir, { recursive: true });
      cpSync(`${FIXTURE}/data`, world.dataDir, { recursive: true });
      cpSync(`${FIXTURE}/push-key`, world.keyFile);
      assert.equal(query(world, "PRAGMA user_version")[0].user_version, 2);
      query(world, "UPDATE records SET last_used = ?", Date.now());
    },
  });
  assert.equal((await phone.get("persons/current/sessions/")).sessions.length, 2);
  assert.deepEqual(world.relay.calls(2), [String(about.conf)]);
  assert.deepEqual(await statusesOf(phone, desktop, bos, loggedOut), [200, 200, 200, 403]);
  const stream = await desktop.listen();
  await stream.next("send-message", 2);
  assert.deepEqual(stream.named("send-message").map(({ data }) => data.text), ["Hej", "Hej då"]);
  const key = { "Idempotency-Key": about.key };
  assert.equal((await phone.expect(201, "POST", "texts/", about.text, key)).text_no, about.textNo);
  assert.equal(await subscriptions(world), 1);
  assert.doesNotMatch(world.log, /damaged|kept-sessions-ended|dropped/);
});
