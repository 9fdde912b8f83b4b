import assert from "node:assert/strict";
import { TimeoutError } from "../../lib/client/errors.ts";
import { ClientTurns } from "../../lib/search/client_turns.ts";
import { deadlineIn, withDeadline } from "../../lib/util/deadline.ts";
import { pause, range, times } from "../support/waiting.ts";

const request = (client, { deadline = deadlineIn(60), keep = () => {} } = {}) => (
  { client, keep, inTime: (work) => withDeadline(work, deadline, () => new TimeoutError()) }
);

Deno.test("clients take turns, however many jobs one of them has", async () => {
  const queue = new ClientTurns(1, 1);
  let order = "";
  await Promise.all(
    [..."aaaabbc"].map((client) =>
      queue.run(request(client), () => pause(0).then(() => order += client))
    ),
  );
  assert.equal(order, "acbabaa");
});

Deno.test("one who comes after a burst does not wait for it, and the burst still moves on", async () => {
  const queue = new ClientTurns(1, 1);
  const order = [];
  const run = (client) => queue.run(request(client), () => pause(0).then(() => order.push(client)));
  const burst = times(20, run);
  for (const _search of range(4)) await run("late");
  await burst;
  assert.ok(order.lastIndexOf("late") < 16, `${order}`);
  assert.ok(order.indexOf(4) < order.lastIndexOf("late") + 4, `${order}`);
});

Deno.test("one client's slow jobs leave places for others", async () => {
  const queue = new ClientTurns(4, 2);
  const { promise: slow, resolve } = Promise.withResolvers();
  const running = times(9, () => queue.run(request("a"), () => slow));
  assert.equal(await queue.run(request("b"), () => Promise.resolve("done")), "done");
  resolve();
  await running;
});

Deno.test("a job that fails, is late or is unwanted gives its place back", async () => {
  const queue = new ClientTurns(1, 1);
  const { promise: slow, reject } = Promise.withResolvers();
  const failing = assert.rejects(queue.run(request("a"), () => slow), RangeError);
  const left = request("b", { keep: () => assert.fail("The client has left.") });
  const unwanted = assert.rejects(queue.run(left, () => Promise.resolve()), /has left/);
  await assert.rejects(
    queue.run(request("c", { deadline: 0 }), () => Promise.resolve()),
    TimeoutError,
  );
  reject(new RangeError());
  await Promise.all([failing, unwanted]);
  assert.equal(await queue.run(request("c"), () => Promise.resolve(1)), 1);
});
