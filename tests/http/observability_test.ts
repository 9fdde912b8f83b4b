import assert from "node:assert/strict";
import { Metrics } from "../../lib/observe/metrics.ts";
import { reportToGraphite } from "../../lib/observe/graphite.ts";
import { Log } from "../../lib/observe/log.ts";
import { VERSION } from "../../lib/version.ts";
import { createGateway } from "../../mod.ts";
import { sparePort } from "../support/ports.ts";
import { eachChunk, listen } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const linesOf = (log) => log.trim().split("\n").filter(Boolean).map((line) => JSON.parse(line));

komTest("/stats counts requests, and replies by status", async (world) => {
  const api = await world.session();
  await (await world.session()).expect(204, "DELETE", "sessions/0");
  await world.session();
  await api.expect(404, "GET", "nothing");
  await api.expect(404, "GET", "/nothing");
  assert.deepEqual(await api.get("/stats"), {
    "httpkom.http.requests.received.last": 7,
    "httpkom.http.responses.sent.201.last": 3,
    "httpkom.http.responses.sent.204.last": 1,
    "httpkom.http.responses.sent.404.last": 2,
    "httpkom.sessions.opened.last": 3,
    "httpkom.sessions.open.last": 2,
    "httpkom.sessions.komsessions.connected.last": 3,
    "httpkom.sessions.komsessions.saved.last": 3,
    "httpkom.sessions.komsessions.deleted.last": 1,
    "httpkom.sessions.komsessions.active.last": 2,
    "httpkom.streams.open.last": 0,
  });
});

komTest("/metrics is in Prometheus's format, by route pattern", async (world) => {
  const { api } = await world.cast();
  await api.listen();
  for (const textNo of [1, 2]) await api.expect(404, "GET", `texts/${textNo}`);
  const lines = (await api.request("GET", "/metrics")).text.split("\n").filter(Boolean);
  const labels = 'method="GET",route="/{server}/texts/{text_no}"';
  const expected = [
    'httpkom_sessions{server="kom"} 1',
    'httpkom_streams{server="kom"} 1',
    `httpkom_build_info{version="${VERSION}"} 1`,
    `httpkom_http_requests_total{${labels},status="404"} 2`,
    `httpkom_http_request_duration_seconds_bucket{le="+Inf",${labels}} 2`,
    `httpkom_http_request_duration_seconds_count{${labels}} 2`,
    'httpkom_lyskom_call_duration_seconds_count{server="kom"} 7',
  ];
  assert.deepEqual(expected.filter((line) => !lines.includes(line)), []);
  // The open stream counts against the budget.
  assert.ok(lines.some((line) => /^httpkom_memory_held_bytes [1-9]/.test(line)));
  for (const line of lines) {
    assert.match(line, /^(# (HELP|TYPE) \w+ .+|\w+(\{(\w+="[^"]*",?)+\})? [\d.e-]+)$/);
  }
});

komTest(
  "a library's gateway logs to writeLog, and hides its metrics without `info`",
  async (world) => {
    let log = "";
    const { host, port } = world.lyskomd;
    const servers = [{ id: "kom", host, port }];
    const gateway = world.keep(createGateway({ servers, writeLog: (lines) => log += lines }));
    const remoteAddr = { transport: "tcp", hostname: "127.0.0.1", port: 1 };
    for (const info of [undefined, { remoteAddr }]) {
      await (await gateway(new Request("http://x/metrics"), info)).text();
    }
    await gateway.close();
    assert.deepEqual(linesOf(log).map(({ status }) => status), [404, 200]);
  },
);

komTest("/healthz is ok until the gateway stops", async (world) => {
  assert.deepEqual(await world.api().get("/healthz"), { status: "ok" });
  await world.gateway.close();
  await world.api().expect(503, "GET", "/healthz");
  await world.api().expect(503, "POST", "sessions/", { client: { name: "late", version: "1" } });
});

komTest("each request is one log line, by level", async (world) => {
  const api = await world.session();
  await api.expect(401, "GET", "texts/5?_v=1");
  await world.gateway.close();
  const requests = linesOf(world.log).filter(({ event }) => event === "request");
  assert.equal(requests.length, 2);
  const { time, ms, ...line } = requests[1];
  assert.ok(Date.parse(time) > 0 && ms >= 0);
  assert.deepEqual(line, {
    level: "info",
    event: "request",
    method: "GET",
    route: "/{server}/texts/{text_no}",
    status: 401,
    client: "127.0.0.1",
    server: "kom",
    session_no: api.sessionNo,
  });

  world.log = "";
  world.startGateway({ logLevel: "warning", maxBodySize: 100 }, {
    host: "127.0.0.1",
    port: sparePort(),
  });
  await world.api().get("/");
  await assert.rejects(world.session(), /502/);
  await world.api().expect(413, "POST", "sessions/", { padding: "x".repeat(100) });
  await world.gateway.close();
  assert.deepEqual(linesOf(world.log).map(({ level, status }) => [level, status]), [
    ["error", 502],
    ["warning", 413],
  ]);
});

Deno.test("Graphite gets the counters as plain text, and its absence is only logged", async () => {
  let [received, logged] = ["", ""];
  const graphite = listen((socket) =>
    eachChunk(socket, (chunk) => received += new TextDecoder().decode(chunk))
  );
  const log = new Log("info", (lines) => logged += lines);
  const stop = reportToGraphite(graphite, () => ({ "a.b.last": 3, "c.last": 0 }), log, 0.1);
  await until(() => received.split("\n").length > 4);
  assert.match(received, /^(a\.b\.last 3 \d{10}\nc\.last 0 \d{10}\n){2}/);
  await graphite.close();
  await until(() => logged.includes("graphite-failed"));
  stop();
  log.flush();
});

Deno.test("lines wait for a busy writer up to a bound, and the rest are counted", async () => {
  const { promise: stalled, resolve: resume } = Promise.withResolvers();
  let written = "";
  const log = new Log("info", (lines) => stalled.then(() => written += lines));
  for (let index = 0; index < 50_000; index++) {
    log.add("info", "line", { index });
    log.flush();
  }
  await log.drain();
  resume();
  await until(() => written.includes("log-lines-dropped"));
  const lines = linesOf(written);
  assert.ok(written.length < 1.01 * 2 ** 20);
  assert.equal(lines.pop().lines, log.dropped);
  assert.equal(lines.length + log.dropped, 50_000);
  assert.ok(lines.every(({ index }, at) => index === at));
});

Deno.test("lines that a writer fails at are counted, and reported once it works", async () => {
  const fail = () => assert.fail("No room.");
  let written = "";
  const turns = [fail, () => Promise.resolve().then(fail)];
  const log = new Log("info", (lines) => (turns.shift() ?? (() => written += lines))());
  for (const event of ["thrown", "rejected", "written"]) {
    log.add("info", event);
    await log.drain();
  }
  await log.drain();
  assert.partialDeepStrictEqual(linesOf(written), [
    { event: "written" },
    { event: "log-lines-dropped", lines: 2 },
  ]);
});

Deno.test("a duration is counted in its own bucket and all above it", async () => {
  const metrics = new Metrics();
  for (const seconds of [0.25, 0.5, 0.75, 64]) metrics.countCall("kom", seconds);
  const text = await metrics.prometheus();
  const values = [...text.matchAll(/^httpkom_lyskom_call_duration_seconds(\S+) (\S+)$/gm)];
  const valueOf = (ending) => Number(values.find(([, name]) => name.startsWith(ending))[2]);
  assert.deepEqual(
    [0.1, 0.25, 0.5, 1, 30, "+Inf"].map((bound) => valueOf(`_bucket{le="${bound}",server="kom"}`)),
    [0, 1, 2, 3, 3, 4],
  );
  assert.deepEqual([valueOf("_sum"), valueOf("_count")], [65.5, 4]);
});
