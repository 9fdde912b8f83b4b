import * as fc from "fast-check";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { parseConfig } from "../../lib/config/config_file.ts";
import { check } from "../support/arbitraries.ts";

const SOURCE = await Deno.readTextFile(new URL("../fixtures/httpkom.cfg", import.meta.url));
const parse = (text, encoding = "utf8") => parseConfig(Buffer.from(text, encoding), "kom.cfg");

const EXPECTED = {
  debug: false,
  logLevel: "warning",
  servers: [
    { id: "kom", name: "Vår KOM #1", host: "localhost", port: 4894 },
    { id: "test", name: "Test KOM", host: "127.0.0.1", port: 14894 },
  ],
  allowedOrigins: ["https://kom.example.org", "http://localhost:5000"],
  corsMaxAge: 3600,
  corsAllowHeaders: ["X-Own"],
  corsExposeHeaders: [],
  corsAllowMethods: ["GET", "POST"],
  idleTimeout: 1.5,
  trustProxy: true,
  maxBodySize: 1024 * 1024,
};

Deno.test("a config file gives the same settings however it was saved", () => {
  const forms = {
    "as it is": [SOURCE],
    "byte-order mark": [`\ufeff${SOURCE}`],
    "CRLF": [SOURCE.replaceAll("\n", "\r\n")],
    "CR": [SOURCE.replaceAll("\n", "\r")],
    "tabs": [SOURCE.replaceAll("    ", "\t").replaceAll(" = ", "\t=\t")],
    "no last line feed": [SOURCE.trimEnd()],
    "trailing spaces": [SOURCE.replaceAll("\n", "  \n")],
    "Latin-1 in comments": [
      `# Åsa's\n"""Vår"""\nOWN = 'ö'\n${SOURCE.replace("å", "\\xe5").replace("Not ours", "é")}`,
      "latin1",
    ],
    "UTF-16": [`\ufeff${SOURCE}`, "utf16le"],
    "decomposed": [SOURCE.normalize("NFD")],
    "double quotes": [SOURCE.replaceAll("'", '"')],
    "u strings": [SOURCE.replace(/'[^']*'/g, "u$&")],
    "escapes": [SOURCE.replace("å", "\\xe5").replace("#1", "\\u00231")],
    "other booleans": [SOURCE.replace("False", "false").replace("True", "'True'")],
    "a quoted level": [SOURCE.replace("logging.WARNING", "'$&'")],
    "ports as strings": [SOURCE.replace("14894", "'14894'")],
  };
  for (const [form, saved] of Object.entries(forms)) {
    assert.deepEqual({ [form]: parse(...saved) }, { [form]: EXPECTED });
  }
});

Deno.test("a value that is not UTF-8 stops the start, with its file and line", () => {
  const cases = [
    [SOURCE, "latin1", 14],
    ["\nLOG_FILE = 'å'", "latin1", 2],
    ["\nDEBUG\u00a0= True", "latin1", 2],
    ["DEBUG = True\n", "utf16le", 1],
  ];
  for (const [source, encoding, line] of cases) {
    const message = new RegExp(`^kom.cfg:${line}: .*save it as UTF-8`);
    assert.throws(() => parse(source, encoding), { name: "ConfigError", message });
  }
});

Deno.test("the forms that httpkom's keys take", () => {
  assert.deepEqual(parse("HTTPKOM_CROSSDOMAIN_ALLOWED_ORIGINS = '*'"), { allowedOrigins: ["*"] });
  assert.deepEqual(parse("LOG_LEVEL = 'ERROR'\nLOG_FILE = r'C:\\new.log'"), {
    logLevel: "error",
    logFile: "C:\\new.log",
  });
  assert.deepEqual(parse("LOG_LEVEL = logging.DEBUG\nDEBUG = 1\nDEBUG = None"), {
    logLevel: "debug",
  });
  assert.deepEqual(parse("HTTPKOM_LYSKOM_SERVERS = ('a', 'A', '::1', 1),").servers, [{
    id: "a",
    name: "A",
    host: "::1",
    port: 1,
  }]);
});

Deno.test("anything else is refused with its file and line", () => {
  const cases = [
    ["print('hello')", /^kom.cfg:2: expected KEY = value/],
    ["if DEBUG:\n  LOG_FILE = None", /^kom.cfg:2: expected KEY = value/],
    ["HTTPKOM_LYSKOM_SERVERS += []", /^kom.cfg:2: expected KEY = value/],
    ["LOG_FILE = os.environ['LOG']", /^kom.cfg:2: .*"os.environ"/],
    ["LOG_FILE = f'{base}.log'", /^kom.cfg:2: expected a plain value/],
    ["HTTPKOM_IDLE_TIMEOUT = 60 * 60", /^kom.cfg:2: .*"\*"/],
    ["HTTPKOM_IDLE_TIMEOUT = -1", /^kom.cfg:2: HTTPKOM_IDLE_TIMEOUT must be a number of seconds/],
    ["DEBUG =", /^kom.cfg:2: a value is missing/],
    ["LOG_FILE = 'open\n'", /^kom.cfg:2: a string is not closed/],
    ["HTTPKOM_LYSKOM_SERVERS = [\n('a', 'A', 'h', 1),\n", /^kom.cfg:2: "\[" is not closed/],
    ["HTTPKOM_LYSKOM_SERVERS = [\n('a', 'A', 'h', 1)\n('b', 'B', 'h', 2)]", /^kom.cfg:4: /],
    [
      "HTTPKOM_LYSKOM_SERVERS = [('a', 'A', 'h', 70000)]",
      /^kom.cfg:2: HTTPKOM_LYSKOM_SERVERS: the port must be/,
    ],
    ["HTTPKOM_LYSKOM_SERVERS = [('a', 'h')]", /^kom.cfg:2: .*\(id, name, host, port\)/],
    [`DEBUG = ${"[".repeat(9999)}${"]".repeat(9999)}`, /^kom.cfg:2: lists are nested too deeply/],
  ];
  for (const [source, message] of cases) {
    assert.throws(() => parse(`# First line\n${source}`), { name: "ConfigError", message });
  }
});

Deno.test("fuzz: a damaged file is read, or refused in one line with file and line", () => {
  const added = fc.oneof(
    fc.string({ unit: "binary", maxLength: 3 }),
    fc.constantFrom(..."'\"\\()[]{},=#\n;-", "'''", "None", "\\U99999999"),
  );
  const outcomes = new Set();
  check(
    fc.property(
      fc.array(fc.tuple(fc.nat(SOURCE.length), fc.nat(9), added), { maxLength: 3 }),
      (edits) => {
        try {
          parse(
            edits.reduce(
              (text, [at, cut, part]) => text.slice(0, at) + part + text.slice(at + cut),
              SOURCE,
            ),
          );
          outcomes.add("read");
        } catch (error) {
          assert.match(error.message, /^kom\.cfg:\d+: [^\n]+\.$/);
          outcomes.add(error.name);
        }
      },
    ),
    3000,
  );
  assert.deepEqual([...outcomes].sort(), ["ConfigError", "read"]);
});

Deno.test("a misspelt key is warned of, with the nearest one", () => {
  const warningsOf = (text) => {
    const warnings = [];
    parseConfig(Buffer.from(text), "kom.cfg", (warning) => warnings.push(warning));
    return warnings;
  };
  const meant = {
    HTTPKOM_MAX_SESSION: "HTTPKOM_MAX_SESSIONS",
    HTTPKOM_MAX_SESIONS_PER_CLEINT: "HTTPKOM_MAX_SESSIONS_PER_CLIENT",
    HTTPKOM_WEB_SOCKET_PORT: "HTTPKOM_WEBSOCKET_PORT",
    HTTPKOM_ALLOW_ORIGIN: "HTTPKOM_CROSSDOMAIN_ALLOWED_ORIGINS",
    HTTPKOM_SERVERS: "HTTPKOM_LYSKOM_SERVERS",
    HTTPKOM_LOG_LEVEL: "LOG_LEVEL",
    httpkom_trust_proxi: "HTTPKOM_TRUST_PROXY",
    HTTKOM_MEMORY_BUDGET: "HTTPKOM_MEMORY_BUDGET",
    IDLE_TIMEOUT: "HTTPKOM_IDLE_TIMEOUT",
    LOGLEVEL: "LOG_LEVEL",
  };
  for (const [key, nearest] of Object.entries(meant)) {
    assert.deepEqual(warningsOf(`\n${key} = f(5)`), [
      `kom.cfg:2: ${key} is no setting. Did you mean ${nearest}?`,
    ]);
  }
  assert.equal(warningsOf(`HTTPKOM_${"X".repeat(100_000)} = 1`).length, 1);
  assert.deepEqual(warningsOf(`${SOURCE}\nTESTING = 1\nSERVER_NAME = 'x'\nPOST = 1`), []);
});

Deno.test("a key with our prefix counts in any case, and other small names are skipped", () => {
  const saved = new TextEncoder().encode("httpkom_host = '127.0.0.1'\nlog_level = 'off'");
  assert.deepEqual(parseConfig(saved, "kom.cfg"), { host: "127.0.0.1" });
});
