import assert from "node:assert/strict";
import { VERSION } from "../../lib/version.ts";
import { GATEWAY, run, scratchFolder, start, startGatewayProcess } from "../support/programs.ts";
import { eachChunk, listen } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const WHO_AM_I = "sessions/current/who-am-i";
const withPermissions = (...flags) => GATEWAY.toSpliced(2, 0, ...flags);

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
    const gateway = world.keep(await startGatewayProcess(world.relay));
    world.url = gateway.url;
    const { bo, conf, api } = await world.cast();
    const [stream, socket] = [await api.listen(), await api.socket()];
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

komTest("a WebSocket call in flight at shutdown is answered", { relay: true }, async (world) => {
  const gateway = world.keep(await startGatewayProcess(world.relay));
  world.url = gateway.url;
  const api = await world.session();
  const { ask } = await api.socket();
  const release = world.relay.hold();
  const inFlight = ask("56");
  await until(() => world.relay.calls(56).length === 2);
  gateway.kill("SIGTERM");
  await until(async () => (await api.request("GET", "/healthz")).status === 503);
  assert.equal((await ask("56")).status, 503);
  release();
  assert.equal((await inFlight).reply, String(api.sessionNo));
  assert.equal((await gateway.ended).code, 0);
});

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
