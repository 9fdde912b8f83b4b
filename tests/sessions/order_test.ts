import * as fc from "fast-check";
import assert from "node:assert/strict";
import { route } from "../../lib/http/route.ts";
import { ROUTES } from "../../routes/mod.ts";
import { newText } from "../support/api.ts";
import { check } from "../support/arbitraries.ts";
import { cutLinks, keptTest } from "../support/keeping.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const MEMBERSHIPS = ["GET", "persons/current/memberships/"];
const LOGOUT = ["POST", "sessions/current/logout"];
const END = ["DELETE", "sessions/0"];
const loginAs = (
  { ref },
  passwd = "hemligt",
) => ["POST", "sessions/current/login", { ...ref, passwd }];

/** Hands the gateway a request at once, so that the order of arrival is the order of the calls. */
async function arrive(world, api, [method, path, body], init = {}) {
  const response = await world.gateway(
    new Request(`${world.url}/kom/${path}`, {
      method,
      body: JSON.stringify(body),
      headers: { "Httpkom-Connection": api.id },
      ...init,
    }),
    { remoteAddr: { hostname: "127.0.0.1" } },
  );
  const text = await response.text();
  return { status: response.status, text, json: text ? JSON.parse(text) : undefined };
}

const together = (world, api, ...requests) =>
  Promise.all(requests.map((request) => arrive(world, api, request)));
const statuses = (replies) => replies.map(({ status }) => status);

komTest("a login, logout or disconnect takes effect in the order it arrived", async (world) => {
  const { asa, bo } = await world.cast();
  const run = async (...requests) => await together(world, await world.session(asa), ...requests);
  assert.deepEqual(statuses(await run(MEMBERSHIPS, LOGOUT, MEMBERSHIPS)), [200, 204, 401]);
  assert.deepEqual(statuses(await run(MEMBERSHIPS, END)), [200, 204]);
  assert.deepEqual(statuses(await run(END, ["GET", "conferences/?name=k"], END)), [204, 403, 403]);
  const [before, , after] = await run(MEMBERSHIPS, loginAs(bo), MEMBERSHIPS);
  assert.deepEqual([before, after].map(({ json }) => json.memberships[0].pers_no), [
    asa.persNo,
    bo.persNo,
  ]);
});

komTest("a session ends though the server is paused, even behind a login", async (world) => {
  const { asa, bo, api } = await world.cast();
  const stuck = await world.session(asa);
  Deno.kill(world.lyskomd.pid, "SIGSTOP");
  const [, queued] = await Promise.all([
    api.expect(204, ...END),
    together(world, stuck, loginAs(bo), MEMBERSHIPS, END),
  ]);
  assert.deepEqual(statuses(queued), [403, 403, 204]);
  assert.equal(await world.openSessions(), 0);
});

komTest("a change of login waits only so long, is answered first, and hides what it overtook", {
  relay: true,
}, async (world) => {
  const { asa, bo, api } = await world.cast();
  const letter = await bo.write("Private\nFor Åsa", { to: [asa.persNo] });
  const { ask } = await api.socket();
  for (
    const [change, callNumber, status] of [[loginAs(bo), 62, 409], [LOGOUT, 1, 401], [END, 55, 403]]
  ) {
    await (await api.login(asa)).get(`texts/${letter}`);
    const sent = (number) => world.relay.calls(number).length;
    const [stats, earlier] = [sent(90), sent(callNumber)];
    const release = world.relay.hold();
    const answered = [];
    const send = async (request) => answered.push(await arrive(world, api, request));
    const reads = [
      send(["GET", `texts/${letter}`]),
      send(["GET", "textstats/999"]),
      send(["POST", "textstats", { text_nos: [letter] }]),
      ask(`90 ${letter}`).then((answer) => answered.push(answer)),
    ];
    await until(() => sent(90) === stats + 4);
    const changing = send(change);
    await until(() => sent(callNumber) > earlier);
    release();
    await Promise.all([...reads, changing]);
    assert.deepEqual(statuses(answered), [
      callNumber === 62 ? 201 : 204,
      status,
      status,
      status,
      status,
    ]);
  }
});

komTest("a write whose body a login overtakes is not made as the next person", async (world) => {
  const { bo, api } = await world.cast();
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const posting = arrive(world, api, ["POST", "texts/"], { body: readable });
  await writer.write(new TextEncoder().encode(JSON.stringify(newText())));
  await api.login(bo);
  await writer.close();
  assert.equal((await posting).status, 409);
  assert.equal(await bo.call("first-unused-text-no"), 1);
});

komTest("a route cannot log out behind the session's back", {
  options: {
    routes: [
      ...ROUTES,
      route({
        name: "sneak",
        method: "POST",
        path: "/{server}/sneak",
        access: "login",
        summary: "",
        handler: ({ kom }) => kom.call("logout", {}),
      }),
    ],
  },
}, async (world) => {
  const { api } = await world.cast();
  assert.deepEqual(
    statuses(await together(world, api, MEMBERSHIPS, ["POST", "sneak"], MEMBERSHIPS)),
    [200, 204, 401],
  );
  assert.equal((await api.get("sessions/current/who-am-i")).person, null);
});

komTest(
  "overlapping reads, writes, logins and logouts each run as the right person",
  async (world) => {
    const { asa, bo, conf } = await world.cast();
    const step = fc.oneof(
      fc.record({
        kind: fc.constant("login"),
        person: fc.constantFrom(asa, bo),
        works: fc.boolean(),
      }),
      fc.record({ kind: fc.constantFrom("logout", "read", "write") }),
      fc.record({ kind: fc.constantFrom("read", "write") }),
    );
    const gap = fc.constantFrom(0, 0, 1, 5);
    await check(
      fc.asyncProperty(
        fc.array(fc.tuple(step, gap), { minLength: 4, maxLength: 16 }),
        async (steps) => {
          const api = await world.session();
          const checks = [];
          let current;
          for (const [{ kind, person, works }, turns] of steps) {
            const who = current;
            const request = {
              login: person && loginAs(person, works ? "hemligt" : "wrong"),
              logout: LOGOUT,
              read: MEMBERSHIPS,
              write: ["POST", "texts/", newText({ to: [conf] })],
            }[kind];
            // The server asks for no password from one who is logged in as that person already.
            const getsIn = works || person === who;
            checks.push(
              arrive(world, api, request).then(async ({ status, json }) => {
                if (kind === "login") return assert.equal(status, getsIn ? 201 : 401);
                assert.equal(status, who ? { logout: 204, read: 200, write: 201 }[kind] : 401);
                if (who && kind === "read") {
                  assert.equal(
                    json.memberships.find(({ conference }) => conference.type.letterbox).conference
                      .conf_no,
                    who.persNo,
                  );
                }
                if (who && kind === "write") {
                  assert.equal((await bo.call("get-text-stat", json)).author, who.persNo);
                }
              }),
            );
            if (kind === "logout") current = undefined;
            if (kind === "login" && getsIn) current = person;
            checks.at(-1).catch(() => {});
            for (let turn = 0; turn < turns; turn++) {
              await new Promise((resolve) => setImmediate(resolve));
            }
          }
          await Promise.all(checks);
          await api.expect(204, ...END);
        },
      ),
      60,
    );
  },
);

komTest("a read whose client has left makes no more calls, and a write is finished", {
  relay: true,
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\nb", { to: [conf] });
  const release = world.relay.hold();
  const leaving = new AbortController();
  const send = (method, path) =>
    fetch(`${world.url}/kom/${path}?Httpkom-Connection=${api.id}`, {
      method,
      signal: leaving.signal,
    }).catch(() => {});
  const requests = [
    send("GET", `conferences/${conf}/texts/`),
    send("PUT", `texts/${textNo}/read-marking`),
  ];
  await until(() => world.relay.calls(121).length + world.relay.calls(90).length === 2);
  leaving.abort();
  await Promise.all(requests);
  // Two whole requests later, the gateway has seen those sockets close.
  await world.openSessions();
  await world.openSessions();
  release();
  await until(() => /"status":499/.test(world.log) && /read-marking","status":201/.test(world.log));
  assert.equal(world.relay.calls(90).length, 1);
  assert.deepEqual(await asa.call("get-unread-confs", asa.ref), []);
});

keptTest(
  "a WebSocket's read is not made again after later calls, as one over HTTP is",
  async (world) => {
    const { api } = await world.cast();
    const { ask } = await api.socket();
    const release = world.relay.hold();
    const overSocket = ask("78 1");
    const overHttp = api.get("conferences/2");
    await until(() => world.relay.calls(78).includes("1") && world.relay.calls(78).includes("2"));
    await cutLinks(world, api);
    release();
    assert.equal((await overSocket).status, 502);
    assert.equal((await overHttp).conf_no, 2);
    assert.equal(world.relay.calls(78).filter((args) => args === "1").length, 1);
  },
);
