import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { giveWay } from "../../lib/util/pace.ts";
import { keptTest, query, startKeepingProcess } from "../support/keeping.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const say = (from, to, message) => from.call("send-message", { recipient: to.persNo, message });
const confirm = (api, id) => api.expect(204, "POST", "sessions/current/events/received", { id });
const stored = (world) => query(world, "SELECT 1 FROM parts WHERE name LIKE 'message %'").length;

/** The messages that a new stream starts with. */
async function replayed(api, person, search) {
  const stream = await api.listen(search);
  await say(person, person, "Last");
  await until(() => stream.named("send-message").at(-1)?.data.text === "Last");
  await stream.close();
  return stream.named("send-message").slice(0, -1);
}

komTest(
  "a message that went to a dead stream survives a kill, with its id and time",
  async (world) => {
    const gateway = await startKeepingProcess(world, world.lyskomd);
    const { asa, bo, api: resuming } = await world.cast();
    const fresh = await world.session(asa);
    const [stream, freshStream] = [await resuming.listen(), await fresh.listen()];
    const start = Date.now() - 1000;
    await say(bo, asa, "Seen");
    await say(bo, asa, "Lost on the way");
    const { sent_at } = await stream.next("send-message", 2);
    await freshStream.next("send-message", 2);
    assert.ok(start <= Date.parse(sent_at) && Date.parse(sent_at) <= Date.now());
    await until(() => stored(gateway) === 4 && Date.now() > Date.parse(sent_at) + 1000);
    await gateway.killAndStart();
    assert.deepEqual(
      await replayed(resuming, asa, `?after=${stream.events[0].id}`),
      stream.events.slice(1),
    );
    assert.deepEqual(await replayed(fresh, asa), freshStream.events);
  },
);

keptTest(
  "a message is stored until it is confirmed, or a stream resumes after it",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const stream = await api.listen();
    for (const text of ["1", "2", "3"]) await say(bo, asa, text);
    await stream.next("send-message", 3);
    const [first, second, third] = stream.events;
    await confirm(api, third.id + 1);
    await until(() => stored(world) === 3);
    await confirm(api, first.id);
    await until(() => stored(world) === 2);
    await (await api.listen("", { "Last-Event-ID": second.id })).close();
    await until(() => stored(world) === 1);
    await stream.close();
    await until(async () => await world.openStreams() === 0);
    await world.restartGateway([api]);
    assert.deepEqual(await replayed(api, asa, "?confirms=true"), [third]);
  },
);

komTest("a client that confirms is sent again what it has not", async (world) => {
  const { asa, bo, api } = await world.cast();
  const dead = await api.listen("?confirms=true");
  for (const text of ["1", "2"]) await say(bo, asa, text);
  await dead.next("send-message", 2);
  await confirm(api, dead.events[0].id);
  assert.deepEqual(await replayed(api, asa, "?confirms=true"), [dead.events[1]]);
});

keptTest("one more message costs the same bytes, however many are stored", async (world) => {
  const { asa, bo, api } = await world.cast();
  const bytesFor = async (count, total) => {
    world.passTime(0);
    query(world, "PRAGMA wal_checkpoint(TRUNCATE)");
    for (const _ of range(count)) {
      await bo.call("send-message", { recipient: 0, message: "x".repeat(1000) });
      await api.get("sessions/current/who-am-i");
    }
    await until(() => stored(world) === total);
    return statSync(`${world.dataDir}/sessions.db-wal`).size;
  };
  const early = await bytesFor(20, 20);
  await bytesFor(200, 220);
  const late = await bytesFor(20, 240);
  assert.ok(late < 2 * early, `${early} bytes, and then ${late}`);
  await say(bo, asa, "Kept");
  await bytesFor(30, 256);
  await world.restartGateway([api]);
  const messages = await replayed(api, asa);
  assert.ok(messages.some(({ data }) => data.text === "Kept"));
});

keptTest("a broadcast is written for many sessions at a time, but not for all", async (world) => {
  const { kept } = world.services.store;
  for (const _ of range(1000)) {
    const record = kept.start(crypto.randomUUID(), { created: Date.now(), lastUsed: Date.now() });
    record.set("message 1", { message: "Hej" });
    kept.writeSoon(record);
  }
  const counts = new Set();
  while (!counts.has(1000)) {
    await giveWay();
    counts.add(stored(world));
  }
  assert.ok(counts.size > 2 && counts.size < 50, [...counts].join());
});
