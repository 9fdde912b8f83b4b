// A club with a server of its own, in this process or as the command.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { join } from "node:path";
import { KomConnection } from "../../lib/client/connection.ts";
import { Log } from "../../lib/observe/log.ts";
import { connectAsAccount, readAddress } from "../../lib/own_server/account.ts";
import { baseConfig, clubConfig, formatConfig } from "../../lib/own_server/config.ts";
import { findLyskomd } from "../../lib/own_server/install.ts";
import { OwnServer } from "../../lib/own_server/own_server.ts";
import { personalFlags } from "../../lib/protocol/types.ts";
import { Actor, PASSWORD } from "../../lib/sandbox/actor.ts";
import { isRunning, ROOT, run, scratchFolder, start } from "./programs.ts";
import { until } from "./waiting.ts";
import { World } from "./world.ts";

export const HTTPKOM = [
  ...[Deno.execPath(), "run", "--no-check", "--allow-run", "--allow-env"],
  join(ROOT, "launcher.ts"),
];

/** The conference that a new club starts with. */
export const GENERAL = 6;

export const folderOf = (dataDir) => `${dataDir}/own-server`;

/** A test with no server yet. `world.dataDir` does not exist, and lies in `world.root`. */
export function clubTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  Deno.test(name, { ignore: setup.ignore, ...setup.sanitizers }, async () => {
    const world = new World();
    try {
      world.root = await scratchFolder(world);
      world.dataDir = `${world.root}/club`;
      world.keep({ close: () => killAllIn(world.root) });
      await body(world);
    } finally {
      await world.close();
    }
  });
}

/** Runs the server in this process, with no gateway. It logs to `world.log`. */
export async function startOwnServer(world, options = {}) {
  const server = await OwnServer.start({
    dataDir: world.dataDir,
    listen: { host: "127.0.0.1", port: 0 },
    language: "en",
    log: new Log("debug", (lines) => world.log += lines),
    ...options,
  });
  world.keep({ close: () => server.stop().then(() => new Promise((go) => setTimeout(go, 25))) });
  return server;
}

export const logs = (world, event, times = 1) =>
  until(() => world.log.split(`"event":"${event}"`).length > times, `${event} ${times}`);

/** The gateway's account, on a direct connection. */
export async function accountOf(world, dataDir = world.dataDir) {
  const connection = world.keep(await connectAsAccount(folderOf(dataDir), 30));
  return new Actor(connection, 5, "httpkom (gateway)");
}

/** An ordinary member, on a direct connection, as from Emacs. */
export async function memberOf(world, name, dataDir = world.dataDir) {
  const { connection: account } = await accountOf(world, dataDir);
  const person = { name, passwd: PASSWORD, flags: personalFlags.none, aux_items: [] };
  const pers_no = await account.call("create-person", person);
  account.close();
  const connection = world.keep(await KomConnection.open(readAddress(folderOf(dataDir))));
  await connection.call("login", { pers_no, passwd: PASSWORD, invisible: false });
  return new Actor(connection, pers_no, name);
}

export async function readText({ connection }, text_no) {
  const whole = { text_no, start_char: 0, end_char: 2 ** 31 - 1 };
  return new TextDecoder().decode(await connection.call("get-text", whole));
}

export const clubFlags = (
  dataDir,
) => ["--own-server", "kom", "--data-dir", dataDir, "--host", "127.0.0.1", "--port", "0"];

/** Runs the command to its end, with the club's settings. */
export const httpkom = (world, ...flags) =>
  run([...HTTPKOM, ...clubFlags(world.dataDir), ...flags]);

/** Waits until a started command serves. `link` is the first link, if it printed one. */
export async function whenServing(world, club) {
  [, world.url] = await club.prints(/Listening on (\S+)\/\n/);
  [club.link, club.token] = /http\S+#\/join\/(\w+)/.exec(club.output) ?? [];
  return club;
}

export const launchClub = (world, flags = [], command = HTTPKOM) =>
  world.keep(start([...command, ...clubFlags(world.dataDir), ...flags]));

export const startClub = (world, ...rest) => whenServing(world, launchClub(world, ...rest));

/** Signs up with a token, and gives a logged-in session. */
export async function signUp(world, name, invitation) {
  const api = await world.session();
  const body = { name, passwd: PASSWORD, invitation };
  const { pers_no: persNo } = await api.expect(201, "POST", "persons/", body);
  return Object.assign(await api.login({ persNo }), { persNo, name });
}

function processes() {
  return readdirSync("/proc").map(Number).filter(isRunning).flatMap((pid) => {
    try {
      const args = readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0");
      const parent = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
      return [{ pid, parent, args, cwd: readlinkSync(`/proc/${pid}/cwd`) }];
    } catch {
      return [];
    }
  });
}

/** The process ids of a started command's parts. A part that is not running is left out. */
export function partsOf({ pid }) {
  const all = processes();
  const family = all.filter((it) => it.pid === pid);
  for (const member of family) family.push(...all.filter(({ parent }) => parent === member.pid));
  const find = (test) => family.find(({ args }) => test(args))?.pid;
  return {
    launcher: pid,
    supervisor: find((args) => args.includes("--allow-all")),
    gateway: find((args) => args.some((arg) => arg.startsWith("--allow-net="))),
    lyskomd: find((args) => args[0].endsWith("/lyskomd")),
    watcher: find((args) => args.at(-2) === "TERM"),
    all: family.map((it) => it.pid),
  };
}

/** The lyskomd processes that run below a test's own folder. */
export const serversIn = (root) =>
  processes().filter(({ args, cwd }) => args[0].endsWith("/lyskomd") && cwd.startsWith(`${root}/`))
    .map(({ pid }) => pid);

export function kill(pids, signal = "SIGKILL") {
  for (const pid of pids.filter(Boolean)) {
    try {
      Deno.kill(pid, signal);
    } catch { /* It has ended. */ }
  }
}

/** All are stopped first, so that none can act on another's death. */
export async function killAtOnce(pids) {
  kill(pids, "SIGSTOP");
  kill(pids);
  await until(() => !pids.some(isRunning));
}

const killAllIn = (root) => killAtOnce(serversIn(root));

/** Asserts that lyskomd's own checker has no complaint about the database in a folder. */
export async function assertDbckAccepts(folder) {
  const installation = await findLyskomd();
  const config = { ...baseConfig(installation, { host: "::1", port: 1 }), ...clubConfig(1) };
  const script = 'printf %s "$2" | "$1" /dev/stdin';
  const { code, output } = await run(
    ["sh", "-c", script, "sh", installation.dbck, formatConfig(config)],
    { cwd: folder, env: { LD_LIBRARY_PATH: installation.libraryPath } },
  );
  assert.equal(code, 0, output);
  assert.match(output, /using datafile/);
}

/** Every file below a folder, with its content. */
export function snapshotOf(folder) {
  return readdirSync(folder, { recursive: true }).sort().map((name) => {
    const path = join(folder, name);
    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
    return [name, isFile ? readFileSync(path, "latin1") : null];
  });
}
