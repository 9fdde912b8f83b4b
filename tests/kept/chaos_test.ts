import * as fc from "fast-check";
import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/mod.ts";
import { lookupHashOf, Seal } from "../../lib/storage/seal.ts";
import { newText, readEvents } from "../support/api.ts";
import { logIn, query, startKeepingProcess, statusesOf } from "../support/keeping.ts";
import { pause, range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const ROUNDS = 16;

/** For each round: what goes wrong, after how many more writes to the server. */
const PLAN = await fc.sample(
  fc.record({
    fault: fc.constantFrom("kill", "cut", "lose reply", "restart server"),
    after: fc.integer({ min: 1, max: 12 }),
  }),
  { seed: 4894, numRuns: ROUNDS },
);

/** Repeats a request, as a client would, until its answer is not one that says to try again. */
async function insist(api, ...request) {
  return await until(async () => {
    const reply = await api.request(...request).catch((error) => {
      if (error instanceof assert.AssertionError) throw error;
    });
    return reply?.status < 500 ? reply : pause(20);
  }, request[1]);
}

function storedMessages(gateway, { id }) {
  return query(
    gateway,
    "SELECT name, sealed FROM parts WHERE hash = ? AND name LIKE 'message %'",
    lookupHashOf(id),
  ).map(({ name, sealed }) => new Seal(id).open(name, sealed).message);
}

/** Has another client throw a session out while it is busy, and waits until it has ended. */
async function throwOut(world, person, api) {
  const { json: { session_no } } = await insist(api, "GET", "sessions/current/who-am-i");
  const direct = await KomConnection.open(world.lyskomd);
  await direct.call("login", { ...person.ref, passwd: "hemligt", invisible: true });
  await Promise.all([
    times(3, () => until(async () => (await statusesOf(api))[0] === 403, "the throw-out")),
    direct.call("disconnect", { session_no }).finally(() => direct.close()),
  ]);
}

komTest(
  "through kills, cuts and restarts: no text twice, no ended session back, no stored message lost",
  { relay: true },
  async (world) => {
    const gateway = await startKeepingProcess(world, world.relay);
    const { asa, bo, conf, api: poster } = await world.cast();
    const listener = await world.session(bo);
    const leavers = await times(ROUNDS, () => world.session(asa));
    const cia = await world.actor("Cia");
    const ender = await world.session(cia);
    const lost = await times(ROUNDS, () => world.session(cia));
    const { sessions } = await ender.get("persons/current/sessions/");
    const handleOf = ({ sessionNo }) =>
      sessions.find(({ session_no }) => session_no === sessionNo).handle;
    const abusers = await times(ROUNDS, async (index) => {
      const api = await world.session();
      await logIn(api, cia, { invisible: index % 2 === 0 });
      return api;
    });
    const faults = {
      "kill": gateway.killAndStart,
      "cut": world.relay.dropAll,
      "lose reply": () => void (world.relay.cutAfter = 0),
      async "restart server"() {
        // What it takes after it has saved would be lost, which is no fault of the gateway's.
        const { target } = world.relay;
        world.relay.target = { host: "127.0.0.1", port: 1 };
        world.relay.dropAll();
        await until(() => world.relay.sockets.size === 0 || world.relay.dropAll());
        await world.lyskomd.restart();
        world.relay.target = target;
      },
    };
    assert.equal(new Set(PLAN.map(({ fault }) => fault)).size, 4);

    const [posted, safe] = [new Map(), new Set()];
    for (const [round, { fault, after }] of PLAN.entries()) {
      let [left, striking] = [after];
      const strike = () => striking ??= Promise.resolve(faults[fault]());
      world.relay.onSend = () => --left === 0 && strike();
      await Promise.all([
        ...range(3).map(async (index) => {
          const subject = `${round}.${index}`;
          const { status, json } = await insist(
            poster,
            "POST",
            "texts/",
            newText({ subject, to: [conf] }),
            { "Idempotency-Key": subject },
          );
          assert.equal(status, 201);
          posted.set(json.text_no, subject);
        }),
        // A repeated logout finds the first one done.
        insist(leavers[round], "POST", "sessions/current/logout").then(({ status }) =>
          assert.ok([204, 401, 403].includes(status))
        ),
        insist(ender, "DELETE", `persons/current/sessions/${handleOf(lost[round])}`)
          .then(({ status }) => assert.ok([204, 404].includes(status))),
        insist(listener, "GET", "texts/marks/").then(() =>
          insist(poster, "POST", "messages/", {
            recipient: { conf_no: bo.persNo },
            text: `${round}`,
          })
        ),
      ]);
      for (const message of storedMessages(gateway, listener)) safe.add(message);
      await strike();
      // A throw-out at the very moment of a fault cannot be told from the fault.
      world.relay.cutAfter = Infinity;
      await throwOut(world, cia, abusers[round]);
    }
    world.relay.cutAfter = Infinity;
    await gateway.killAndStart();

    const direct = world.keep(await KomConnection.open(world.lyskomd));
    assert.deepEqual([posted.size, await direct.call("first-unused-text-no", {}) - 1], [
      3 * ROUNDS,
      3 * ROUNDS,
    ]);
    for (const [textNo, subject] of posted) {
      assert.equal(
        (await poster.get(`texts/${textNo}`)).subject,
        subject,
      );
    }
    const ended = [...leavers, ...lost, ...abusers];
    assert.deepEqual(await statusesOf(ender, ...ended), [200, ...ended.map(() => 403)]);
    assert.ok(safe.size >= 3, `${safe.size} messages were stored`);
    const stream = world.keep(
      readEvents((await listener.fetch("GET", "sessions/current/events")).body),
    );
    await until(() =>
      [...safe].every((message) =>
        stream.named("send-message").some(({ data }) => data.text === message)
      )
    );
  },
);
