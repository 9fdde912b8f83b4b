// These addresses are only ever header values, from the ranges set aside for documentation.

import assert from "node:assert/strict";
import { letter, pushTest, say } from "../push/support.ts";
import { SOFTWARE } from "../support/api.ts";
import { cutLinks, keptTest, logIn, query, statusesOf } from "../support/keeping.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const DAY = 24 * 3600;
const WHO_AM_I = "sessions/current/who-am-i";
const BOT = { "X-Forwarded-For": "192.0.2.1" };

/** What has become of each session, without using it. */
const statesOf = ({ services }, ...sessions) =>
  sessions.map(({ id }) => {
    const session = services.store.get(id);
    return session ? session.link.closed ? "away" : "linked" : "ended";
  });

async function open(world, person, { headers = {}, keep = true, ...fields } = {}) {
  const api = Object.assign(world.api(), { headers });
  api.id = (await api.expect(201, "POST", "sessions/", { ...SOFTWARE, ...fields })).connection_id;
  if (person) await logIn(api, person, { keep });
  return api;
}

async function inOrder(count, action) {
  const results = [];
  for (const at of range(count)) results.push(await action(at));
  return results;
}

pushTest("sessions give way kind by kind, and then the server is full", {
  options: { maxSessions: 16 },
}, async (world) => {
  const [asa, bot] = [await world.actor("Åsa"), await world.actor("Bot")];
  const subscribed = await world.session(asa);
  await world.subscribe(subscribed);
  const plain = await open(world, asa, { keep: false });
  const many = await inOrder(11, () => open(world, bot, { keep: false }));
  const [newer, older] = await inOrder(2, () => world.session(asa));
  await statusesOf(newer, many[0]);
  const anonymous = await world.session();

  const inTurn = [anonymous, older, newer, many[1], subscribed];
  const expected = ["ended", "away", "away", "ended", "away"];
  for (const at of range(5)) {
    await world.api().get("healthz");
    await (await world.session(asa)).listen();
    assert.deepEqual(statesOf(world, ...inTurn), expected.map((it, n) => n > at ? "linked" : it));
  }
  const refusals = [
    await world.api().expect(503, "POST", "sessions/", SOFTWARE),
    await world.api().expect(503, "GET", "healthz"),
    await older.expect(503, "GET", WHO_AM_I),
  ];
  for (const { error_name } of refusals) assert.equal(error_name, "gateway-full");
  await world.api().get("/healthz");
  assert.deepEqual(new Set(statesOf(world, plain, ...many.toSpliced(1, 1))), new Set(["linked"]));
  assert.equal(await world.openSessions(), 16);
});

keptTest("one that gave way comes back as it was, and can log out without", {
  options: { maxSessions: 1 },
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await api.expect(204, "POST", "sessions/current/working-conference", { conf_no: conf });
  await say(bo, asa, "Hej");
  await api.get(WHO_AM_I);
  const other = await world.session(bo);
  const whoIsOn = async () =>
    (await bo.call("who-is-on-dynamic", {
      want_visible: true,
      active_last: 0,
      want_invisible: false,
    }))
      .filter(({ person, working_conference }) => person === asa.persNo && working_conference);
  await until(async () => (await whoIsOn()).length === 0);
  assert.equal((await (await api.listen()).next("send-message")).text, "Hej");
  assert.equal((await whoIsOn()).length, 1);
  assert.deepEqual(statesOf(world, api, other), ["linked", "away"]);
  await other.expect(204, "POST", "sessions/current/logout");
  assert.equal(query(world, "SELECT * FROM records").length, 1);
});

keptTest("one that gives way while it reconnects drops the new link", {
  options: { maxSessions: 1 },
}, async (world) => {
  const { api } = await world.cast();
  const greetings = () => world.relay.calls(56).length;
  const before = greetings();
  const release = world.relay.hold();
  await cutLinks(world, api);
  await until(() => greetings() > before);
  const opening = world.session();
  await until(() => greetings() > before + 1);
  release();
  await (await opening).get(WHO_AM_I);
  // The newcomer's link and the monitor's.
  await until(() => world.relay.sockets.size === 2);
  assert.deepEqual(statesOf(world, api), ["away"]);
});

pushTest("a subscribed session connects again when there is room, and misses no letter", {
  options: { maxSessions: 1 },
}, async (world) => {
  const { asa, bo, api } = await world.cast();
  const device = await world.subscribe(api);
  const other = await world.session(bo);
  const stream = await other.listen();
  await letter(bo, asa);
  world.passTime(0);
  assert.deepEqual(statesOf(world, api, other), ["away", "linked"]);
  await stream.close();
  await device.next();
  assert.deepEqual(statesOf(world, api, other), ["linked", "away"]);

  // Two subscribed ones do not take the link from each other, before a restart or after.
  await world.subscribe(other);
  world.passTime(0);
  assert.deepEqual(statesOf(world, api, other), ["away", "linked"]);
  await world.restartGateway([api, other]);
  await until(() => statesOf(world, api, other).sort().join() === "away,linked");
  const [linked, away] = statesOf(world, api)[0] === "linked" ? [api, other] : [other, api];
  await linked.expect(204, "DELETE", "sessions/0");
  await until(() => statesOf(world, away)[0] === "linked");
});

keptTest("on a full server, newcomers have the time to log in", {
  options: { maxSessions: 3 },
}, async (world) => {
  const asa = await world.actor("Åsa");
  const members = await inOrder(3, () => world.session(asa));
  const newcomers = await inOrder(2, () => world.session());
  await members[0].get(WHO_AM_I);
  for (const api of newcomers) await api.login(asa);
});

komTest("strangers' streams keep nobody out", { options: { maxSessions: 1 } }, async (world) => {
  const stream = await (await world.session()).listen();
  await world.session(await world.actor("Åsa"));
  assert.match((await stream.next("closed")).reason, /--max-sessions/);
});

komTest("a bot that crashes 60 times shuts nobody at its address out", async (world) => {
  const [asa, bot] = [await world.actor("Åsa"), await world.actor("Bot")];
  const elsewhere = await open(world, bot);
  const neighbours = [
    await open(world, asa, { headers: BOT }),
    await open(world, undefined, { headers: BOT }),
  ];
  const runs = await inOrder(60, () => open(world, bot, { headers: BOT }));
  await open(world, asa, { headers: BOT });
  assert.deepEqual(statesOf(world, elsewhere, ...neighbours), ["linked", "linked", "linked"]);
  assert.deepEqual(statesOf(world, ...runs), range(60).map((at) => at < 13 ? "ended" : "linked"));
});

pushTest("for a client's limit, its kept session gives way, unless it is subscribed", {
  options: { maxSessionsPerClient: 2 },
}, async (world) => {
  const asa = await world.actor("Åsa");
  const [subscribed, kept] = await inOrder(2, () => open(world, asa, { headers: BOT }));
  await world.subscribe(subscribed);
  await open(world, undefined, { headers: BOT });
  assert.deepEqual(statesOf(world, subscribed, kept), ["linked", "away"]);
  assert.equal((await kept.expect(429, "GET", WHO_AM_I)).error_name, "rate-limited");
});

pushTest("a kept session gives up its link after 7 days, and lasts for 90", async (world) => {
  const { asa, api } = await world.cast();
  const subscribed = await world.session(asa);
  await world.subscribe(subscribed);
  const all = [api, subscribed, await open(world, asa, { keep: false })];
  const after = async (days) => {
    world.passTime(days * DAY);
    const states = statesOf(world, ...all);
    // Heartbeats must be answered before time passes again.
    await statusesOf(...all.filter((_, at) => states[at] === "linked"));
    return states;
  };
  assert.deepEqual(await after(6.9), ["linked", "linked", "linked"]);
  assert.deepEqual(await after(7), ["away", "linked", "ended"]);
  assert.deepEqual(await after(89.9), ["away", "linked", "ended"]);
  assert.deepEqual((await api.get(WHO_AM_I)).person, asa.ref);
  assert.deepEqual(await after(90), ["ended", "ended", "ended"]);
});

keptTest(
  "the 90 days run while the gateway is down, and --idle-timeout replaces them",
  async (world) => {
    const { api } = await world.cast();
    const statusAfter = async (days, options) => {
      const whileDown = () =>
        query(world, "UPDATE records SET last_used = ?", Date.now() - days * DAY * 1000);
      await world.restartGateway([api], { whileDown, ...options });
      world.passTime(0);
      return (await statusesOf(api))[0];
    };
    assert.equal(await statusAfter(89), 200);
    assert.equal(await statusAfter(91, { idleTimeout: 100 * DAY }), 200);
    assert.equal(await statusAfter(91), 403);
  },
);

keptTest("idle_timeout shortens a session's life, also across a restart", async (world) => {
  const asa = await world.actor("Åsa");
  for (const idle_timeout of [0, -1, "soon"]) {
    const body = { ...SOFTWARE, idle_timeout };
    await world.api().refused(400, /"idle_timeout"/, "POST", "sessions/", body);
  }
  const short = await open(world, asa, { idle_timeout: 300, keep: false });
  const long = await open(world, asa, { idle_timeout: 100 * DAY, keep: false });
  const after = (seconds, ...all) => (world.passTime(seconds), statesOf(world, ...all));
  assert.deepEqual(after(200, short, long), ["linked", "linked"]);
  assert.deepEqual(after(300, short, long), ["ended", "linked"]);
  assert.deepEqual(after(7 * DAY, long), ["ended"]);

  const [used, unused] = await inOrder(2, () => open(world, asa, { idle_timeout: 300 }));
  const usual = await world.session(asa);
  const all = [used, unused, usual];
  await world.restartGateway(all);
  await used.get(WHO_AM_I);
  assert.deepEqual(after(300, used), ["ended"]);
  await world.restartGateway(all, {
    whileDown: () => query(world, "UPDATE records SET last_used = last_used - 400000"),
  });
  assert.equal(world.services.store.kept.open(unused.id), undefined);
  assert.deepEqual(await statusesOf(unused, usual), [403, 200]);
  await until(() => query(world, "SELECT * FROM records").length === 1);
});

keptTest(
  "only the monitor is told of logouts, and still a deleted person's session learns",
  async (world) => {
    const { asa, api } = await world.cast();
    // The server would send each link that gives way to all of the others.
    const askingForLogouts = world.relay.calls(80).filter((list) => / 13 /.test(list));
    assert.deepEqual(askingForLogouts, ["1 { 13 }"]);
    await asa.call("delete-conf", { conf_no: asa.persNo });
    await until(() => world.services.store.get(api.id).persNo === 0);
  },
);

keptTest(
  "the monitor makes calls however much it hears, so that the server keeps it",
  async (world) => {
    const { bo } = await world.cast();
    const { monitor } = world.services.store.upstreams.get("kom");
    const [lastCall, calls] = [performance.now(), world.relay.calls(35).length];
    await Promise.all([new Promise((resolve) => monitor.onLogout = resolve), bo.call("logout")]);
    monitor.sweep(lastCall + 30_000, true);
    await until(() => world.relay.calls(35).length > calls);
  },
);

pushTest("one person's many subscribed sessions do not take turns at a link", {
  options: { maxSessions: 11 },
}, async (world) => {
  const asa = await world.actor("Åsa");
  const all = await inOrder(12, async () => {
    const api = await world.session(asa);
    await world.subscribe(api);
    return api;
  });
  world.passTime(0);
  assert.deepEqual(statesOf(world, ...all), range(12).map((at) => at ? "linked" : "away"));
});
