import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/mod.ts";
import { cutLinks, keptTest, logIn, takeDown } from "../support/keeping.ts";
import { startCountingRelay } from "../support/relay.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const LOGIN = "sessions/current/login";
const LOGOUT = "sessions/current/logout";
const WHO_AM_I = "sessions/current/who-am-i";
const MARKS = "texts/marks/";

const everyone = (actor) =>
  actor.call("who-is-on-dynamic", { want_visible: true, want_invisible: true, active_last: 0 });
const say = (from, to, message) => from.call("send-message", { recipient: to.persNo, message });

komTest("without the flags nothing is said of keeping, and a session ends with its link", {
  relay: true,
}, async (world) => {
  const { asa, api } = await world.cast();
  assert.deepEqual(await logIn(api, asa), asa.ref);
  await cutLinks(world, api);
  await api.expect(403, "GET", WHO_AM_I);
});

keptTest(
  "a session comes back as it was, after a restart of the gateway or a broken link",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    assert.deepEqual(await logIn(api, asa, { invisible: true }), { ...asa.ref, kept: true });
    await api.expect(204, "POST", "sessions/current/working-conference", { conf_no: conf });
    await api.expect(204, "PUT", "sessions/current/doing", { text: "Läser." });
    await (await api.listen("?presence=true")).close();
    for (
      const disturb of [
        () => world.restartGateway([api]),
        () => cutLinks(world, api),
        () => world.restartGateway([api]),
      ]
    ) {
      await disturb();
      const { session_no, person } = await api.get(WHO_AM_I);
      assert.deepEqual(person, asa.ref);
      assert.partialDeepStrictEqual(
        (await everyone(bo)).find(({ session }) => session === session_no),
        {
          person: asa.persNo,
          working_conference: conf,
          what_am_i_doing: "Läser.",
          flags: { invisible: 1 },
        },
      );
      assert.equal(await bo.call("get-client-name", { session_no }), "tester");
      assert.match((await (await api.socket()).ask("81")).reply, /^16 /);
    }
  },
);

keptTest("raised privileges do not come back", async (world) => {
  const api = await world.session();
  await api.expect(201, "POST", LOGIN, { pers_no: 5, passwd: "gazonk" });
  const { ask } = await api.socket();
  await ask("42 255");
  assert.equal((await ask("43")).reply, "");
  await cutLinks(world, api);
  assert.equal((await ask("43")).error, "PermissionDenied");
});

keptTest("a login with keep: false, and a session with no login, are not kept", async (world) => {
  const { asa, api } = await world.cast();
  const [nobodys, overSocket] = [await world.session(), await world.session()];
  assert.equal((await logIn(api, asa, { keep: false })).kept, false);
  await (await api.socket()).ask(`62 ${asa.persNo} 7Hhemligt 0`);
  await (await overSocket.socket()).ask(`62 ${asa.persNo} 7Hhemligt 0`);
  await world.restartGateway([api, nobodys, overSocket]);
  for (const gone of [api, nobodys]) await gone.expect(403, "GET", WHO_AM_I);
  await overSocket.get(MARKS);
});

keptTest("a stream stays open through lyskomd's restart, and is told of it", async (world) => {
  const { asa, api } = await world.cast();
  const stream = await api.listen();
  await world.lyskomd.restart();
  await stream.next("missed");
  const { session_no } = await api.get(WHO_AM_I);
  await api.expect(204, "POST", "messages/", { recipient: { conf_no: asa.persNo }, text: "Back" });
  await stream.next("send-message");
  const events = stream.events.filter(({ name }) => name !== "sync-db");
  assert.deepEqual(events.map(({ name }) => name), [
    "reconnected",
    "missed",
    "send-message",
  ]);
  assert.deepEqual(events[0].data, { session_no });
});

keptTest("requests wait for the link, and get 503 at their deadline", async (world) => {
  const { api } = await world.cast();
  const bringUp = await takeDown(world, api);
  const { status, headers } = await world.withTimeouts(
    { requestTimeout: 2 },
    () => api.request("PUT", "sessions/current/doing", { text: "x" }),
  );
  assert.deepEqual([status, headers.has("retry-after")], [503, true]);
  bringUp();
  await until(async () => (await api.request("GET", MARKS)).status === 200);
});

keptTest("a read that the link breaks under is made again, and a write is not", async (world) => {
  const { bo, conf, api } = await world.cast();
  world.relay.loseReplyTo(23);
  await api.get(MARKS);
  assert.equal(world.relay.repliesLost, 1);
  world.relay.loseReplyTo(86);
  await api.refused(502, /may have happened/, "POST", "texts/", {
    subject: "a",
    body: "b",
    recipient_list: [{ recpt: { conf_no: conf } }],
  });
  await api.get(MARKS);
  assert.equal(await bo.call("first-unused-text-no"), 2);
});

keptTest(
  "a password that is refused is tried once, and the session lives on, logged out",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    await asa.call("set-passwd", { ...asa.ref, old_pwd: "hemligt", new_pwd: "nytt" });
    const logins = world.relay.calls(62).length;
    await world.restartGateway([api]);
    await times(5, () => api.expect(401, "GET", MARKS));
    assert.equal((await api.get(WHO_AM_I)).person, null);
    assert.equal(world.relay.calls(62).length, logins + 1);
    await api.login(bo);
  },
);

keptTest(
  "a password that is changed through the session is the one used afterwards",
  async (world) => {
    const { api } = await world.cast();
    await api.expect(201, "POST", "persons/current/set-passwd", {
      old_pwd: "hemligt",
      new_pwd: "nytt",
    });
    await world.restartGateway([api]);
    await api.get(MARKS);
  },
);

keptTest("so is one whose change was answered only after a 504", async (world) => {
  const { api } = await world.cast();
  const release = world.relay.hold();
  const change = { old_pwd: "hemligt", new_pwd: "nytt" };
  await world.withTimeouts(
    { requestTimeout: 1 },
    () => api.expect(504, "POST", "persons/current/set-passwd", change),
  );
  release();
  await api.get(MARKS);
  await world.restartGateway([api]);
  await api.get(MARKS);
});

keptTest("a password that the server did not check is not trusted", async (world) => {
  const { asa, bo, api } = await world.cast();
  assert.equal((await logIn(api, asa, { passwd: "anything" })).kept, true);
  await world.restartGateway([api]);
  await api.get(MARKS);
  await asa.call("set-passwd", { ...asa.ref, old_pwd: "hemligt", new_pwd: "nytt" });
  await logIn(api, asa, { passwd: "nytt" });
  await world.restartGateway([api]);
  await api.get(MARKS);

  await bo.call("set-supervisor", { conf_no: bo.persNo, admin: asa.persNo });
  assert.equal((await logIn(api, bo, { passwd: "anything" })).kept, false);
  await world.restartGateway([api]);
  await api.expect(403, "GET", MARKS);
});

keptTest(
  "a logout is for good, also while the server is down or if the link breaks under it",
  async (world) => {
    const { asa } = await world.cast();
    const ways = [
      (api) => api.expect(204, "POST", LOGOUT),
      async (api) => {
        // The monitor hears of the logout too, so the first bytes back may not be the link's.
        const logouts = world.relay.calls(1).length;
        const release = world.relay.hold();
        const reply = api.expect(204, "POST", LOGOUT);
        await until(() => world.relay.calls(1).length > logouts);
        world.relay.dropAll();
        release();
        await reply;
      },
      async (api) => {
        const bringUp = await takeDown(world, api);
        await api.expect(204, "POST", LOGOUT);
        bringUp();
      },
      async (api) => {
        // The login of a reconnect is on its way.
        const logins = world.relay.calls(62).length;
        let release;
        world.relay.onSend = () =>
          world.relay.calls(62).length > logins && (release ??= world.relay.hold());
        await cutLinks(world, api);
        await until(() => release);
        world.relay.onSend = undefined;
        await api.expect(204, "POST", LOGOUT);
        release();
      },
    ];
    for (const logOut of ways) {
      await world.restartGateway();
      const api = await world.session(asa);
      await logOut(api);
      await api.expect(401, "GET", MARKS);
      assert.equal((await api.get(WHO_AM_I)).person, null);
      await world.restartGateway([api]);
      await api.expect(403, "GET", MARKS);
    }
  },
);

keptTest("DELETE, idleness and being thrown out each end a session for good", async (world) => {
  const { asa } = await world.cast();
  const ways = [
    (api) => api.expect(204, "DELETE", "sessions/0"),
    async (api) => {
      const bringUp = await takeDown(world);
      await world.restartGateway([api]);
      await api.expect(204, "DELETE", "sessions/0");
      bringUp();
    },
    () => world.passTime(90 * 24 * 3600),
    async (api) => {
      await asa.call("disconnect", { session_no: api.sessionNo });
      await until(() => !world.services.store.get(api.id));
    },
    async (api) => {
      await logIn(api, asa, { invisible: true });
      await (await world.session(asa)).expect(204, "DELETE", `sessions/${api.sessionNo}`);
    },
  ];
  for (const end of ways) {
    const api = await world.session(asa);
    await end(api);
    await api.expect(403, "GET", WHO_AM_I);
    await world.restartGateway([api]);
    await api.expect(403, "GET", WHO_AM_I);
  }
});

keptTest("an old number means the session itself, unless a stranger has it now", async (world) => {
  const asa = await world.actor("Åsa");
  const [api, dormant] = [await world.session(asa), await world.session(asa)];
  const bringUp = await takeDown(world, api);
  await world.restartGateway([api, dormant]);
  await world.lyskomd.restart();
  const strangers = new Map();
  while (!strangers.has(dormant.sessionNo)) {
    const stranger = await world.actor(`Stranger ${crypto.randomUUID()}`);
    strangers.set(await stranger.call("who-am-i"), stranger);
  }
  bringUp();
  await api.get(MARKS);
  for (const caller of [dormant, api]) {
    const [stranger, path] = [strangers.get(caller.sessionNo), `sessions/${caller.sessionNo}`];
    await caller.refused(400, "PermissionDenied", "DELETE", path);
    await stranger.call("login", { ...asa.ref, passwd: "hemligt", invisible: false });
    await caller.expect(204, "DELETE", path);
    await until(() => stranger.connection.closed);
    await caller.get(MARKS);
    await caller.expect(204, "DELETE", path);
    await caller.expect(403, "GET", MARKS);
  }
});

/** Restarts the gateway and the server, and has a connection of another client take this number. */
async function giveNumberAway(world, api) {
  await world.restartGateway([api], { whileDown: () => world.lyskomd.restart() });
  while (true) {
    const other = world.keep(await KomConnection.open(world.lyskomd));
    const sessionNo = await other.call("who-am-i", {});
    if (sessionNo === api.sessionNo) return other;
    assert.ok(sessionNo < api.sessionNo);
  }
}

keptTest(
  "a stranger's number is not its own in the first request after a reboot",
  async (world) => {
    const { api } = await world.cast();
    await giveNumberAway(world, api);
    await api.refused(400, "PermissionDenied", "DELETE", `sessions/${api.sessionNo}`);
    await api.get(MARKS);
  },
);

keptTest("jskom ends itself by its first number, whoever has that now", async (world) => {
  const { asa } = await world.cast();
  const api = world.api();
  const client = { name: "jskom", version: "0.25" };
  const opened = await api.expect(201, "POST", "sessions/", { client });
  Object.assign(api, { id: opened.connection_id, sessionNo: opened.session_no });
  await api.login(asa);
  const emacs = await giveNumberAway(world, api);
  await emacs.call("login", { ...asa.ref, passwd: "hemligt", invisible: false });
  await api.get(MARKS);
  await api.expect(204, "DELETE", `sessions/${api.sessionNo}`);
  await api.expect(403, "GET", MARKS);
  assert.equal(await emacs.call("who-am-i", {}), api.sessionNo);
});

keptTest(
  "a number from this run of the server ends the session while the server is down",
  async (world) => {
    const asa = await world.actor("Åsa");
    // In the server's first second, a cut cannot be told from a restart.
    const { boot_time } = await asa.call("get-boottime-info");
    await until(async () => await asa.call("get-time") > boot_time);
    const api = await world.session(asa);
    await cutLinks(world, api);
    await api.get(MARKS);
    await takeDown(world, api);
    await world.restartGateway([api]);
    await api.expect(204, "DELETE", `sessions/${api.sessionNo}`);
    await api.expect(403, "GET", MARKS);
  },
);

keptTest(
  "a link that goes silent is replaced, and the server is told to drop the old one",
  async (world) => {
    const asa = await world.actor("Åsa");
    await until(async () =>
      await asa.call("get-time") > (await asa.call("get-boottime-info")).boot_time
    );
    const api = await world.session(asa);
    world.relay.strand();
    const calls = world.relay.calls(23).length;
    const reading = api.get(MARKS);
    await until(() => world.relay.calls(23).length > calls);
    world.passTime(90);
    await reading;
    assert.ok(!(await everyone(asa)).some(({ session }) => session === api.sessionNo));
  },
);

keptTest("unsent messages survive a restart, and event ids keep rising", async (world) => {
  const { asa, bo, api } = await world.cast();
  const first = await api.listen();
  await say(bo, asa, "Seen");
  await first.next("send-message");
  await first.close();
  await until(async () => await world.openStreams() === 0);
  await say(bo, asa, "Osedd å");
  await api.get(WHO_AM_I);
  let lastId = first.events[0].id;
  for (const expected of [["Osedd å"], []]) {
    await world.restartGateway([api]);
    const stream = await api.listen();
    await stream.next("missed");
    assert.deepEqual(
      stream.named("send-message").map(({ data }) => [data.sender, data.text]),
      expected.map((text) => [bo.ref, text]),
    );
    for (const { id } of stream.events) assert.ok(lastId < (lastId = id));
    await api.expect(204, "POST", "sessions/current/events/received", { id: lastId });
    // A stream of a kept session just ends at shutdown, so that a browser opens it again.
    await world.gateway.close(0);
    await until(() => stream.ended);
    assert.deepEqual(stream.named("closed"), []);
    await api.expect(503, "GET", MARKS);
  }
});

keptTest("twenty requests at once on one id make one connection", async (world) => {
  const { api } = await world.cast();
  await world.restartGateway([api]);
  const logins = world.relay.calls(62).length;
  const replies = await times(20, () => api.get(WHO_AM_I));
  assert.deepEqual([
    new Set(replies.map(({ session_no }) => session_no)).size,
    world.relay.calls(62).length,
  ], [1, logins + 1]);
});

keptTest("many sessions come back a few at a time, and outside the password limit", {
  options: { trustProxy: true, maxPasswordFailures: 1 },
}, async (world) => {
  const asa = await world.actor("Åsa");
  const sessions = await times(40, () => world.session(asa));
  await asa.call("set-passwd", { ...asa.ref, old_pwd: "hemligt", new_pwd: "nytt" });
  const greeted = world.relay.calls(56).length;
  const release = world.relay.hold();
  world.relay.dropAll();
  await until(() =>
    sessions.every(({ id }) => world.services.store.get(id).link.closed) &&
    world.relay.calls(56).length >= greeted + 16
  );
  await world.openSessions();
  assert.equal(world.relay.calls(56).length, greeted + 16);
  release();
  await Promise.all(sessions.map((api) => api.expect(401, "GET", MARKS)));
  await logIn(sessions[0], asa, { passwd: "nytt" });
});

keptTest(
  "sessions that return count against the session limits",
  { options: { trustProxy: true } },
  async (world) => {
    const asa = await world.actor("Åsa");
    const sessions = await times(3, () => world.session(asa));
    for (
      const [options, status] of [[{ maxSessions: 2 }, 503], [{ maxSessionsPerClient: 2 }, 429]]
    ) {
      await world.restartGateway(sessions, options);
      // One with a stream does not give way.
      await Promise.all(sessions.slice(1).map((api) => api.listen()));
      await sessions[0].expect(status, "GET", MARKS);
    }
  },
);

komTest("--tell-client-address gives the server the client's address", async (world) => {
  const bo = await world.actor("Bo");
  const usernames = [];
  for (const tellClientAddress of [false, true]) {
    const api = world.startGateway({ tellClientAddress, trustProxy: true }).api();
    api.headers = { "X-Forwarded-For": "192.0.2.7" };
    await api.connect();
    usernames.push(
      (await bo.call("get-static-session-info", { session_no: api.sessionNo })).username,
    );
  }
  assert.deepEqual(usernames, ["httpkom%gateway", "httpkom%192.0.2.7"]);
});

keptTest("a session that comes back logs in only once the server has answered", async (world) => {
  const { api } = await world.cast();
  const sent = () => [56, 62].map((number) => world.relay.calls(number).length);
  const [greetings, logins] = sent();
  const release = world.relay.hold();
  await cutLinks(world, api);
  await until(() => sent()[0] > greetings);
  assert.deepEqual(sent(), [greetings + 1, logins]);
  release();
  await api.get(MARKS);
});

keptTest("coming back takes two round trips, and a login that is kept no more than another", {
  relay: startCountingRelay,
}, async (world) => {
  const asa = await world.actor("Åsa");
  const roundTripsOf = async (action) => {
    world.relay.rounds = 0;
    await action();
    return world.relay.rounds;
  };
  const [api, unkept] = [await world.session(), await world.session()];
  assert.equal(
    await roundTripsOf(() => logIn(api, asa)),
    await roundTripsOf(() => logIn(unkept, asa, { keep: false })),
  );
  await world.restartGateway([api]);
  // The monitor's greeting goes at the same time as the link's, but would be counted apart.
  await world.api().get("healthz");
  assert.equal(await roundTripsOf(() => api.get(MARKS)), 2 + 1);
});
