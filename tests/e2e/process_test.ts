import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { VERSION } from "../../lib/version.ts";
import { createGateway } from "../../mod.ts";
import {
  findProgram,
  GATEWAY,
  run,
  scratchFolder,
  start,
  startGatewayProcess,
} from "../support/programs.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { clientAt } from "../support/sockets.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const WHO_AM_I = "sessions/current/who-am-i";
const withPermissions = (...flags) => GATEWAY.toSpliced(2, 0, ...flags);
const prlimit = findProgram("prlimit");

const OWN_PORT = ["--websocket-port", "0"];
const socketUrlOf = ({ output }) => /is at (ws:\S+)/.exec(output)[1];
const socketOf = (gateway, api) => clientAt(socketUrlOf(gateway), api).socket();

Deno.test("--help and --version need no server", async () => {
  assert.partialDeepStrictEqual(await run([...GATEWAY, "--version"]), {
    code: 0,
    output: `httpkom-deno ${VERSION}\n`,
  });
  assert.match((await run([...GATEWAY, "--help"])).output, /--server ID=HOST/);
});

komTest("a bad start is one line and a non-zero exit", async (world) => {
  const server = ["--server", "kom=localhost", "--host", "127.0.0.1"];
  const cases = [
    [[], /No LysKOM server is configured/],
    [["--nonsense"], /Unknown option '--nonsense'/],
    [
      [...server, "--port", new URL(world.url).port],
      /Cannot listen on 127.0.0.1:\d+: the port is in use/,
    ],
    [
      [...server, "--websocket-port", new URL(world.url).port, "--port", "0"],
      /Cannot listen on 127.0.0.1:\d+: the port is in use/,
    ],
    [["--config", "kom.cfg"], /Cannot read kom.cfg: run with --allow-read=kom.cfg/],
  ];
  for (const [flags, message] of cases) {
    const { code, output } = await run([...GATEWAY, ...flags]);
    assert.equal(code, 2);
    assert.match(output, /^httpkom: [^\n]+\n$/);
    assert.match(output, message);
  }
});

komTest("httpkom's environment variable, log file and Graphite flags work", async (world) => {
  const folder = await scratchFolder(world);
  await Deno.writeTextFile(
    `${folder}/kom.cfg`,
    `LOG_FILE = '${folder}/log'\nHTTPKOM_LYSKOM_SERVERS = [('kom', u'Vår', '127.0.0.1', ${world.lyskomd.port})]`,
  );
  let counters = "";
  const graphite = world.keep(
    listen((socket) => eachChunk(socket, (chunk) => counters += new TextDecoder().decode(chunk))),
  );
  const flags = [
    "--host",
    "127.0.0.1",
    "--port",
    "0",
    "--graphite-host",
    "127.0.0.1",
    "--graphite-port",
    `${graphite.port}`,
  ];
  const command = withPermissions(
    "--allow-env=HTTPKOM_SETTINGS",
    `--allow-read=${folder}`,
    `--allow-write=${folder}`,
  );
  const gateway = world.keep(
    start([...command, ...flags], { env: { HTTPKOM_SETTINGS: `${folder}/kom.cfg` } }),
  );
  [, world.url] = await gateway.prints(/Listening on (\S+)\/\n/);
  assert.equal((await (await world.session()).get("/")).kom.name, "Vår");
  await until(() => counters.includes("httpkom.http.responses.sent.201.last 1 "));
  assert.match(await Deno.readTextFile(`${folder}/log`), /"status":201/);
});

komTest("a log file that cannot be written does not stop the gateway", async (world) => {
  const gateway = world.keep(await startGatewayProcess(world.lyskomd, ["--log-file", "kom.log"]));
  world.url = gateway.url;
  await world.session();
  await gateway.prints(/"log-file-unusable".*--allow-write[^]*"status":201/);
});

for (const signal of ["SIGTERM", "SIGINT"]) {
  komTest(`${signal} finishes what is in flight, closes streams, disconnects and exits 0`, {
    relay: true,
  }, async (world) => {
    const gateway = world.keep(await startGatewayProcess(world.relay, OWN_PORT));
    world.url = gateway.url;
    const { bo, conf, api } = await world.cast();
    const [stream, socket] = [await api.listen(), await socketOf(gateway, api)];
    const release = world.relay.hold();
    const posting = api.post({ to: [conf] });
    await until(() => world.relay.calls(86).length);

    gateway.kill(signal);
    await until(() =>
      Deno.connect({ hostname: "127.0.0.1", port: Number(gateway.port) }).then(
        (open) => open.close(),
        () => true,
      )
    );
    release();
    assert.equal(await posting, 1);
    assert.deepEqual(await stream.next("closed"), { reason: "The gateway is shutting down." });
    assert.equal((await socket.closed).code, 1001);
    assert.equal((await gateway.ended).code, 0);
    await until(() =>
      bo.call("get-client-name", { session_no: api.sessionNo }).then(() => false, () => true)
    );
  });
}

komTest(
  "a WebSocket call in flight at shutdown is answered",
  { relay: true },
  async (world) => {
    const gateway = world.keep(await startGatewayProcess(world.relay, OWN_PORT));
    world.url = gateway.url;
    const api = await world.session();
    const { ask } = await socketOf(gateway, api);
    const release = world.relay.hold();
    const inFlight = ask("56");
    await until(() => world.relay.calls(56).length === 2);
    gateway.kill("SIGTERM");
    await until(async () => (await api.request("GET", "/healthz")).status === 503);
    assert.equal((await ask("56")).status, 503);
    release();
    assert.equal((await inFlight).reply, String(api.sessionNo));
    assert.equal((await gateway.ended).code, 0);
    assert.match(gateway.output, /"route":"\/healthz","status":503/);
  },
);

komTest(
  "a stalled server does not keep the gateway from stopping",
  { relay: true },
  async (world) => {
    const gateway = world.keep(await startGatewayProcess(world.relay));
    world.url = gateway.url;
    const api = await world.session();
    world.relay.hold();
    const stalled = api.refused(502, /shutting down/, "GET", WHO_AM_I);
    await until(() => world.relay.calls(56).length === 2);
    gateway.kill("SIGTERM");
    await stalled;
    assert.equal((await gateway.ended).code, 0);
  },
);

komTest("a stray error is logged, and ends neither the process nor a session", async (world) => {
  const bug = `${await scratchFolder(world)}/bug.js`;
  await Deno.writeTextFile(
    bug,
    `Deno.addSignalListener("SIGUSR2", () => { Promise.reject(new RangeError()); setTimeout(() => null.x); });`,
  );
  const gateway = world.keep(
    await startGatewayProcess(world.lyskomd, [], { command: withPermissions("--preload", bug) }),
  );
  world.url = gateway.url;
  const api = await world.session();
  gateway.kill("SIGUSR2");
  await gateway.prints(/"error":"RangeError"[^]*"error":"TypeError"/);
  await api.get(WHO_AM_I);
});

komTest("a misspelt key is named in the log, or with the error that it causes", async (world) => {
  const file = `${await scratchFolder(world)}/kom.cfg`;
  const command = withPermissions(`--allow-read=${file}`);
  await Deno.writeTextFile(file, "HTTPKOM_LYSKOM_SERVER = []");
  const hint =
    /kom.cfg:1: HTTPKOM_LYSKOM_SERVER is no setting. Did you mean HTTPKOM_LYSKOM_SERVERS/;
  assert.match((await run([...command, "--config", file])).output, hint);
  await world.keep(await startGatewayProcess(world.lyskomd, ["--config", file], { command }))
    .prints(hint);
});

komTest("with nobody reading standard error, it serves, counts and stops", async (world) => {
  const pipe = `${await scratchFolder(world)}/pipe`;
  await run(["mkfifo", pipe]);
  // The shell opens the pipe for reading too, and never reads.
  const command = ["sh", "-c", 'exec "$@" 2<>"$0"', pipe, ...GATEWAY];
  const gateway = world.keep(await startGatewayProcess(world.lyskomd, [], { command }));
  world.url = gateway.url;
  const api = await world.session();
  const requests = new TextEncoder().encode("GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n".repeat(500));
  const client = await Deno.connect({ hostname: "127.0.0.1", port: Number(gateway.port) });
  const reading = eachChunk(client, () => {});
  world.keep({ close: () => (client.close(), reading) });
  await until(async () => {
    await writeAll(client, requests);
    return /log_lines_dropped_total [1-9]/.test((await api.request("GET", "/metrics")).text);
  });
  await api.get(WHO_AM_I);
  gateway.kill("SIGTERM");
  await until(() => gateway.code === 0);
});

komTest("a full log disk is reported once, and no line is lost", {
  ignore: !existsSync("/dev/full"),
}, async (world) => {
  const file = `${await scratchFolder(world)}/log`;
  await Deno.symlink("/dev/full", file);
  const command = GATEWAY.with(2, "--allow-all");
  const gateway = world.keep(
    await startGatewayProcess(world.lyskomd, ["--log-file", file], { command }),
  );
  world.url = gateway.url;
  const api = await world.session();
  await gateway.prints(/"log-file-unusable".*No space left[^]*"status":201/);
  await api.get(WHO_AM_I);
  await gateway.prints(/who-am-i/);
  assert.equal(gateway.output.match(/log-file-unusable/g).length, 1);

  await Deno.remove(file);
  await api.get("/healthz");
  await until(() => existsSync(file) && /resumed[^]*healthz/.test(Deno.readTextFileSync(file)));
});

komTest("SIGHUP reopens the log, and ends no session", async (world) => {
  const folder = await scratchFolder(world);
  const file = `${folder}/log`;
  const command = withPermissions(`--allow-write=${folder}`);
  const gateway = world.keep(
    await startGatewayProcess(world.lyskomd, ["--log-file", file], { command }),
  );
  const logs = (text) =>
    until(() => existsSync(file) && Deno.readTextFileSync(file).includes(text));
  world.url = gateway.url;
  const api = await world.session();
  await logs('"status":201');
  await Deno.rename(file, `${file}.1`);
  gateway.kill("SIGHUP");
  await logs("log-reopened");
  await api.get(WHO_AM_I);
  gateway.kill("SIGTERM");
  await gateway.ended;
  assert.match(await Deno.readTextFile(file), /who-am-i/);
  assert.doesNotMatch(await Deno.readTextFile(`${file}.1`), /who-am-i/);
});

komTest("after running out of descriptors it listens again, with its sessions", {
  ignore: !prlimit,
}, async (world) => {
  const command = [prlimit, "--nofile=128:128", ...GATEWAY.with(2, "--allow-all")];
  const gateway = world.keep(await startGatewayProcess(world.lyskomd, OWN_PORT, { command }));
  await gateway.prints(/"warning".*Only 128 files can be open, and 900 sessions .* 1864/);
  world.url = gateway.url;
  const { asa, bo, api } = await world.cast();
  const [stream, socket] = [await api.listen(), await socketOf(gateway, api)];

  const urls = [gateway.url, gateway.url, socketUrlOf(gateway), socketUrlOf(gateway)];
  for (const url of urls) {
    const address = { hostname: "127.0.0.1", port: Number(new URL(url).port) };
    const failures = () => gateway.output.match(/accept-failed.*Too many open files/g)?.length ?? 0;
    const earlier = failures();
    const crowd = await times(120, () => Deno.connect(address).catch(() => undefined));
    await until(() => failures() > earlier);
    for (const connection of crowd) connection?.close();
    await until(() => api.get(WHO_AM_I).catch(() => false));
    const { ask } = await until(() => socketOf(gateway, api).catch(() => false));
    assert.equal((await ask("56")).reply, String(api.sessionNo));
  }
  await until(() => world.session().catch(() => false));
  assert.equal((await socket.ask("56")).reply, String(api.sessionNo));
  await bo.call("send-message", { recipient: asa.persNo, message: "Hej" });
  await stream.next("send-message");
  gateway.kill("SIGTERM");
  await stream.next("closed");
  assert.equal((await gateway.ended).code, 0);
  assert.doesNotMatch(gateway.output, /"fault"/);
});

komTest("a limit on descriptors that is enough is not warned of", {
  ignore: !prlimit,
}, async (world) => {
  const command = [prlimit, "--nofile=256:256", ...GATEWAY.with(2, "--allow-all")];
  const gateway = await startGatewayProcess(world.lyskomd, ["--max-sessions", "20"], { command });
  gateway.kill("SIGTERM");
  assert.doesNotMatch((await gateway.ended).output, /warning/);
});

komTest("a library's gateway listens on websocketPort until it is closed", async (world) => {
  const { host, port } = world.lyskomd;
  const options = { servers: [{ id: "kom", host, port }], host: "127.0.0.1", logLevel: "off" };
  const gateway = world.keep(createGateway({ ...options, websocketPort: 0 }));
  const body = JSON.stringify({ client: { name: "library", version: "1" } });
  const reply = await gateway(new Request("http://x/kom/sessions/", { method: "POST", body }));
  const { connection_id: id, session_no } = await reply.json();
  const client = clientAt(gateway.websocketUrl, { id, open: world.open });
  const { ask, closed } = await client.socket();
  assert.equal((await ask("56")).reply, String(session_no));

  const websocketPort = Number(new URL(gateway.websocketUrl).port);
  assert.throws(() => createGateway({ ...options, websocketPort }), /the port is in use/);
  await gateway.close();
  assert.equal((await closed).code, 1001);
  await assert.rejects(client.socket(), /connect error/);
});
