import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { hasAdministrator } from "../../lib/administration/administrators.ts";
import { KomConnection } from "../../lib/client/connection.ts";
import { readCredentials, readLastBackup } from "../../lib/own_server/account.ts";
import { backUp } from "../../lib/own_server/backup.ts";
import { restore } from "../../lib/own_server/restore.ts";
import { Actor, PASSWORD } from "../../lib/sandbox/actor.ts";
import { ADMINISTRATOR, startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import {
  accountOf,
  assertDbckAccepts,
  clubTest,
  folderOf,
  GENERAL,
  memberOf,
  readText,
  snapshotOf,
  startOwnServer,
} from "../support/own_server.ts";
import { ROOT, run } from "../support/programs.ts";
import { until } from "../support/waiting.ts";

const FORMAT_1 = `${ROOT}/tests/fixtures/backup-format-1.tar.gz`;

async function tar(...args) {
  const { code, output } = await run(["tar", ...args]);
  assert.equal(code, 0, output);
  return output;
}

clubTest("a backup that is taken while members write has all that came before", async (world) => {
  await startOwnServer(world);
  const asa = await memberOf(world, "Åsa");
  const written = new Map();
  let isWriting = true;
  const writing = (async () => {
    for (let count = 0; isWriting; count++) {
      const content = `Text ${count}\n${"å".repeat(count % 7 * 500)}`;
      written.set(await asa.write(content, { to: [GENERAL] }), content);
    }
  })();
  const rounds = [];
  for (const round of [1, 2, 3]) {
    await until(() => written.size >= (rounds.at(-1)?.before.length ?? 0) + 5);
    const [before, file, began] = [[...written], `${world.root}/${round}.tar.gz`, Date.now()];
    await backUp(world.dataDir, file);
    assert.ok(readLastBackup(folderOf(world.dataDir)) >= began);
    rounds.push({ before, file });
  }
  isWriting = false;
  await writing;

  for (const { before, file } of rounds) {
    assert.equal(fs.statSync(file).mode & 0o777, 0o600);
    assert.equal(
      await tar("-tf", file),
      "format\naccount\nnumber.txt\nlyskomd-data\nlyskomd-texts\n",
    );
    fs.mkdirSync(`${file}.plain`);
    await tar("-xf", file, "-C", `${file}.plain`);
    await assertDbckAccepts(`${file}.plain`);
    const dataDir = `${file}.restored/deep`;
    await restore(dataDir, file);
    const server = await startOwnServer(world, { dataDir });
    const account = await accountOf(world, dataDir);
    const read = await Promise.all(before.map(async ([no]) => [no, await readText(account, no)]));
    assert.deepEqual(read, before);
    assert.equal(readCredentials(folderOf(dataDir)).pers_no, 5);
    await server.stop();
  }
});

clubTest("a backup that cannot be whole leaves the earlier one alone", async (world) => {
  const file = `${world.root}/backup.tar.gz`;
  await assert.rejects(backUp(world.dataDir, file), /has no server of its own/);
  await (await startOwnServer(world)).stop();
  await assert.rejects(backUp(world.dataDir, world.root), /not a plain file/);
  await assert.rejects(backUp(world.dataDir, `${world.dataDir}/b`), /outside the data directory/);
  await assert.rejects(backUp(world.dataDir, `${world.root}/no/b`), /No such file/);
  assert.equal(readLastBackup(folderOf(world.dataDir)), undefined);

  await backUp(world.dataDir, file);
  fs.truncateSync(`${folderOf(world.dataDir)}/lyskomd-texts`, 10);
  const before = snapshotOf(world.root);
  await assert.rejects(backUp(world.dataDir, file), /is damaged/);
  assert.deepEqual(snapshotOf(world.root), before);
});

clubTest("a restore that is refused changes nothing", async (world) => {
  await (await startOwnServer(world)).stop();
  const [good, bad] = [`${world.root}/good.tar.gz`, `${world.root}/bad.tar.gz`];
  await backUp(world.dataDir, good);
  const bytes = fs.readFileSync(good);
  const plain = gunzipSync(bytes);
  const flipped = (at) => Uint8Array.from(bytes).fill(bytes.at(at) ^ 1, at, at + 1);
  const edited = (from, to) =>
    gzipSync(Buffer.from(plain.toString("latin1").replace(from, to), "latin1"));
  const empty = `${world.root}/empty`;
  fs.mkdirSync(empty);
  async function refuses(dataDir, file, cause) {
    const before = snapshotOf(world.root);
    await assert.rejects(restore(dataDir, file), { name: "ConfigError", message: cause });
    assert.deepEqual(snapshotOf(world.root), before);
  }

  await refuses(world.dataDir, good, /is not empty/);
  await refuses(empty, bad, /No such file/);
  await refuses(empty, world.root, /not a plain file/);
  for (
    const [content, cause] of [
      ["", /not a whole|missing/],
      ["Not a backup", /not a whole \.tar\.gz/],
      [bytes.subarray(0, bytes.length >> 1), /not a whole \.tar\.gz/],
      [bytes.subarray(0, -1), /not a whole \.tar\.gz/],
      [flipped(bytes.length >> 1), /not a whole \.tar\.gz/],
      [flipped(-6), /not a whole \.tar\.gz/],
      [gzipSync(plain.subarray(0, plain.indexOf("Welcome") + 9)), /truncated/],
      [gzipSync("Not a tar file".repeat(99)), /./],
      [edited("[1] 00001000", "[1] junkjunk"), /dbck says/],
      [edited("\x001\n\0", "\x002\n\0"), /format 2, from a newer version/],
    ]
  ) {
    fs.writeFileSync(bad, content);
    await refuses(empty, bad, cause);
    await refuses(`${world.root}/new/club`, bad, cause);
  }

  // What an interrupted restore leaves is not taken for a new club.
  fs.mkdirSync(`${empty}/own-server.restoring`);
  await assert.rejects(startOwnServer(world, { dataDir: empty }), /Run --restore again/);
  await restore(empty, good);
  assert.deepEqual(fs.readdirSync(empty), ["own-server"]);

  // systemd's link is left dangling when its folder is moved away.
  fs.symlinkSync("private/httpkom", `${world.root}/link`);
  await restore(`${world.root}/link`, good);
  assert.ok(fs.existsSync(`${world.root}/private/httpkom/own-server/lyskomd-data`));
});

clubTest("another lyskomd's database moves in, and loses its factory password", async (world) => {
  const old = await startLyskomd();
  world.keep({ close: old.stop });
  const asa = await Actor.create(old, "Åsa");
  const textNo = await asa.write("Förr\nGammal text", { to: [await asa.createConference("Kök")] });
  asa.connection.close();
  const file = `${world.root}/old.tar.gz`;
  await old.restart(() => tar("-czf", file, "-C", old.folder, "."));
  await restore(world.dataDir, file);

  const server = await startOwnServer(world);
  const visitor = world.keep(await KomConnection.open(server.address));
  for (const passwd of ["gazonk", "", "xx***********"]) {
    const login = { ...ADMINISTRATOR, passwd, invisible: false };
    await assert.rejects(visitor.call("login", login), /InvalidPassword/);
  }
  await visitor.call("login", { pers_no: asa.persNo, passwd: PASSWORD, invisible: false });
  assert.equal(await readText({ connection: visitor }, textNo), "Förr\nGammal text");
  const { connection } = await accountOf(world);
  const { pers_no } = readCredentials(folderOf(world.dataDir));
  assert.equal(
    (await connection.call("get-uconf-stat", { conf_no: pers_no })).name,
    "httpkom 8 (gateway)",
  );
  assert.equal(await hasAdministrator(connection, [pers_no]), false);
  await server.stop();
  await assertDbckAccepts(folderOf(world.dataDir));
});

clubTest("a backup moves out to another lyskomd", async (world) => {
  const other = await startLyskomd();
  world.keep({ close: other.stop });
  const files = ["lyskomd-data", "lyskomd-texts", "number.txt"];
  await other.crash(() => tar("-xzf", FORMAT_1, "-C", other.folder, ...files));
  const asa = world.keep(await KomConnection.open(other));
  await asa.call("login", { pers_no: 7, passwd: PASSWORD, invisible: false });
  assert.equal(await readText({ connection: asa }, 2), "Fika\nPå fredag");
});

clubTest("a backup of format 1 opens", async (world) => {
  await restore(world.dataDir, FORMAT_1);
  const server = await startOwnServer(world);
  const asa = world.keep(await KomConnection.open(server.address));
  await asa.call("login", { pers_no: 7, passwd: PASSWORD, invisible: false });
  assert.equal(await readText({ connection: asa }, 2), "Fika\nPå fredag");
  assert.equal(readCredentials(folderOf(world.dataDir)).pers_no, 5);
});

clubTest(
  "what root makes belongs to the directory's owner",
  { ignore: Deno.uid() !== 0 },
  async (world) => {
    await (await startOwnServer(world)).stop();
    const [file, other] = [`${world.root}/b.tar.gz`, `${world.root}/other`];
    fs.mkdirSync(other);
    for (const folder of [world.dataDir, other]) fs.chownSync(folder, 61234, 61234);
    await backUp(world.dataDir, file);
    await restore(other, file);
    const restored = fs.readdirSync(other, { recursive: true }).map((name) => `${other}/${name}`);
    for (const path of [`${folderOf(world.dataDir)}/last-backup`, ...restored]) {
      assert.equal(fs.statSync(path).uid, 61234, path);
    }
  },
);
