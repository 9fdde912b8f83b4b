// `httpkom --own-server`, as its operator meets it.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { readCommandLine } from "../../lib/config/command_line.ts";
import { parseConfig } from "../../lib/config/config_file.ts";
import { readAddress } from "../../lib/own_server/account.ts";
import { createGateway } from "../../mod.ts";
import { find } from "../search/support.ts";
import { newText } from "../support/api.ts";
import {
  clubFlags,
  clubTest,
  folderOf,
  GENERAL,
  HTTPKOM,
  httpkom,
  kill,
  killAtOnce,
  partsOf,
  serversIn,
  signUp,
  snapshotOf,
  startClub,
  whenServing,
} from "../support/own_server.ts";
import { findProgram, isRunning, ROOT, run, start } from "../support/programs.ts";
import { range, until } from "../support/waiting.ts";

const RAISED = { "Httpkom-Privileges": "raised" };

Deno.test("the setting is read as people write it, and brings its defaults", () => {
  const settingsOf = (...flags) => readCommandLine([...flags, "--data-dir", "club"]).settings;
  const own = (name, host, port) => ({ id: "kom", name, host, port });
  for (
    const [flag, expected] of [
      ["kom", own("kom", "127.0.0.1", 0)],
      [" kom = 0.0.0.0:14894", own("kom", "0.0.0.0", 14894)],
      ["kom=localhost", own("kom", "127.0.0.1", 4894)],
      ["kom=[::]:4894", own("kom", "::", 4894)],
    ]
  ) assert.deepEqual(settingsOf("--own-server", flag).servers, [expected]);
  const fromFile = (text) => parseConfig(new TextEncoder().encode(text), "f").ownServer;
  assert.deepEqual(fromFile("HTTPKOM_OWN_SERVER = ('kom', 'Vår')"), own("Vår", "127.0.0.1", 0));
  assert.deepEqual(fromFile("HTTPKOM_OWN_SERVER = ['kom', 'K', '::1', 1]"), own("K", "::1", 1));

  const both = settingsOf("--server", "old=127.0.0.1", "--own-server", "kom");
  assert.deepEqual(both.servers.map(({ id }) => id), ["kom", "old"]);
  assert.deepEqual([both.keepSessions, both.signUp], [true, "invite"]);
  assert.equal(settingsOf("--own-server", "kom", "--sign-up", "open").signUp, "open");
  for (
    const [flags, message] of [
      ["--own-server kom", /needs --data-dir/],
      ["--own-server kom=kom.example.org --data-dir d", /must be an address of this machine/],
      ["--own-server kom --server kom=localhost --data-dir d", /id of both/],
      ["--own-server kom --own-server-language de --data-dir d", /en or sv/],
      ["--admin-link --server kom=localhost --data-dir d", /needs --own-server/],
      ["--backup= --data-dir d", /needs the name of a file/],
      ["--restore file", /needs --data-dir/],
    ]
  ) assert.throws(() => readCommandLine(flags.split(" ")), message);
  const options = { servers: [{ id: "a", host: "localhost" }], ownServer: "kom" };
  assert.throws(() => createGateway(options), /only the command/);
});

clubTest(
  "one command starts a club, whose gateway may do no more than any other",
  async (world) => {
    const before = await httpkom(world, "--check");
    assert.equal(before.code, 0, before.output);
    assert.match(before.output, /Database in \S+ It will be made at start/);
    assert.match((await httpkom(world, "--admin-link")).output, /has no server of its own/);
    assert.deepEqual(fs.readdirSync(world.root), []);

    const club = await startClub(world);
    assert.equal(club.link, `${world.url}/kom/app/#/join/${club.token}`);
    const { port } = readAddress(folderOf(world.dataDir));
    const commandLine = fs.readFileSync(`/proc/${partsOf(club).gateway}/cmdline`, "utf8");
    assert.deepEqual(commandLine.split("\0").filter((arg) => /^(--allow|-A)/.test(arg)), [
      "--allow-env=HTTPKOM_SETTINGS,CREDENTIALS_DIRECTORY,HTTPKOM_OPEN_FILES,HTTPKOM_LAUNCHER",
      `--allow-net=127.0.0.1,127.0.0.1:${port}`,
      `--allow-read=${world.dataDir},${world.dataDir}/own-server/account`,
      `--allow-write=${world.dataDir}`,
    ]);

    const stranger = await world.session();
    const refusal = await stranger.expect(400, "POST", "persons/", { name: "X", passwd: "x" });
    assert.equal(refusal.error_name, "sign-up-closed");
    const asa = await signUp(world, "Åsa", club.token);
    await until(async () => (await find(asa, { q: "welcome" })).includes(1));
    assert.match((await asa.request("GET", "/metrics")).text, /_index_backlog\{server="kom"\}/);

    const photo = randomBytes(1_499_000);
    const asFile = { content_type: "image/jpeg", content_encoding: "base64" };
    const photoNo = await asa.post({ to: [GENERAL], body: photo.toString("base64"), ...asFile });
    assert.ok(photo.equals((await asa.request("GET", `texts/${photoNo}/body`)).bytes));

    const [, token] = /^http:\S+\/kom\/app\/#\/join\/(\w+)$/m
      .exec((await httpkom(world, "--admin-link")).output);
    const bo = await signUp(world, "Bo", token);
    const state = () => bo.expect(200, "GET", "administration/state", undefined, RAISED);
    assert.equal((await state()).backup.last, null);
    assert.match((await httpkom(world, "--check")).output, /^warn +Backup: None/m);
    assert.equal((await httpkom(world, "--backup", `${world.root}/b.tar.gz`)).code, 0);
    assert.ok(Date.parse((await state()).backup.last) > Date.now() - 600_000);
    assert.match((await httpkom(world, "--check")).output, /^(ok .*\n){9}$/);

    // Ctrl-C reaches every process of the terminal's group.
    const { all, launcher, supervisor, gateway } = partsOf(club);
    const textNo = await asa.post({ to: [GENERAL], body: "Sist" });
    kill([launcher, supervisor, gateway], "SIGINT");
    assert.equal((await club.ended).code, 0);
    assert.deepEqual(all.filter(isRunning), []);
    assert.doesNotMatch(club.output, /"level":"(error|warning)"|Requires \w+ access/);

    const again = await startClub(world);
    assert.equal(again.link, undefined);
    assert.equal(
      (await Object.assign(asa, { url: world.url }).get(`texts/${textNo}`)).body,
      "Sist",
    );
  },
);

clubTest("--check finds what would stop the server, and changes nothing", async (world) => {
  const club = await startClub(world);
  club.kill("SIGTERM");
  await club.ended;
  const folder = folderOf(world.dataDir);
  fs.chmodSync(`${folder}/account`, 0o644);
  fs.truncateSync(`${folder}/lyskomd-texts`, 1);
  const { port } = world.keep(Deno.listen({ hostname: "127.0.0.1", port: 0 })).addr;
  const before = snapshotOf(world.dataDir);
  const { code, output } = await httpkom(world, "--check", "--own-server", `kom=127.0.0.1:${port}`);
  assert.equal(code, 1);
  assert.match(output, /^FAIL +Database .* is damaged: .*--restore/m);
  assert.match(output, /^FAIL +Own server kom: .*the port is in use/m);
  assert.match(output, /^FAIL +Account file .*chmod 600/m);
  assert.deepEqual(snapshotOf(world.dataDir), before);

  const started = await httpkom(world);
  assert.equal(started.code, 2);
  assert.match(started.output, /^httpkom: The database .* is damaged: .*--restore BACKUP\.\n$/);
});

clubTest("with too few permissions, the script says which to give", async (world) => {
  const script = [Deno.execPath(), "run", "--no-check", "-NRWE", `${ROOT}/main.ts`];
  const { code, output } = await run([...script, ...clubFlags(world.dataDir)]);
  assert.equal(code, 2);
  assert.match(output, /--own-server runs other programs, so run with --allow-all/);
  assert.deepEqual(fs.readdirSync(world.root), []);
});

clubTest("whichever part is killed, the server saves and none is left behind", async (world) => {
  let club = await startClub(world);
  const asa = await signUp(world, "Åsa", club.token);
  for (const victims of [["launcher"], ["gateway"], ["supervisor", "watcher"]]) {
    const parts = partsOf(club);
    // It is stopped, so that only the end of the server can save the text.
    kill([parts.supervisor], "SIGSTOP");
    const textNo = await asa.post({ to: [GENERAL], body: victims.join() });
    await killAtOnce(victims.map((name) => parts[name]));
    kill([parts.supervisor], "SIGCONT");
    const isOrphaned = victims.includes("watcher");
    await until(() =>
      parts.all.filter(isRunning).join() === (isOrphaned ? `${parts.lyskomd}` : "")
    );
    club = await startClub(world);
    assert.equal(club.output.includes("own-server-orphan-stopped"), isOrphaned);
    assert.deepEqual(serversIn(world.root), [partsOf(club).lyskomd]);
    asa.url = world.url;
    assert.equal((await asa.get(`texts/${textNo}`)).body, victims.join());
  }
});

const UNSHARE = ["unshare", "--map-root-user", "--mount"];
const ignore = !findProgram("nsenter") || !findProgram("unshare") ||
  (await run([...UNSHARE, "true"])).code !== 0;

clubTest("on a full disk members are told, and nothing is lost", { ignore }, async (world) => {
  const script = 'mount -t tmpfs -o size=40m disk "$1" && echo ready && exec sleep 600';
  const holder = world.keep(start([...UNSHARE, "sh", "-c", script, "sh", world.root]));
  await holder.prints(/ready/);
  const inside = ["nsenter", "-t", `${holder.pid}`, "-U", "-m", "--preserve-credentials"];
  const sh = (line) => run([...inside, "sh", "-c", `cd "$1" && { ${line}; }`, "sh", world.root]);
  const command = [...inside, ...HTTPKOM, ...clubFlags(world.dataDir)];
  const serve = () => whenServing(world, world.keep(start(command)));
  const club = await serve();
  const asa = await signUp(world, "Åsa", club.token);
  const stored = new Map();
  /** Each ballast makes the data file 16 kB larger. */
  async function tryPosting(body, ballast = 0) {
    const aux_items = range(ballast).map((no) => ({ tag: 20_000 + no, data: "x".repeat(16_000) }));
    const text = newText({ to: [GENERAL], body, aux_items });
    const { status, json } = await asa.request("POST", "texts/", text);
    if (status === 201) stored.set(json.text_no, body);
    else assert.deepEqual([status, json.error_name], [503, "server-cannot-store"]);
    return status === 201;
  }
  const isSaved = async () =>
    (await sh(`grep -a '^T ${[...stored.keys()].at(-1)} ' club/own-server/lyskomd-data`)).code ===
      0;

  // The disk fills before the server can notice, and in the middle of a text.
  const { supervisor, gateway } = partsOf(club);
  world.keep({ close: () => kill([supervisor, gateway].filter(isRunning), "SIGCONT") });
  for (const ballast of [30, 0, 0]) {
    assert.ok(await tryPosting("Före", ballast));
    await until(isSaved);
  }
  kill([supervisor], "SIGSTOP");
  await sh("head -c 200000 /dev/zero > small; cat /dev/zero > filler; rm small");
  assert.ok(!await tryPosting("stor ".repeat(100_000)));
  await sh("rm filler");
  assert.ok(await tryPosting("Efter", 5));
  // The gateway would give up some room of its own.
  kill([gateway], "SIGSTOP");
  await sh("cat /dev/zero > filler");
  kill([supervisor], "SIGCONT");
  await club.prints(/own-server-disk-full/);
  await club.prints(/own-server-cannot-save/);
  await until(isSaved);
  kill([gateway], "SIGCONT");

  // There is room for a text, but too little to count on saving it.
  await sh("truncate -s -2M filler");
  assert.ok(!await tryPosting("Nekad"));
  const check = await run([...command, "--check"]);
  assert.match(check.output, /^FAIL +Disk: Only/m);

  await killAtOnce(partsOf(club).all);
  await sh("cat /dev/zero >> filler");
  const again = await serve();
  asa.url = world.url;
  assert.ok(!await tryPosting("Nekad"));
  await sh("rm filler");
  await again.prints(/own-server-has-room/);
  assert.ok(await tryPosting("Till sist"));
  for (const [textNo, body] of stored) assert.equal((await asa.get(`texts/${textNo}`)).body, body);
});
