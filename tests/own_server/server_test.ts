// The own server by itself, through its port, as the Emacs client meets it.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { KomConnection } from "../../lib/client/connection.ts";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { readCredentials } from "../../lib/own_server/account.ts";
import { parseDataFile } from "../../lib/own_server/data_file.ts";
import { examine } from "../../lib/own_server/examine.ts";
import { findLyskomd } from "../../lib/own_server/install.ts";
import { runLyskomd } from "../../lib/own_server/process.ts";
import { Saver } from "../../lib/own_server/saver.ts";
import { personalFlags, privBits } from "../../lib/protocol/types.ts";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import {
  accountOf,
  assertDbckAccepts,
  clubTest,
  folderOf,
  GENERAL,
  kill,
  logs,
  memberOf,
  readText,
  snapshotOf,
  startOwnServer,
} from "../support/own_server.ts";
import { sparePort } from "../support/ports.ts";
import { pause, until } from "../support/waiting.ts";

const STRANGER = { name: "Stranger", passwd: "x", flags: personalFlags.none, aux_items: [] };
const dataOf = (world) => {
  try {
    return fs.readFileSync(`${folderOf(world.dataDir)}/lyskomd-data`, "latin1");
  } catch {
    return "";
  }
};
const isSaved = (world, pattern) =>
  until(() => [/^CLEAN/, pattern].every((it) => it.test(dataOf(world))), `a save with ${pattern}`);

clubTest("a new server is closed, roomy, lasting and private", async (world) => {
  world.dataDir = `${world.root}/vår klubb: #1`;
  const server = await startOwnServer(world);
  const visitor = world.keep(await KomConnection.open(server.address));
  await assert.rejects(visitor.call("login", { ...ADMINISTRATOR, invisible: false }), /Password/);
  await assert.rejects(visitor.call("create-person", STRANGER), { kind: "login-first" });
  const asa = await memberOf(world, "Åsa");
  await assert.rejects(asa.connection.call("create-person", STRANGER), /PermissionDenied/);

  const conf_no = await asa.createConference("Foton");
  for (const no of [1, GENERAL, conf_no, asa.persNo]) {
    assert.equal((await asa.connection.call("get-conf-stat", { conf_no: no })).nice, 36_500);
  }
  const photo = "x".repeat(1_500_000);
  assert.equal(await readText(asa, await asa.write(photo, { to: [conf_no] })), photo);
  assert.match(await readText(asa, 1), /^Welcome\n/);

  const folder = folderOf(world.dataDir);
  assert.match(fs.readFileSync(`${folder}/config`, "utf8"), /^Garb: off$/m);
  await server.stop();
  await assertDbckAccepts(folder);
  assert.equal(fs.readFileSync(`${folder}/format`, "utf8"), "1\n");
  for (const name of [".", "..", ...fs.readdirSync(folder)]) {
    assert.equal(fs.statSync(`${folder}/${name}`).mode & 0o077, 0, name);
  }
});

clubTest("it listens on loopback, on a port that it keeps while that is free", async (world) => {
  const first = await startOwnServer(world, { language: "sv" });
  const { port } = first.address;
  // This would be refused if the server had every address.
  Deno.listen({ hostname: "127.0.0.2", port }).close();
  await first.stop();

  const second = await startOwnServer(world);
  assert.equal(second.address.port, port);
  const { connection } = await accountOf(world);
  const nameOf = async (conf_no) => (await connection.call("get-uconf-stat", { conf_no })).name;
  assert.deepEqual([await nameOf(4), await nameOf(GENERAL)], ["Nyheter om LysKOM", "Allmänt"]);
  connection.close();
  await second.stop();

  const taken = sparePort();
  fs.writeFileSync(`${folderOf(world.dataDir)}/address`, `{"host":"127.0.0.1","port":${taken}}`);
  world.keep(Deno.listen({ hostname: "127.0.0.1", port: taken }));
  const listen = { host: "127.0.0.1", port: taken };
  await assert.rejects(startOwnServer(world, { listen }), /the port is in use/);
  const third = await startOwnServer(world, { listen: { host: "127.0.0.2", port: taken } });
  world.keep(await KomConnection.open({ host: "127.0.0.2", port: taken }));
  await third.stop();
  assert.notEqual((await startOwnServer(world)).address.port, taken);
});

clubTest("each kind of write is saved, and a dead server comes back with it", async (world) => {
  const server = await startOwnServer(world);
  const asa = await memberOf(world, "Åsa");
  await isSaved(world, /HÅsa /);
  const textNo = await asa.write("Fika\nPå fredag", { to: [GENERAL] });
  await isSaved(world, new RegExp(`\nT ${textNo} `));
  // Each write can be counted just after the save that holds it, and so cause one more.
  const saves = () => world.log.split("own-server-saved").length;
  await until(async () => {
    const before = saves();
    for (let read = 0; read < 8; read++) await readText(asa, textNo), await pause(100);
    return saves() === before;
  }, "reading alone to cause no save");
  await asa.connection.call("change-name", { conf_no: asa.persNo, new_name: "Åsa Ek" });
  await isSaved(world, /HÅsa Ek /);

  kill([server.pid]);
  await logs(world, "own-server-restarted");
  assert.match(world.log, /"level":"error","event":"own-server-died","cause":"SIGKILL"/);
  const account = await accountOf(world);
  assert.equal(await readText(account, textNo), "Fika\nPå fredag");
  await isSaved(world, new RegExp(`\nT ${await account.write("Again", { to: [GENERAL] })} `));

  const last = await account.write("Last", { to: [GENERAL] });
  await server.stop();
  assert.match(dataOf(world), new RegExp(`\nT ${last} `));
});

clubTest("a read mark is saved too, but may wait", async (world) => {
  await startOwnServer(world);
  const events = [];
  const saver = world.keep(new Saver(folderOf(world.dataDir), { add: (_, it) => events.push(it) }));
  saver.noteStatistics("STATISTICS: 25:9 27:1 86:0");
  await saver.saveIfDue();
  assert.deepEqual(events, []);
  const now = performance.now.bind(performance);
  performance.now = () => now() + 30_000;
  await saver.saveIfDue().finally(() => delete performance.now);
  assert.deepEqual(events, ["own-server-saved"]);
});

clubTest("two cannot run on one database", async (world) => {
  const first = await startOwnServer(world);
  const { pid } = first;
  const refused = assert.rejects(startOwnServer(world), /another gateway is using it/);
  // The database has a lock of its own, which holds whoever has the data directory.
  const second = runLyskomd(await findLyskomd(), folderOf(world.dataDir), { orphanSignal: "KILL" });
  await assert.rejects(second, /Another lyskomd has the database/);
  await refused;
  assert.equal(first.pid, pid);
  assert.doesNotMatch(world.log, /own-server-died/);
});

clubTest("the account gets back what an administrator takes from it", async (world) => {
  const server = await startOwnServer(world);
  const { connection } = await accountOf(world);
  const { passwd: old_pwd } = readCredentials(folderOf(world.dataDir));
  await connection.call("set-passwd", { pers_no: 5, old_pwd, new_pwd: "other" });
  await connection.call("set-priv-bits", { pers_no: 5, privileges: privBits.none });
  await logs(world, "own-server-restarted");
  const asa = await memberOf(world, "Åsa");
  await isSaved(world, /HÅsa /);
  await server.stop();

  // The number in a file that is wrong, or from another database, is someone else's.
  fs.writeFileSync(`${folderOf(world.dataDir)}/account`, `mistaken\n${asa.persNo}\n`);
  const again = await startOwnServer(world);
  assert.equal(readCredentials(folderOf(world.dataDir)).pers_no, asa.persNo + 1);
  const visitor = world.keep(await KomConnection.open(again.address));
  await visitor.call("login", { pers_no: asa.persNo, passwd: PASSWORD, invisible: false });
  const { privileges } = await visitor.call("get-person-stat", { pers_no: asa.persNo });
  assert.equal(privileges.wheel, 0);
  await again.stop();
  await assertDbckAccepts(folderOf(world.dataDir));
});

clubTest("nothing that members do makes the database look damaged", async (world) => {
  const server = await startOwnServer(world);
  const [asa, bo] = [await memberOf(world, "Åsa"), await memberOf(world, "Bo")];
  const [kept, gone] = [await asa.createConference("Kept"), await bo.createConference("Gone")];
  const likeRecords = "\nT 9 1 5 999999999 0 9 0 0 * 0 0 *\n#C 1\n 99999999H";
  const texts = [];
  for (const author of [asa, bo, asa, bo]) {
    texts.push(await author.write("Text", { to: [kept, gone], commentTo: texts.at(-1) }));
    const add = [encodeAuxItem({ tag: 20_000, data: likeRecords })];
    await author.connection.call("modify-text-info", { text_no: texts.at(-1), delete: [], add });
  }
  const anonymous = () =>
    asa.connection.call("create-anonymous-text", {
      text: Uint8Array.of(65),
      misc_info: [{ type: "recpt", value: kept }],
      aux_items: [],
    });
  await anonymous();
  await asa.connection.call("mark-text", { text_no: texts[1], mark_type: 1 });
  await bo.connection.call("delete-text", { text_no: texts[1] });
  await asa.connection.call("sub-recipient", { text_no: texts[2], conf_no: kept });
  const { connection } = await accountOf(world);
  await connection.call("delete-text", { text_no: await anonymous() });
  for (const conf_no of [gone, bo.persNo]) await connection.call("delete-conf", { conf_no });
  await connection.call("delete-text", { text_no: texts[3] });
  await server.stop();
  assert.ok(parseDataFile(dataOf(world)).textBytes < 1000);
  await startOwnServer(world);
  assert.equal(await readText(await accountOf(world), texts[0]), "Text");
});

clubTest("a damaged database stops the start, and is left as it is", async (world) => {
  const server = await startOwnServer(world);
  await (await accountOf(world)).write("More", { to: [GENERAL] });
  await server.stop();
  const folder = folderOf(world.dataDir);
  const good = `${world.root}/good`;
  fs.cpSync(folder, good, { recursive: true });
  const data = dataOf(world);
  const write = (name, text) => fs.writeFileSync(`${folder}/${name}`, text, "latin1");
  const remove = (...names) => names.forEach((name) => fs.rmSync(`${folder}/${name}`));
  const reset = () => {
    fs.rmSync(folder, { recursive: true });
    fs.cpSync(good, folder, { recursive: true });
  };
  for (
    const [damage, cause] of [
      [() => write("lyskomd-data", data.slice(0, -20)), /middle of a record/],
      [() => write("lyskomd-data", data.slice(0, data.indexOf("\nT 2 ") + 1)), /dbck says/],
      [() => write("lyskomd-data", data.replace("[1] 00001000", "junk")), /dbck says/],
      [() => write("lyskomd-data", "<html>"), /not a whole one/],
      [() => remove("lyskomd-data", "lyskomd-backup"), /missing or unfinished/],
      [() => fs.truncateSync(`${folder}/lyskomd-texts`, 10), /has 10 bytes/],
      [() => remove("lyskomd-texts"), /lyskomd-texts is missing/],
      [() => remove(...fs.readdirSync(folder)), /"format" is missing/],
    ]
  ) {
    damage();
    const before = snapshotOf(folder);
    await assert.rejects(startOwnServer(world), ({ name, message }) => {
      assert.match(message, cause);
      assert.match(message, /is damaged: .* move \S+club away, and run httpkom --restore/);
      return name === "ConfigError";
    });
    assert.deepEqual(snapshotOf(folder), before);
    reset();
  }
  const lacking = { ...await findLyskomd(), dbck: `${world.root}/none` };
  await assert.rejects(examine(lacking, folder), { name: "Error", message: /could not be run/ });
  write("format", "2\n");
  await assert.rejects(startOwnServer(world), /format 2, from a newer version/);

  // These are what a crash or a power cut leaves, and are no damage.
  for (
    const unfinished of [data.replace("CLEAN", "DIRTY").slice(0, 300), "", "\0".repeat(300), null]
  ) {
    reset();
    write("lyskomd-backup", data);
    if (unfinished === null) remove("lyskomd-data");
    else write("lyskomd-data", unfinished);
    write("number.txt", "");
    fs.symlinkSync("elsewhere:1", `${folder}/lyskomd-lock`);
    const again = await startOwnServer(world);
    assert.equal(await readText(await accountOf(world), 2), "More");
    await again.stop();
  }
});

clubTest(
  "a database that is damaged under a running server is not started again",
  async (world) => {
    const server = await startOwnServer(world);
    fs.truncateSync(`${folderOf(world.dataDir)}/lyskomd-texts`, 0);
    kill([server.pid]);
    await assert.rejects(server.ended, /is damaged/);
  },
);
