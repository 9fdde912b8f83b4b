import * as fc from "fast-check";
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { KomConnection } from "../../lib/client/mod.ts";
import { lookupHashOf, Seal } from "../../lib/storage/seal.ts";
import { newText, readEvents } from "../support/api.ts";
import { startKeepingProcess } from "../support/keeping.ts";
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

function storedMessages({ dataDir }, { id }) {
  const database = new DatabaseSync(`${dataDir}/sessions.db`, { timeout: 10_000 });
  const parts = database.prepare(
    "SELECT name, sealed FROM parts WHERE hash = ? AND name LIKE 'message %'",
  ).all(lookupHashOf(id));
  database.close();
  return parts.map(({ name, sealed }) => new Seal(id).open(name, sealed).message);
}

komTest(
  "through kills, cuts and restarts: no text twice, no logout undone, no stored message lost",
  { relay: true },
  async (world) => {
    const gateway = await startKeepingProcess(world, world.relay);
    const { asa, bo, conf, api: poster } = await world.cast();
    const listener = await world.session(bo);
    const leavers = await times(ROUNDS, () => world.session(asa));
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
        insist(listener, "GET", "texts/marks/").then(() =>
          insist(poster, "POST", "messages/", {
            recipient: { conf_no: bo.persNo },
            text: `${round}`,
          })
        ),
      ]);
      for (const message of storedMessages(gateway, listener)) safe.add(message);
      await strike();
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
    for (const leaver of leavers) await leaver.expect(403, "GET", "texts/marks/");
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
