import assert from "node:assert/strict";
import { identifyClient } from "../../lib/http/client_address.ts";
import { RateLimit } from "../../lib/sessions/rate_limit.ts";
import { ROUTES } from "../../routes/mod.ts";
import { SOFTWARE } from "../support/api.ts";
import { connectTo } from "../support/raw_http.ts";
import { frame, rawSocket } from "../support/sockets.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const LOGIN = "sessions/current/login";
const WHO_AM_I = "sessions/current/who-am-i";
const WEEK = 7 * 24 * 3600;
const BEHIND_PROXY = { options: { trustProxy: true } };

// These addresses are only ever header values, from the ranges set aside for documentation.
const from = (address) => ({ "X-Forwarded-For": address });

function tally(replies) {
  return Object.fromEntries(
    Object.entries(Object.groupBy(replies, ({ status }) => status)).map((
      [status, all],
    ) => [status, all.length]),
  );
}

function assertNames(flag, replies) {
  const { json, headers } = replies.find(({ status }) => status === 429 || status === 503);
  assert.ok(json.error_msg.includes(`(${flag})`), json.error_msg);
  assert.match(headers.get("retry-after"), /^[1-9]\d?$/);
}

komTest(
  "an idle session is closed, but not while it has a stream or a WebSocket",
  async (world) => {
    const bo = await world.actor("Bo");
    const listening = await world.session();
    const stream = await listening.listen();
    const socket = await (await world.session()).socket();
    const idle = await world.session(bo);
    world.passTime(WEEK);
    assert.equal(await world.openSessions(), 2);
    await idle.expect(403, "GET", WHO_AM_I);
    await until(() =>
      bo.call("get-client-name", { session_no: idle.sessionNo }).then(() => false, () => true)
    );
    await listening.get(WHO_AM_I);
    await Promise.all([stream.close(), socket.close()]);
    await until(async () => await world.openStreams() === 0);
    world.passTime(WEEK);
    assert.equal(await world.openSessions(), 0);
  },
);

komTest("a session that is not logged in is idle after 15 minutes at most", async (world) => {
  await Promise.all([world.session(), world.session(await world.actor("Bo"))]);
  const left = [];
  for (const seconds of [600, 900, WEEK - 300, WEEK]) {
    world.passTime(seconds);
    left.push(await world.openSessions());
  }
  assert.deepEqual(left, [2, 1, 1, 0]);
});

komTest(
  "idle sessions are looked for with no request made",
  async (world) => {
    await world.session();
    await world.withTimeouts(
      { idleTimeout: 0.001 },
      () => until(async () => await world.openSessions() === 0),
    );
  },
);

komTest("--max-sessions holds for each server, under concurrent requests", async (world) => {
  const { host, port } = world.lyskomd;
  world.startGateway({
    maxSessions: 5,
    servers: [{ id: "kom", host, port }, { id: "other", host, port }],
  });
  const bo = await world.actor("Bo");
  const first = await world.session(bo);
  await times(20, () => world.api().request("POST", "sessions/", SOFTWARE));
  assert.equal(await world.openSessions(), 5);
  for (let count = 0; count < 4; count++) await world.session(bo);
  const replies = await times(20, () => world.api().request("POST", "sessions/", SOFTWARE));
  assert.deepEqual(tally(replies), { 503: 20 });
  assertNames("--max-sessions", replies);
  await world.api("other").connect();
  await first.expect(204, "DELETE", "sessions/0");
  await world.session();
});

komTest(
  "--max-sessions-per-client counts by the last forwarded address, and by /64",
  BEHIND_PROXY,
  async (world) => {
    const open = (address) => world.api().request("POST", "sessions/", SOFTWARE, from(address));
    const replies = await times(60, (index) => open(`192.0.2.${index}, 2001:db8:0:1::${index}`));
    assert.deepEqual(tally(replies), { 201: 50, 429: 10 });
    assertNames("--max-sessions-per-client", replies);
    assert.equal((await open("2001:db8:0:2::1")).status, 201);
    const { connection_id } = replies.find(({ status }) => status === 201).json;
    await world.api().expect(204, "DELETE", `sessions/0?Httpkom-Connection=${connection_id}`);
    assert.equal((await open("2001:db8:0:1::99")).status, 201);
  },
);

komTest("by default the header counts only from loopback, which is exempt without it", {
  options: { maxSessionsPerClient: 2 },
}, async (world) => {
  assert.deepEqual(
    tally(
      await times(4, () => world.api().request("POST", "sessions/", SOFTWARE, from("192.0.2.1"))),
    ),
    { 201: 2, 429: 2 },
  );
  assert.deepEqual(
    tally(await times(4, () => world.api().request("POST", "sessions/", SOFTWARE))),
    { 201: 4 },
  );
  const remote = await times(4, (index) => {
    const request = new Request(`${world.url}/kom/sessions/`, {
      method: "POST",
      body: JSON.stringify(SOFTWARE),
      headers: from(`192.0.2.${index}`),
    });
    return world.gateway(request, { remoteAddr: { hostname: "198.51.100.1" } });
  });
  assert.deepEqual(tally(remote), { 201: 2, 429: 2 });
});

Deno.test("a client is its address, however that is written", () => {
  const keyOf = (forwarded, peer = "127.0.0.1", trusted = true) =>
    identifyClient(new Request("http://localhost/", { headers: from(forwarded) }), peer, trusted)
      .key;
  for (
    const form of [
      "192.0.2.1",
      "x, 192.0.2.1 ",
      "192.0.2.1:443",
      "::ffff:192.0.2.1",
      "::FFFF:c000:201",
    ]
  ) assert.equal(keyOf(form), "192.0.2.1");
  for (const form of ["2001:db8::1", "[2001:DB8:0:0:1::]:443", "2001:0db8::1%eth0"]) {
    assert.equal(keyOf(form), "2001:db8:0:0::/64");
  }
  for (const form of ["", "unknown", "192.0.2.1, nonsense"]) assert.equal(keyOf(form), "127.0.0.1");
  for (const peer of ["127.0.0.9", "::1", "::ffff:127.0.0.1"]) {
    assert.equal(keyOf("192.0.2.1", peer, false), "192.0.2.1");
    assert.equal(keyOf("", peer, false), undefined);
  }
});

komTest(
  "failed password attempts share one limit, under concurrent requests",
  BEHIND_PROXY,
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const sessions = await times(10, () => world.session(asa));
    assert.deepEqual(
      tally(
        await times(
          40,
          (index) => sessions[index % 10].request("POST", LOGIN, { ...asa.ref, passwd: "hemligt" }),
        ),
      ),
      { 201: 40 },
    );

    const { ask } = await api.socket();
    assert.equal((await ask(`62 ${bo.persNo} 1Hx 0`)).error, "InvalidPassword");
    assert.equal((await ask(`8 ${asa.persNo} 1Hx 1Hy`)).error, "InvalidPassword");
    const replies = await times(
      40,
      (index) => sessions[index % 10].request("POST", LOGIN, { ...bo.ref, passwd: "x" }),
    );
    assert.deepEqual(tally(replies), { 401: 18, 429: 22 });
    assertNames("--max-password-failures", replies);
    await api.expect(429, "POST", "persons/current/set-passwd", { old_pwd: "x", new_pwd: "y" });
    assert.equal((await ask(`62 ${bo.persNo} 7Hhemligt 0`)).status, 429);
    await api.expect(201, "POST", LOGIN, { ...bo.ref, passwd: "hemligt" }, from("192.0.2.1"));
  },
);

komTest(
  "new persons are limited, over HTTP and the WebSocket alike",
  BEHIND_PROXY,
  async (world) => {
    const api = await world.session();
    await api.expect(400, "POST", "persons/", { name: "Notices", passwd: "x" });
    const replies = await times(
      30,
      (index) => api.request("POST", "persons/", { name: `P${index}`, passwd: "x" }),
    );
    assert.deepEqual(tally(replies), { 201: 20, 429: 10 });
    assertNames("--max-new-persons", replies);
    assert.equal((await (await api.socket()).ask("89 1HQ 1Hx 00000000 0 { }")).status, 429);
  },
);

Deno.test("a rate limit forgets after a minute", async () => {
  const limit = new RateLimit(1, "maxNewPersons", "new persons");
  const attempt = () => limit.attempt({ key: "client" }, () => Promise.resolve("done"), () => true);
  await attempt();
  limit.prune(performance.now() + 30_000);
  await assert.rejects(attempt(), { name: "LimitError" });
  limit.prune(performance.now() + 60_000);
  assert.equal(await attempt(), "done");
});

komTest("a body is counted while it is read", async (world) => {
  const api = await world.session();
  const padded = (size) => "{}".padEnd(size);
  await api.refused(400, 'Missing "passwd".', "POST", LOGIN, padded(2 * 2 ** 20));
  await api.refused(413, /\(--max-body-size\)/, "POST", LOGIN, padded(2 * 2 ** 20 + 1));
  let pulled = 0;
  const endless = new ReadableStream({
    pull(controller) {
      pulled++;
      controller.enqueue(new Uint8Array(2 ** 16));
    },
  });
  const reply = await world.gateway(
    new Request(`${world.url}/kom/${LOGIN}?Httpkom-Connection=${api.id}`, {
      method: "POST",
      body: endless,
    }),
  );
  assert.deepEqual([reply.status, pulled < 40], [413, true]);
  await api.get(WHO_AM_I);
});

komTest("a body that stalls is a 408", { options: { bodyTimeout: 0.5 } }, async (world) => {
  const socket = await connectTo(
    world,
    "POST /kom/sessions/ HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\n{",
  );
  const reply = new Uint8Array(2000);
  await socket.read(reply);
  assert.match(new TextDecoder().decode(reply), /^HTTP\/1.1 408 [^]*--body-timeout/);
});

komTest(
  "a WebSocket message over the limit closes the socket, and not the session",
  async (world) => {
    const api = await world.session();
    const { socket, answers, closed } = await api.socket();
    socket.send("å".repeat(2 ** 20 + 1));
    assert.equal((await closed).code, 1009);
    assert.deepEqual([answers[0].status, answers[0].error.includes("--max-body-size")], [
      413,
      true,
    ]);
    await api.get(WHO_AM_I);
  },
);

komTest(
  "a WebSocket message that stalls is cut off",
  async (world) => {
    const api = await world.session();
    const raw = await world.withTimeouts({ bodyTimeout: 1 }, () => rawSocket(world, api));
    assert.equal(raw.status, 101);
    await raw.send(frame("{", { length: 99 }));
    await until(async () => await world.openStreams() === 0);
  },
);

komTest("requests waiting on one session are limited", {
  relay: true,
  options: { maxWaitingRequests: 5 },
}, async (world) => {
  const api = await world.session();
  const { ask } = await api.socket();
  const release = world.relay.hold();
  const early = [];
  const all = times(12, async () => early[early.push(await api.request("GET", WHO_AM_I)) - 1]);
  await until(() => early.length === 7);
  assertNames("--max-waiting-requests", early);
  assert.equal((await ask("56")).status, 429);
  release();
  assert.deepEqual(tally(await all), { 200: 5, 429: 7 });
  await api.get(WHO_AM_I);
});

komTest("streams and WebSockets on one session share a limit", async (world) => {
  const api = await world.session();
  await times(6, () => api.socket());
  const replies = await times(14, () => api.fetch("GET", "sessions/current/events"));
  assert.deepEqual(tally(replies), { 200: 10, 429: 4 });
  await api.refused(429, /\(--max-streams\)/, "GET", "sessions/current/events");
  await assert.rejects(api.socket(), /429/);
  await Promise.all(replies.map(({ body }) => body.cancel()));
  await until(async () => await world.openStreams() === 6);
  await api.listen();
});

komTest(
  "a stream whose client leaves before it opens is not counted",
  { relay: true },
  async (world) => {
    let latest;
    const noting = (route) => ({
      ...route,
      handler: (context) => (latest = context.request, route.handler(context)),
    });
    const api = await world.startGateway({ routes: ROUTES.map(noting) }, world.relay).session();
    const release = world.relay.hold();
    const leaving = new AbortController();
    const asking = fetch(`${world.url}/kom/sessions/current/events?Httpkom-Connection=${api.id}`, {
      signal: leaving.signal,
    });
    await until(() => world.relay.calls(80).length === 2);
    leaving.abort();
    await assert.rejects(asking);
    await until(() => latest.signal.aborted);
    release();
    await api.get(WHO_AM_I);
    await until(async () => await world.openStreams() === 0);
  },
);

komTest("a reply over the limit ends its session, and no other", {
  options: { maxReplySize: 5000 },
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const other = await world.session(asa);
  await api.refused(
    502,
    /\(--max-reply-size\)/,
    "GET",
    `texts/${await bo.write("x".repeat(5000), { to: [conf] })}`,
  );
  await api.expect(403, "GET", WHO_AM_I);
  await other.get(WHO_AM_I);
});
