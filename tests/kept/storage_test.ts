import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, existsSync, readFileSync, statSync } from "node:fs";
import { lookupHashOf } from "../../lib/storage/seal.ts";
import { createGateway } from "../../mod.ts";
import { newText } from "../support/api.ts";
import { everyByte, filesIn, keptTest, query, startKeepingProcess } from "../support/keeping.ts";
import { findProgram, GATEWAY, ROOT, run } from "../support/programs.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const MARKS = "texts/marks/";
const LOGIN = "sessions/current/login";
const WEEK_MS = 7 * 24 * 3600 * 1000;

const count = (world, table) => query(world, `SELECT count(*) AS count FROM ${table}`)[0].count;

keptTest("the directory alone reveals no secret, and a logout erases it all", async (world) => {
  const { asa, bo, api } = await world.cast();
  await bo.call("send-message", { recipient: asa.persNo, message: "Rendezvous" });
  await api.expect(201, "POST", "texts/", newText(), { "Idempotency-Key": "a-telling-key" });
  await until(() => count(world, "parts") === 2);
  const bytes = await everyByte(world);
  for (const secret of [api.id, "hemligt", "Rendezvous", "a-telling-key", "passwd"]) {
    assert.ok(!bytes.includes(secret), secret);
  }
  assert.deepEqual(
    new Set(filesIn(world).map((file) => statSync(file).mode & 0o777)),
    new Set([0o600]),
  );
  assert.equal(query(world, "PRAGMA journal_mode")[0].journal_mode, "wal");

  const pieces = query(world, "SELECT sealed FROM parts").map(({ sealed }) =>
    Buffer.from(sealed.subarray(0, 40))
  );
  assert.ok(pieces.every((piece) => bytes.includes(piece)));
  await api.expect(204, "POST", "sessions/current/logout");
  assert.deepEqual([count(world, "records"), count(world, "parts")], [0, 0]);
  world.passTime(0);
  const left = await everyByte(world);
  assert.ok(pieces.every((piece) => !left.includes(piece)));
});

keptTest("a damaged record costs only its own session", async (world) => {
  const asa = await world.actor("Åsa");
  const sessions = await times(4, () => world.session(asa));
  const [truncated, swapped, emptied, sound] = sessions.map(({ id }) => lookupHashOf(id));
  await world.restartGateway(sessions, {
    whileDown() {
      query(world, "UPDATE parts SET sealed = substr(sealed, 1, 5) WHERE hash = ?", truncated);
      query(
        world,
        "UPDATE parts SET sealed = (SELECT sealed FROM parts WHERE hash = ?) WHERE hash = ?",
        sound,
        swapped,
      );
      query(world, "DELETE FROM parts WHERE hash = ?", emptied);
    },
  });
  const replies = await Promise.all(sessions.map((api) => api.request("GET", MARKS)));
  assert.deepEqual(replies.map(({ status }) => status), [403, 403, 403, 200]);
  assert.equal(count(world, "records"), 1);
});

keptTest(
  "kept sessions expire while the gateway is down, counted from their last use",
  async (world) => {
    const asa = await world.actor("Åsa");
    const [old, used] = await times(2, () => world.session(asa));
    const age = ({ id }) =>
      query(
        world,
        "UPDATE records SET last_used = last_used - ? WHERE hash = ?",
        13 * WEEK_MS,
        lookupHashOf(id),
      );
    age(used);
    await used.get(MARKS);
    await world.restartGateway([old, used], { whileDown: () => age(old) });
    await old.expect(403, "GET", MARKS);
    await used.get(MARKS);
    world.passTime(60);
    assert.equal(count(world, "records"), 1);
  },
);

keptTest("past --max-kept-sessions a login works, and says that it is not kept", {
  options: { maxKeptSessions: 1 },
}, async (world) => {
  const { asa } = await world.cast();
  const api = await world.session();
  assert.equal(
    (await api.expect(201, "POST", LOGIN, { ...asa.ref, passwd: "hemligt" })).kept,
    false,
  );
  await api.get(MARKS);
  await until(() => world.log.includes("--max-kept-sessions"));
});

keptTest("an unknown id is looked up in an index, and makes no connection", async (world) => {
  await world.api().expect(403, "GET", MARKS, undefined, {
    "Httpkom-Connection": crypto.randomUUID(),
  });
  assert.equal(world.relay.sent, "");
  assert.match(
    query(world, "EXPLAIN QUERY PLAN SELECT last_used FROM records WHERE hash = 'x'")[0].detail,
    /^SEARCH .*PRIMARY KEY/,
  );
});

keptTest("a directory that cannot be used stops the start with one line", async (world) => {
  const refusal = async (dataDir, permissions = ["--allow-read", "--allow-write"]) => {
    const { code, output } = await run([
      ...GATEWAY.toSpliced(3, 0, ...permissions),
      "--host",
      "127.0.0.1",
      "--port",
      "0",
      "--server",
      "kom=127.0.0.1:1",
      "--keep-sessions",
      "--data-dir",
      dataDir,
    ]);
    assert.deepEqual([code, output.trim().split("\n").length], [2, 1], output);
    return output;
  };
  assert.match(await refusal(world.dataDir), /another gateway is using it/);
  await world.gateway.close(0);
  assert.match(await refusal(world.dataDir, []), /--allow-read/);
  assert.match(
    await refusal(`${world.dataDir}/lock/inside`),
    /Cannot use the data directory .*Not a directory/,
  );
  query(world, "PRAGMA user_version = 99");
  assert.match(await refusal(world.dataDir), /format 99, from a newer version/);
  await Deno.writeTextFile(`${world.dataDir}/sessions.db`, "Not a database. ".repeat(999));
  assert.match(await refusal(world.dataDir), /sessions.db: file is not a database/);
  assert.throws(
    () => createGateway({ servers: [{ id: "kom", host: "127.0.0.1" }], keepSessions: true }),
    /needs --data-dir/,
  );
});

const prlimit = findProgram("prlimit");

komTest("with a full disk a login is not kept and says so, and a logout still takes effect", {
  ignore: !prlimit,
}, async (world) => {
  // A limit on the size of files fails writes as a full disk does, once its signal is ignored.
  const wrapper = ["sh", "-c", `trap '' XFSZ; exec "$@"`, "sh"];
  const gateway = await startKeepingProcess(world, world.lyskomd, { wrapper });
  const asa = await world.actor("Åsa");
  const [leaving, staying, late] = [
    await world.session(asa),
    await world.session(asa),
    await world.session(),
  ];
  await run([prlimit, "--pid", `${gateway.process.pid}`, "--fsize=0"]);
  assert.equal(
    (await late.expect(201, "POST", LOGIN, { ...asa.ref, passwd: "hemligt" })).kept,
    false,
  );
  await late.get(MARKS);
  await leaving.expect(204, "POST", "sessions/current/logout");
  await gateway.process.prints(/cannot-keep-sessions/);
  await gateway.killAndStart();
  const replies = await Promise.all(
    [leaving, staying, late].map((api) => api.request("GET", MARKS)),
  );
  assert.deepEqual(replies.map(({ status }) => status), [403, 200, 403]);
  await until(() => !existsSync(`${gateway.dataDir}/erased-${lookupHashOf(leaving.id)}`));
  assert.equal(count(gateway, "records"), 1);
});

keptTest("a data directory of format 1 opens, whole", async (world) => {
  const fixture = `${ROOT}/tests/fixtures/data-format-1`;
  const { id, key, text } = JSON.parse(readFileSync(`${fixture}/about.json`, "utf8"));
  const { asa, bo, conf, api } = await world.cast();
  await asa.write("Subject\nBody", { to: [conf] });
  api.id = id;
  await world.restartGateway([api], {
    whileDown() {
      cpSync(`${fixture}/sessions.db`, `${world.dataDir}/sessions.db`);
      query(world, "UPDATE records SET last_used = ?", Date.now());
    },
  });
  const { session_no, person } = await api.get("sessions/current/who-am-i");
  assert.deepEqual(person, asa.ref);
  const all = await bo.call("who-is-on-dynamic", {
    want_visible: true,
    want_invisible: false,
    active_last: 0,
  });
  assert.partialDeepStrictEqual(all.find(({ session }) => session === session_no), {
    working_conference: conf,
    what_am_i_doing: "Läser.",
  });
  assert.equal((await (await api.listen()).next("send-message")).text, "Hej då");
  assert.deepEqual(await api.expect(201, "POST", "texts/", text, { "Idempotency-Key": key }), {
    text_no: 1,
  });
  assert.equal(await bo.call("first-unused-text-no"), 2);
});

keptTest("a message that comes right behind a login's reply is stored", async (world) => {
  const [asa, bo] = [await world.actor("Åsa"), await world.actor("Bo")];
  await asa.call("logout");
  const api = await world.session();
  const release = world.relay.hold();
  const loggingIn = api.login(asa);
  // The server refuses a message until its recipient is logged in.
  await until(() =>
    bo.call("send-message", { recipient: asa.persNo, message: "Hej" }).then(() => true, () => false)
  );
  release();
  await loggingIn;
  await until(() => query(world, "SELECT 1 FROM parts WHERE name LIKE 'message %'").length > 0);
});
