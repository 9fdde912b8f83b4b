import assert from "node:assert/strict";
import { readCommandLine } from "../../lib/config/command_line.ts";
import { flagOf, keyOf, SETTING_NAMES } from "../../lib/config/settings.ts";
import { createGateway } from "../../mod.ts";

const CONFIG = new URL("../fixtures/httpkom.cfg", import.meta.url).pathname;
const settingsOf = (line) => readCommandLine(line.split(" ")).settings;

Deno.test("the defaults", () => {
  assert.partialDeepStrictEqual(settingsOf("--server kom=localhost"), {
    servers: [{ id: "kom", name: "kom", host: "localhost", port: 4894 }],
    host: "0.0.0.0",
    port: 5001,
    requestTimeout: 30,
    idleTimeout: undefined,
    maxSessions: 900,
    maxSessionsPerClient: 50,
    maxPasswordFailures: 20,
    maxNewPersons: 20,
    maxNewNames: 100,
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
    "--metrics-from 10.1/16": /^--metrics-from must be a list of networks/,
    "--metrics-from 10.0.0.0/33": /^--metrics-from must be/,
    "--metrics-from example.org": /^--metrics-from must be/,
    "--push-origin *": /^--push-origin must be/,
    "--push-origin https://push.example.org/send": /^--push-origin must be/,
    "--server a=h --key-file k": /^--key-file needs --keep-sessions/,
    "--end-kept-sessions": /^--end-kept-sessions needs --data-dir/,
    "--check --end-kept-sessions": /^Give only one of --check and --end-kept-sessions/,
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

Deno.test("networks and push origins are given one form", () => {
  const { metricsFrom, pushOrigins } = settingsOf(
    "--server a=h --metrics-from 192.0.2.0/24,192.0.2.7 --metrics-from 2001:db8::1 " +
      "--push-origin HTTPS://Push.example.org:443/ --push-origin http://127.0.0.1:8",
  );
  assert.deepEqual(metricsFrom, ["192.0.2.0/24", "192.0.2.7/32", "2001:db8::1/128"]);
  assert.deepEqual(pushOrigins, ["https://push.example.org", "http://127.0.0.1:8"]);
});

Deno.test("the key file is refused inside the data directory, however the path is written", async () => {
  const top = await Deno.makeTempDir();
  await Deno.mkdir(`${top}/data`);
  await Deno.symlink(`${top}/data`, `${top}/link`);
  const withKey = (key, data = "data") =>
    settingsOf(`--server a=h --keep-sessions --data-dir ${top}/${data} --key-file ${top}/${key}`);
  for (const key of ["data/key", "data/new/key", "x/../data/..key", "link/key", "data"]) {
    assert.throws(() => withKey(key), /may not be inside --data-dir/, key);
  }
  assert.throws(() => withKey("data/key", "link/"), /may not be inside --data-dir/);
  for (const key of ["data.key", "data/../key"]) assert.ok(withKey(key).keyFile);
  await Deno.remove(top, { recursive: true });
});
