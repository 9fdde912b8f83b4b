import assert from "node:assert/strict";
import { readEvents } from "../support/api.ts";
import { heavilyRemarked } from "../support/heavy.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const WHO_AM_I = "sessions/current/who-am-i";

async function onceListened(world, api, query) {
  await (await api.listen(query)).close();
  await until(async () => await world.openStreams() === 0);
}

komTest("an event is described only when a stream takes it", { relay: true }, async (world) => {
  const { bo, conf, api } = await world.cast();
  await onceListened(world, api);
  const root = await bo.write("a", { to: [conf] });
  const sent = world.relay.sent.length;
  await times(100, () => bo.write("a", { to: [conf], commentTo: root }));
  await api.get(WHO_AM_I);
  assert.match(world.relay.sent.slice(sent).trim(), /^\d+ 56$/);
  assert.deepEqual(
    (await (await api.listen()).next("new-text", 101)).comment_to_list[0].author,
    bo.ref,
  );
});

komTest("what can be fetched again is dropped before a message", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await onceListened(world, api, "?presence=true");
  await bo.call("send-message", { recipient: asa.persNo, message: "Kept" });
  await times(300, () => bo.write("a", { to: [conf] }));
  await times(300, (index) => bo.call("change-what-i-am-doing", { what_am_i_doing: `${index}` }));
  await api.get(WHO_AM_I);
  const stream = await api.listen("?presence=true");
  await stream.next("i-am-on", 255);
  assert.deepEqual(stream.events.slice(0, 3).map(({ name }) => name), [
    "send-message",
    "missed",
    "i-am-on",
  ]);
  assert.ok(stream.events.every(({ id }, index) => id > (stream.events[index - 1]?.id ?? 0)));
});

komTest("a session's events are bounded in bytes, not only in number", async (world) => {
  const { bo, conf, api } = await world.cast();
  await onceListened(world, api);
  const textNos = await heavilyRemarked(bo, conf, 10, 30);
  await api.get(WHO_AM_I);
  assert.ok(world.services.store.limits.budget.held <= 2 * 2 ** 20);
  const stream = await api.listen();
  await stream.next("new-text", 4);
  assert.deepEqual(stream.events.map(({ name, data }) => data.text_no ?? name), [
    "missed",
    ...textNos.slice(6),
  ]);
});

komTest("a stream whose reader stalls is not sent the last login's events", async (world) => {
  const { asa, bo, api } = await world.cast();
  const stalled = await world.gateway(
    new Request(`${world.url}/kom/sessions/current/events?Httpkom-Connection=${api.id}`),
  );
  await bo.call("send-message", { recipient: asa.persNo, message: "For Åsa" });
  await api.login(bo);
  await asa.call("send-message", { recipient: bo.persNo, message: "For Bo" });
  assert.equal((await world.keep(readEvents(stalled.body)).next("send-message")).text, "For Bo");
});
