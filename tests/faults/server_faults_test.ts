import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/mod.ts";
import { encodeLatin1 } from "../../lib/util/latin1.ts";
import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import { SOFTWARE } from "../support/api.ts";
import { sparePort } from "../support/ports.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const WHO_AM_I = "sessions/current/who-am-i";

/** The store is empty, and the gateway has closed every socket to the server. */
async function assertNothingLeft(world, server = world.relay) {
  await until(
    async () => await world.openSessions() + await world.openStreams() + server.sockets.size === 0,
    "nothing to be left",
  );
}

komTest(
  "lyskomd killed: every request is answered; restarted: new sessions work",
  { relay: true },
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    await api.get(`texts/${await bo.write("Old\nOld", { to: [conf] })}`);
    const sessions = [api, ...await times(4, () => world.session(asa))];
    const [stream, socket] = [await api.listen(), await api.socket()];
    const asked = world.relay.calls(56).length;
    Deno.kill(world.lyskomd.pid, "SIGSTOP");
    const waiting = [
      ...sessions.map((session) => session.expect(502, "GET", WHO_AM_I)),
      socket.ask("56"),
    ];
    await until(() => world.relay.calls(56).length === asked + 6);
    Deno.kill(world.lyskomd.pid, "SIGKILL");
    assert.equal((await Promise.all(waiting)).at(-1).status, 502);
    await Promise.all([stream.next("closed"), socket.closed]);
    await api.expect(403, "GET", WHO_AM_I);
    await world.api().expect(502, "POST", "sessions/", SOFTWARE);
    await assertNothingLeft(world);

    world.lyskomd = await startLyskomd({ port: world.lyskomd.port });
    world.keep({ close: world.lyskomd.stop });
    const again = await world.cast();
    assert.equal(
      (await again.api.get(`texts/${await again.bo.write("New\nNew", { to: [conf] })}`)).body,
      "New",
    );
  },
);

komTest("lyskomd paused: 504, and only a login or logout ends the session", {
  relay: true,
}, async (world) => {
  const { asa, api } = await world.cast();
  const [loggingIn, loggingOut] = [await world.session(), await world.session(asa)];
  Deno.kill(world.lyskomd.pid, "SIGSTOP");
  await world.withTimeouts({ requestTimeout: 1 }, async () => {
    await Promise.all([
      api.refused(504, /\(--request-timeout\)\.$/, "GET", "conferences/3"),
      api.refused(504, /may have happened/, "POST", "texts/", {
        subject: "a",
        body: "b",
        recipient_list: [],
      }),
      api.expect(504, "GET", "sessions/current/events"),
      loggingIn.expect(504, "POST", "sessions/current/login", { ...asa.ref, passwd: "hemligt" }),
      loggingOut.expect(504, "POST", "sessions/current/logout"),
      world.api().expect(504, "POST", "sessions/", SOFTWARE),
    ]);
  });
  Deno.kill(world.lyskomd.pid, "SIGCONT");
  assert.equal((await api.get("conferences/4")).name, "News about LysKOM");
  for (const ended of [loggingIn, loggingOut]) await ended.expect(403, "GET", WHO_AM_I);
  await api.expect(204, "DELETE", "sessions/0");
  await assertNothingLeft(world);
});

komTest("lyskomd full: 503 with Retry-After, until there is room", {
  relay: true,
  lyskomd: { config: { "Open files": 40 } },
}, async (world) => {
  const watcher = await world.actor("Watcher");
  const rejections = await watcher.collect("rejected-connection");
  const sessions = [];
  let refusal;
  while ((refusal = await world.api().request("POST", "sessions/", SOFTWARE)).status === 201) {
    sessions.push(refusal.json);
  }
  assert.deepEqual([refusal.status, refusal.headers.get("retry-after")], [503, "10"]);
  assert.deepEqual(
    new Set(
      await times(
        30,
        async () => (await world.api().request("POST", "sessions/", SOFTWARE)).status,
      ),
    ),
    new Set([503]),
  );
  await assert.rejects(KomConnection.open(world.lyskomd), { name: "ServerBusyError" });
  await until(() => rejections.length);
  for (const { connection_id } of sessions) {
    await world.api().expect(204, "DELETE", `sessions/0?Httpkom-Connection=${connection_id}`);
  }
  await assertNothingLeft(world);
  await world.session();
});

komTest("lyskomd takes no logins: 503", async (world) => {
  const file = await Deno.makeTempFile();
  world.keep({ close: () => Deno.remove(file) });
  await world.lyskomd.stop();
  const server = await startLyskomd({ config: { "Nologin file": `${file}.on` } });
  world.keep({ close: server.stop });
  await Deno.writeTextFile(`${file}.on`, "");
  world.keep({ close: () => Deno.remove(`${file}.on`) });
  await world.startGateway({}, server).api().refused(
    503,
    /no logins/,
    "POST",
    "sessions/",
    SOFTWARE,
  );
});

komTest("the connection cut at each byte of a reply", { relay: true }, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const path = `texts/${await bo.write("a\nb", { to: [conf] })}/body`;
  await api.expect(204, "DELETE", "sessions/0");
  let cuts = 0;
  for (;; cuts++) {
    world.relay.cutAfter = Infinity;
    const session = await world.session(asa);
    world.relay.cutAfter = cuts;
    const { status } = await session.request("GET", path);
    if (status === 200) break;
    assert.equal(status, 502);
    await session.expect(403, "GET", WHO_AM_I);
  }
  assert.ok(cuts > 100, `${cuts} cuts`);
  await assertNothingLeft(world);
});

komTest("the connection cut at each byte of the greeting", { relay: true }, async (world) => {
  const replies = "LysKOM\n=1\n=2 10\n=3\n=4\n";
  for (let bytes = 0; bytes < replies.length - 1; bytes++) {
    world.relay.cutAfter = bytes;
    await world.api().expect(502, "POST", "sessions/", SOFTWARE);
  }
  await assertNothingLeft(world);
});

komTest("a server that refuses the connection is a 502", async (world) => {
  world.startGateway({}, { host: "127.0.0.1", port: sparePort() });
  await world.api().refused(502, /Cannot connect/, "POST", "sessions/", SOFTWARE);
});

/** A scripted server, for what lyskomd cannot be made to say: one answer for each call number seen. */
function scripted(world, script) {
  const server = world.keep(listen((socket) =>
    eachChunk(socket, async (chunk) => {
      for (const [trigger, answer] of script) {
        if (new TextDecoder().decode(chunk).includes(trigger)) {
          await writeAll(socket, encodeLatin1(answer));
        }
      }
    })
  ));
  world.startGateway({}, server);
  return server;
}

komTest("a server that speaks something else is a 502", async (world) => {
  for (
    const answer of [
      "HTTP/1.1 400 Bad Request\r\n",
      "SSH-2.0-",
      "\x15\x03\x01",
      "%%LysKOM unsupported protocol.\n",
      "=1\n",
      "Lysator\n",
    ]
  ) {
    const server = scripted(world, [["httpkom", answer]]);
    await world.api().expect(502, "POST", "sessions/", SOFTWARE);
    await assertNothingLeft(world, server);
  }
});

const TIME = "0 0 0 1 0 126 4 0 0";
const GREETED = `=1\n=2 7\n=3\n=4\n=5 ${TIME} ${TIME} 5Hclean 0 0 5 1 5\n=6 ${TIME}\n`;

komTest("the server's own faults are 502 or 503, even at a login", async (world) => {
  for (const [code, status] of [[24, 502], [39, 503], [45, 503], [51, 502]]) {
    scripted(world, [["httpkom", "LysKOM\n"], [" 80 ", GREETED], [
      " 62 ",
      `%7 ${code} 0\n`,
    ], [" 94\n", `%8 ${code} 0\n`]]);
    const api = await world.session();
    assert.equal(
      (await api.expect(status, "POST", "sessions/current/login", { pers_no: 6, passwd: "x" }))
        .error_code,
      code,
    );
    const { status: got, headers } = await api.request("GET", "server/info");
    assert.deepEqual([got, headers.has("retry-after")], [status, status === 503]);
  }
});

komTest("a broken reply ends the session, and an unknown message does not", async (world) => {
  const opening = [["httpkom", "LysKOM\n"], [" 80 ", GREETED]];
  for (
    const answer of [
      "%% LysKOM protocol error.\n",
      "=7 nonsense\n",
      "=99 1\n",
      "=7 99999999999H",
      `:1 99 ${"1 { ".repeat(99)}`,
      ":3 12 1\n",
    ]
  ) {
    const server = scripted(world, [...opening, [" 94\n", answer]]);
    const api = await world.session();
    await api.expect(502, "GET", "server/info");
    await api.expect(403, "GET", "server/info");
    await assertNothingLeft(world, server);
  }
  scripted(world, [...opening, [" 94\n", ":2 99 5H\n=7 1 2 { 1 2 }\n=7 30000 0 0 0 0 0 0 *\n"]]);
  assert.equal((await (await world.session()).get("server/info")).version, 30000);
});
