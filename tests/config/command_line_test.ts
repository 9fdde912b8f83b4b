import assert from "node:assert/strict";
import { readCommandLine } from "../../lib/config/command_line.ts";
import { flagOf, keyOf, SETTING_NAMES } from "../../lib/config/settings.ts";
import { startWarnings } from "../../lib/http/start_warnings.ts";
import { createGateway } from "../../mod.ts";

const CONFIG = new URL("../fixtures/httpkom.cfg", import.meta.url).pathname;
const settingsOf = (line) => readCommandLine(line.split(" ")).settings;

Deno.test("the defaults", () => {
  assert.partialDeepStrictEqual(settingsOf("--server kom=localhost"), {
    servers: [{ id: "kom", name: "kom", host: "localhost", port: 4894 }],
    host: "0.0.0.0",
    port: 5001,
    requestTimeout: 30,
    idleTimeout: 604_800,
    maxSessions: 900,
    maxSessionsPerClient: 50,
    maxPasswordFailures: 20,
    maxNewPersons: 20,
    maxBodySize: 2 * 2 ** 20,
    bodyTimeout: 30,
    maxWaitingRequests: 1000,
    maxStreams: 16,
    maxReplySize: 64 * 2 ** 20,
    trustProxy: false,
    graphitePort: 2003,
  });
});

Deno.test("servers are repeatable, with or without a port, IPv6 too", () => {
  const { servers } = settingsOf(
    "--server a=localhost:1 --server=b=[::1]:2 --server c=::1 --server d=[::1]",
  );
  assert.deepEqual(servers.map(({ id, host, port }) => `${id} ${host} ${port}`), [
    "a localhost 1",
    "b ::1 2",
    "c ::1 4894",
    "d ::1 4894",
  ]);
});

Deno.test("flags win over the file", () => {
  const settings = settingsOf(
    `--config ${CONFIG} --idle-timeout 9 --server own=localhost --debug --base-path httpkom/`,
  );
  assert.deepEqual(settings.servers.map(({ id }) => id), ["own"]);
  assert.partialDeepStrictEqual(settings, {
    idleTimeout: 9,
    corsMaxAge: 3600,
    logLevel: "debug",
    basePath: "/httpkom",
  });
});

Deno.test("a bad flag is named in one line", () => {
  const cases = {
    "--port 1": /^No LysKOM server is configured. Name one with --server/,
    "--prot 1": /^Unknown option '--prot'/,
    "--port": /'--port/,
    "--port -1": /'--port/,
    "--port 65536": /^--port must be a whole number from 0 to 65535.$/,
    "--port=": /^--port must be/,
    "--request-timeout 0": /^--request-timeout must be/,
    "--server localhost": /^--server must be id=host\[:port\]/,
    "--server a=": /^--server: the host must be/,
    "--server a=h:x": /^--server: the port must be/,
    "--server a/b=h": /^--server: the id must be/,
    "--server a=h --server a=i": /^--server has the same id twice/,
    "--base-path /a/../b": /^--base-path must be/,
    "--allow-origin example.org": /^--allow-origin must be/,
    "--config /no/such/file": /^Cannot read \/no\/such\/file: No such file/,
    "--server a=h --websocket-port 5001": /^--websocket-port must differ from --port/,
    "stray": /'stray'/,
  };
  for (const [line, message] of Object.entries(cases)) {
    assert.throws(
      () => settingsOf(line),
      (error) =>
        error.name === "ConfigError" && message.test(error.message) &&
        !error.message.includes("\n"),
      line,
    );
  }
});

Deno.test("the library's options are checked as flags are", () => {
  const servers = [{ id: "kom", host: "localhost" }];
  assert.throws(() => createGateway({ servers: [] }), /at least one LysKOM server/);
  assert.throws(() => createGateway({ servers, maxSessions: 0 }), /maxSessions must be/);
  assert.throws(() => createGateway({ servers, maxSession: 5 }), /no option "maxSession"/);
});

Deno.test("every setting is in --help and in the manual", async () => {
  const manual = await Deno.readTextFile(new URL("../../docs/configuration.md", import.meta.url));
  const help = readCommandLine(["--help"]).print;
  for (const name of SETTING_NAMES) {
    assert.ok(help.includes(`--${flagOf(name)} `), name);
    assert.ok(manual.includes(`\`--${flagOf(name)}`), name);
    if (keyOf(name) !== `HTTPKOM_${flagOf(name).toUpperCase().replaceAll("-", "_")}`) {
      assert.ok(manual.includes(keyOf(name)), name);
    }
  }
});

Deno.test("an empty --graphite-host is off, whatever the file says", async () => {
  const file = await Deno.makeTempFile();
  const hostWith = (...flags) =>
    readCommandLine(["--server", "kom=localhost", "--config", file, ...flags]).settings
      .graphiteHost;
  await Deno.writeTextFile(file, "HTTPKOM_GRAPHITE_HOST = 'localhost'");
  assert.deepEqual([hostWith(), hostWith("--graphite-host", "")], ["localhost", undefined]);
  await Deno.writeTextFile(file, "HTTPKOM_GRAPHITE_HOST = ''");
  assert.equal(hostWith(), undefined);
  await Deno.remove(file);
});

Deno.test("the unbounded WebSocket is warned of beyond loopback", () => {
  const warns = (flags) =>
    startWarnings(settingsOf(`--server kom=localhost --max-sessions 1 ${flags}`))
      .some((warning) => warning.includes("--websocket-port"));
  const exposed = ["--debug", "--host ::", "--host 192.0.2.1", "--host 127.example.org"];
  const safe = [
    ...["127.0.0.1", "[::1]", "localhost"].map((host) => `--host ${host}`),
    "--websocket-port 0",
    "--disable-websocket",
  ];
  assert.deepEqual([...exposed, ...safe].filter(warns), exposed);
});
