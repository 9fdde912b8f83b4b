// The command `httpkom`: its launcher, its permissions, and --check.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { permissionsFor } from "../../lib/command/permissions.ts";
import { readCommandLine } from "../../lib/config/command_line.ts";
import { startInstalled, writeClubConfig } from "../support/club.ts";
import { findProgram, isRunning, ROOT, run, scratchFolder } from "../support/programs.ts";
import { listen } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const HTTPKOM = [Deno.execPath(), "run", "--allow-run", "--allow-env", `${ROOT}/launcher.ts`];
const prlimit = findProgram("prlimit");

const childOf = (pid) =>
  Number(
    fs.readdirSync(`/proc/${pid}/task`)
      .map((task) => fs.readFileSync(`/proc/${pid}/task/${task}/children`, "utf8")).join(""),
  );

function startPlain(world, ...flags) {
  const { host, port } = world.lyskomd;
  const address = ["--host", "127.0.0.1", "--port", "0", "--server", `kom=${host}:${port}`];
  return startInstalled(world, [...HTTPKOM, ...address, ...flags]);
}

komTest("the launcher passes signals to the gateway, and its exit status back", async (world) => {
  const launcher = await startPlain(world, "--base-path", "/httpkom");
  assert.equal(launcher.appUrl, `${world.url}/kom/app/`);
  const api = await world.session();
  const stream = await api.listen();
  launcher.kill("SIGHUP");
  await launcher.prints(/log-reopened/);
  launcher.kill("SIGINT");
  await stream.next("closed");
  assert.equal((await launcher.ended).code, 0);

  assert.partialDeepStrictEqual(await run([...HTTPKOM, "--config", "/no/such.cfg"]), {
    code: 2,
    output: "httpkom: Cannot read /no/such.cfg: No such file or directory.\n",
  });
});

komTest("the launcher and the gateway do not outlive each other", async (world) => {
  const first = await startPlain(world);
  Deno.kill(childOf(first.pid), "SIGKILL");
  assert.equal((await first.ended).code, 128 + 9);

  const second = await startPlain(world);
  const gateway = childOf(second.pid);
  world.keep({ close: () => isRunning(gateway) && Deno.kill(gateway, "SIGKILL") });
  second.kill("SIGKILL");
  await until(() => !isRunning(gateway));
});

komTest("paths with spaces, commas and å work under the narrow permissions", async (world) => {
  const folder = await scratchFolder(world);
  const flags = ["--data-dir", `${folder}/vår data, ny/kom`, "--log-file", `${folder}/a log`];
  await startPlain(world, "--keep-sessions", ...flags);
  await world.session(await world.actor("Åsa"));
  assert.ok(fs.existsSync(`${folder}/vår data, ny/kom/sessions.db`));
  await until(() => fs.readFileSync(`${folder}/a log`, "utf8").includes("login"));
});

komTest("--end-kept-sessions logs everyone out, once the gateway is stopped", async (world) => {
  const dataDir = await scratchFolder(world);
  const start = () => startPlain(world, "--keep-sessions", "--data-dir", dataDir);
  const end = () => run([...HTTPKOM, "--end-kept-sessions", "--data-dir", dataDir]);
  const gateway = await start();
  const { api } = await world.cast();
  const refused = await end();
  assert.equal(refused.code, 2);
  assert.match(refused.output, /^httpkom: .*stop/i);

  gateway.kill("SIGTERM");
  await gateway.ended;
  assert.partialDeepStrictEqual(await end(), { code: 0, output: "Kept sessions ended: 1\n" });
  await start();
  api.url = world.url;
  await api.expect(403, "GET", "sessions/current/who-am-i");
});

Deno.test("the permissions follow from the settings", () => {
  const allowed = (line) =>
    Object.fromEntries(
      permissionsFor(readCommandLine(line.split(" "))).slice(1)
        .map((flag) => flag.replace("--allow-", "").split("=")),
    );
  assert.deepEqual(allowed("--server a=räka.test --server b=[::1]:7"), {
    net: "0.0.0.0:5001,xn--rka-qla.test:4894,[::1]:7",
  });
  assert.deepEqual(
    allowed(
      "--server a=h --host ::1 --port 0 --websocket-port 9 --graphite-host g --log-file /no/log " +
        "--data-dir /no/data --index-as a=Bo:/no/password",
    ),
    {
      net: "[::1],[::1]:9,h:4894,g:2003",
      read: "/no/data,/no/password",
      write: "/no/data,/no/log",
    },
  );
  const push = "--server a=h --data-dir /no/data --keep-sessions --push-origin https://p.test";
  assert.doesNotMatch(allowed(push).net, /443/);
  assert.match(allowed(`${push} --key-file /no/key`).net, /p.test:443$/);
  assert.equal(allowed(`${push} --key-file /no/key`).write, "/no/data,/no/key");
  assert.equal(allowed(`${push} --key-file ${ROOT}/LICENSE`).write, "/no/data");
});

/** Every file and folder below `root`, with when it last changed. */
const snapshot = (root) =>
  [".", ...fs.readdirSync(root, { recursive: true })]
    .map((path) => [path, fs.statSync(`${root}/${path}`).mtimeMs]);

komTest("--check passes before the first start, and changes nothing", async (world) => {
  await world.cast();
  const root = await scratchFolder(world);
  const config = writeClubConfig(root, world.lyskomd, `LOG_FILE = '${root}/log'\nHTTPKOM_PROT = 1`);
  const before = snapshot(root);
  const { code, output } = await run([...HTTPKOM, "--check", "--config", config]);
  assert.equal(code, 0, output);
  assert.deepEqual(output.match(/^\w+ +\w+/gm), [
    "ok    Settings",
    "warn  Settings",
    "ok    LysKOM",
    "ok    Data",
    "ok    Index",
    "ok    Key",
    "ok    Log",
    "ok    Open",
  ]);
  assert.deepEqual(snapshot(root), before);
});

komTest("--check names each failure and its remedy", { ignore: !prlimit }, async (world) => {
  await world.cast();
  const root = await scratchFolder(world);
  const other = world.keep(listen(() => {}));
  const { host, port } = world.lyskomd;
  const config = writeClubConfig(root, world.lyskomd, `LOG_FILE = '${root}/none/log'`);
  fs.writeFileSync(`${root}/var`, "");
  fs.writeFileSync(`${root}/etc/httpkom/index-password`, "wrong");
  fs.writeFileSync(`${root}/etc/httpkom/push.key`, "");
  fs.chmodSync(`${root}/etc/httpkom/push.key`, 0o640);
  const { code, output } = await run([
    ...[prlimit, "--nofile=512:512", ...HTTPKOM, "--check", "--config", config],
    ...["--server", `kom=${host}:${port}`, "--server", "down=127.0.0.1:1"],
    ...["--server", `other=127.0.0.1:${other.port}`],
  ]);
  assert.equal(code, 1);
  const failures = output.match(/^FAIL.*/gm);
  const expected = [
    /server down .*ConnectionRefused.*Start it/,
    /server other .*Start it/,
    /Data directory .*Not a directory.*--data-dir/,
    /Index of kom as Bo Ek: Cannot log in.*index-password is the password/,
    /Key file .*chmod 600/,
    /Log file .*No such file.*--log-file/,
    /Open files: Only 512 .*LimitNOFILE/,
  ];
  assert.equal(failures.length, expected.length, output);
  expected.forEach((pattern, index) => assert.match(failures[index], pattern));

  fs.writeFileSync(config, "HTTPKOM_PORT = 'x'");
  const unread = await run([...HTTPKOM, "--check", "--config", config]);
  assert.equal(unread.code, 1);
  assert.match(unread.output, /^FAIL {2}Settings: .*httpkom.cfg:1: HTTPKOM_PORT must be.*\n$/);
});

komTest("--check, run by root, sees a file that the service could not write", {
  ignore: Deno.uid() !== 0,
}, async (world) => {
  const dataDir = await scratchFolder(world);
  const { host, port } = world.lyskomd;
  const check = () =>
    run([...HTTPKOM, "--check", "--server", `kom=${host}:${port}`, "--data-dir", dataDir]);
  fs.writeFileSync(`${dataDir}/sessions.db`, "");
  fs.chownSync(dataDir, 65534, 65534);
  assert.match((await check()).output, /^FAIL .*sessions.db belongs to root.*chown/m);
  fs.chownSync(`${dataDir}/sessions.db`, 65534, 65534);
  assert.equal((await check()).code, 0);
});
