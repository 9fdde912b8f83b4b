import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { lookupHashOf, Seal } from "../../lib/storage/seal.ts";
import { digest } from "../../lib/util/digest.ts";
import { newText } from "../support/api.ts";
import { keptTest, startKeepingProcess } from "../support/keeping.ts";
import { findProgram, ROOT, run } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { atCreation, loseCall, nextSecond, post, stored } from "./support.ts";

const HOUR_MS = 3600 * 1000;

function query(file, sql, ...values) {
  const database = new DatabaseSync(file);
  try {
    return database.prepare(sql).all(...values);
  } finally {
    database.close();
  }
}

const rows = ({ dataDir }) => query(`${dataDir}/keys.db`, "SELECT * FROM keys");

async function hoursLater(hours, action) {
  const { now } = Date;
  Date.now = () => now() + hours * HOUR_MS;
  return await action().finally(() => Date.now = now);
}

komTest("without a data directory a key lasts 24 hours", async (world) => {
  const { api } = await world.cast();
  await post(api, 201, newText());
  assert.deepEqual(await hoursLater(23.9, () => post(api, 201, newText())), { text_no: 1 });
  assert.deepEqual(await hoursLater(24.1, () => post(api, 201, newText())), { text_no: 2 });
});

keptTest("a key outlives its session and the gateway, with no kept sessions too", {
  options: { keepSessions: false },
}, async (world) => {
  const { asa, api } = await world.cast();
  loseCall(world);
  await post(api, 502, newText(), "lost twin");
  await post(await world.session(asa), 201, newText());
  await world.restartGateway();
  const again = await world.session(asa);
  assert.deepEqual(await hoursLater(23.9, () => post(again, 201, newText())), { text_no: 1 });
  await post(again, 422, newText({ body: "Other" }));
  assert.deepEqual(await post(again, 201, newText(), "lost twin"), { text_no: 2 });
  assert.deepEqual(await hoursLater(25.1, () => post(again, 201, newText())), { text_no: 3 });
  assert.equal(rows(world).length, 1);
});

keptTest("nothing on the disk ties a person to an anonymous text", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const text = newText({ to: [conf], anonymous: true });
  const uuid = crypto.randomUUID();
  const other = await world.session(bo);
  for (const _twice of [1, 2]) {
    assert.deepEqual(await post(api, 201, text, "1"), { text_no: 1 });
    assert.deepEqual(await post(other, 201, text, "1"), { text_no: 2 });
    assert.deepEqual(await post(api, 201, text, uuid), { text_no: 3 });
  }
  // With a key that can be guessed, the two persons' rows differ only by a secret that is not stored.
  const [sealed, ...guessable] = rows(world).sort((a, b) => !b.impersonal - !a.impersonal);
  const common = ({ expires: _, hash: __, sealed, ...rest }) => ({ ...rest, size: sealed.length });
  assert.deepEqual(common(guessable[0]), common(guessable[1]));
  const secrets = [asa, bo].map(({ persNo }) => JSON.stringify([`["kom",${persNo}]`, "post", "1"]));
  assert.ok(!rows(world).some(({ hash }) => secrets.map(lookupHashOf).includes(hash)));
  for (const row of guessable) {
    for (const secret of secrets) assert.throws(() => new Seal(secret).open("key", row.sealed));
  }
  await post(api, 422, newText(), "1");
  assert.equal(sealed.hash, lookupHashOf(secrets[0].replace('"1"', `"${uuid}"`)));
  for (const { claim, stored_by, expires } of rows(world)) {
    assert.deepEqual([claim, stored_by, expires % HOUR_MS], [null, null, 0]);
  }
  await world.restartGateway([api]);
  assert.deepEqual(await post(api, 201, text, uuid), { text_no: 3 });
  await post(api, 409, text, "1");
  assert.equal(await stored(bo), 3);
});

komTest("no key answers for the text that has been given its lost text's number", async (world) => {
  const { asa, conf, api } = await world.cast();
  const text = newText({ to: [conf] });
  const restore = await world.lyskomd.backUp();
  await post(api, 201, text, "other words");
  await post(api, 201, text, "same words");
  await post(api, 201, text, "unused number");
  await nextSecond();
  await restore();
  const again = await world.session(asa);
  await again.post({ to: [conf], body: "Bodx" });
  await again.post(text);
  assert.deepEqual(await post(again, 201, text, "unused number"), { text_no: 3 });
  assert.deepEqual(await post(again, 201, text, "other words"), { text_no: 4 });
  assert.deepEqual(await post(again, 201, text, "same words"), { text_no: 5 });
});

komTest(
  "a text that a crash lost is stored again, and one that was deleted is not",
  async (world) => {
    const { asa, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    await nextSecond();
    await post(api, 201, text, "deleted");
    await api.expect(204, "DELETE", "texts/1");
    assert.deepEqual(await post(api, 201, text, "deleted"), { text_no: 1 });
    await world.lyskomd.backUp();
    await nextSecond();
    await post(api, 201, text, "lost");
    await world.lyskomd.crash();
    const again = await world.session(asa);
    await again.post({ body: "Later" });
    const { text_no } = await post(again, 201, text, "lost");
    assert.equal((await again.get(`texts/${text_no}`)).body, "Body");
    await post(again, 409, text, "deleted");
  },
);

komTest(
  "a stranger with the person's number in another database has their own keys",
  async (world) => {
    const restore = await world.lyskomd.backUp();
    const asa = await world.actor("Åsa");
    const message = (api) =>
      api.request("POST", "messages/", { recipient: { conf_no: 0 }, text: "Hej" }, {
        "Idempotency-Key": "one",
      });
    const api = await world.session(asa);
    await post(api, 201, newText());
    await message(api);
    await nextSecond();
    await restore();
    const stranger = await world.actor("Stranger");
    assert.equal(stranger.persNo, asa.persNo);
    const heard = await stranger.collect("send-message");
    await stranger.write("Subject\nBody");
    const again = await world.session(stranger);
    assert.deepEqual(await post(again, 201, newText()), { text_no: 2 });
    await message(again);
    await until(() => heard.length === 1);
  },
);

komTest("a stranger with the person's number is not told of their text", async (world) => {
  const restore = await world.lyskomd.backUp();
  const asa = await world.actor("Åsa");
  await post(await world.session(asa), 201, newText());
  await nextSecond();
  await restore();
  const stranger = await world.actor("Stranger");
  await (await world.actor("Bo")).write("Private\n");
  // After this save, only the person's creation time shows that the database is another.
  await world.lyskomd.restart();
  assert.equal(stranger.persNo, asa.persNo);
  assert.deepEqual(await post(await world.session(stranger), 201, newText()), { text_no: 2 });
});

const prlimit = findProgram("prlimit");

komTest("with a full disk a keyed post is stored once or refused, and its session stays", {
  ignore: !prlimit,
  relay: true,
}, async (world) => {
  // A limit on the size of files fails writes as a full disk does, once its signal is ignored.
  const wrapper = ["sh", "-c", `trap '' XFSZ; exec "$@"`, "sh"];
  const gateway = await startKeepingProcess(world, world.relay, { wrapper });
  const { bo, conf, api } = await world.cast();
  const text = newText({ to: [conf] });
  let release;
  atCreation(world, () => release = world.relay.hold());
  const posting = post(api, 201, text, "begun");
  await until(() => release);
  await run([prlimit, "--pid", `${gateway.process.pid}`, "--fsize=0"]);
  release();
  assert.deepEqual([await posting, await post(api, 201, text, "begun")], [{ text_no: 1 }, {
    text_no: 1,
  }]);
  const refusal = await api.request("POST", "texts/", text, { "Idempotency-Key": "late" });
  assert.deepEqual([refusal.status, refusal.headers.has("retry-after")], [503, true]);
  await gateway.process.prints(/cannot-store-keys/);
  assert.equal(await stored(bo), 1);
  await gateway.killAndStart();
  assert.deepEqual([await post(api, 201, text, "begun"), await post(api, 201, text, "late")], [
    { text_no: 1 },
    { text_no: 2 },
  ]);
});

keptTest("the keys in a data directory of format 1 work", async (world) => {
  const fixture = `${ROOT}/tests/fixtures/data-format-1`;
  const { id, key, text } = JSON.parse(readFileSync(`${fixture}/about.json`, "utf8"));
  const { asa, bo, api } = await world.cast();
  const other = { ...text, body: "Unanswered" };
  await api.post(text);
  await api.post(other);
  api.id = id;
  await world.restartGateway([api], {
    whileDown() {
      const file = `${world.dataDir}/sessions.db`;
      cpSync(`${fixture}/sessions.db`, file);
      query(file, "UPDATE records SET last_used = ?", Date.now());
      // What that release stored for a post that had no answer.
      const unanswered = {
        serial: 1,
        key: digest(`${asa.persNo} second`),
        fingerprint: digest('["Subject","text/plain",false,[["to",8]],[],[]]', other.body),
        lowest: 2,
        isDone: false,
      };
      const sealed = new Seal(id).seal("key 1", unanswered);
      query(file, "INSERT INTO parts VALUES (?, 'key 1', ?)", lookupHashOf(id), sealed);
    },
  });
  for (const _run of [1, 2]) {
    assert.deepEqual(await post(api, 201, text, key), { text_no: 1 });
    await post(api, 422, other, key);
    assert.deepEqual(await post(api, 201, other, "second"), { text_no: 2 });
    await world.restartGateway([api]);
  }
  assert.equal(await stored(bo), 2);
});
