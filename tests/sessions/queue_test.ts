import * as fc from "fast-check";
import assert from "node:assert/strict";
import { RequestQueue, runsAlone } from "../../lib/sessions/queue.ts";
import { check } from "../support/arbitraries.ts";

/** Runs `body` with timers that fire only when it says so. */
async function withTimers(body) {
  const real = { setTimeout, clearTimeout };
  const timers = new Set();
  globalThis.setTimeout = (action) => (timers.add(action), action);
  globalThis.clearTimeout = (action) => timers.delete(action);
  const passGrace = () => [...timers].forEach((action) => timers.delete(action) && action());
  try {
    await body({ timers, passGrace });
  } finally {
    Object.assign(globalThis, real);
  }
}

function join(queue, effect) {
  const place = queue.join(effect);
  const request = { effect, place, hasStarted: !place.turn };
  place.turn?.promise.then(() => request.hasStarted = true);
  return request;
}

const step = fc.oneof(
  fc.record({ joins: fc.constantFrom("read", "read", "write", "login", "logout", "end") }),
  fc.record({ leaves: fc.nat() }),
);

Deno.test("a request starts exactly when no earlier one is in its way", () =>
  withTimers(({ timers }) =>
    check(fc.asyncProperty(fc.array(step, { maxLength: 40, size: "max" }), async (steps) => {
      const queue = new RequestQueue();
      const present = [];
      for (const { joins, leaves } of steps) {
        if (joins) present.push(join(queue, joins));
        else if (present.length) queue.leave(present.splice(leaves % present.length, 1)[0].place);
        await Promise.resolve();
        for (const [at, { effect, hasStarted }] of present.entries()) {
          const isFree = at === 0 ||
            !runsAlone(effect) && !present.slice(0, at).some((other) => runsAlone(other.effect));
          assert.equal(hasStarted, isFree);
        }
      }
      for (const { place } of present) queue.leave(place);
      assert.equal(timers.size, 0);
    }))
  ));

Deno.test("a login overtakes slow requests after the grace, and they learn when it is over", () =>
  withTimers(async ({ passGrace }) => {
    const queue = new RequestQueue();
    const [slow, login, later] = ["read", "login", "read"].map((effect) => join(queue, effect));
    passGrace();
    let isOver = false;
    slow.place.overtakerLeft.then(() => isOver = true);
    await Promise.resolve();
    assert.deepEqual([login.hasStarted, later.hasStarted, isOver], [true, false, false]);
    queue.leave(login.place);
    await Promise.resolve();
    assert.deepEqual([later.hasStarted, isOver], [true, true]);
    assert.equal(later.place.overtakerLeft, undefined);
  }));

Deno.test("only the end of a session overtakes a login, and nothing overtakes the end", () =>
  withTimers(async ({ passGrace }) => {
    const queue = new RequestQueue();
    const requests = ["login", "logout", "end", "end"].map((effect) => join(queue, effect));
    passGrace();
    await Promise.resolve();
    assert.deepEqual(requests.map(({ hasStarted }) => hasStarted), [true, false, true, false]);
  }));
