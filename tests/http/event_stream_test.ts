import assert from "node:assert/strict";
import { settingsFromOptions } from "../../lib/config/settings.ts";
import { openEventStream } from "../../lib/http/live/event_stream.ts";
import { Log } from "../../lib/observe/log.ts";
import { Metrics } from "../../lib/observe/metrics.ts";
import { SessionStore } from "../../lib/sessions/session_store.ts";
import { readEvents, SOFTWARE } from "../support/api.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("a quiet stream gets comments", async (world) => {
  const { host, port } = world.lyskomd;
  const store = world.keep(
    new SessionStore(
      settingsFromOptions({ servers: [{ id: "kom", host, port }] }),
      new Log("off"),
      new Metrics(),
    ),
  );
  const session = await store.open(store.upstreams.get("kom"), SOFTWARE.client, {});
  const stream = world.keep(readEvents(openEventStream(session, {}, { heartbeatMs: 10 })));
  await until(() => stream.raw.endsWith(": still here\n\n: still here\n\n"));
  assert.deepEqual(stream.events, []);
});

komTest(
  "a stream whose reader is a buffer behind is closed, and loses nothing silently",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    // Called directly, so that no socket buffer reads on the client's behalf.
    const stalled = await world.gateway(
      new Request(`${world.url}/kom/sessions/current/events?Httpkom-Connection=${api.id}`),
    );
    const say = () => bo.call("send-message", { recipient: asa.persNo, message: "Hej" });
    await times(256, say);
    await api.get("sessions/current/who-am-i");
    assert.equal(await world.openStreams(), 1);
    await say();
    await until(async () => await world.openStreams() === 0);
    assert.equal(await stalled.text(), "");
    await say();
    await api.get("sessions/current/who-am-i");
    const next = await api.listen();
    await next.next("send-message", 256);
    assert.equal(next.events[0].name, "missed");
  },
);

komTest("an event whose names are being fetched is not sent to the next login", {
  relay: true,
}, async (world) => {
  const { asa, bo, api } = await world.cast();
  const cia = await world.actor("Cia");
  const stream = await api.listen();
  const [names, logins] = [78, 62].map((number) => world.relay.calls(number).length);
  let release;
  world.relay.onSend = () =>
    world.relay.calls(78).length > names && (release ??= world.relay.hold());
  await bo.call("send-message", { recipient: asa.persNo, message: "For Åsa" });
  await until(() => release);
  // The login ends as the first name comes, as when the server logs the session out.
  const { link } = world.services.store.get(api.id);
  const { onAnswer } = link.listener;
  link.listener.onAnswer = () => (link.listener.onAnswer = onAnswer, link.dropLogin());
  const loggingIn = api.login(cia);
  await until(() => world.relay.calls(62).length > logins);
  release();
  await loggingIn;
  await bo.call("send-message", { recipient: cia.persNo, message: "For Cia" });
  assert.equal((await stream.next("send-message")).text, "For Cia");
});

komTest("a reader may leave at the moment that it is given the last event", async (world) => {
  const session = world.services.store.get((await world.session()).id);
  const reader = openEventStream(session, {}, {}).getReader();
  await reader.read();
  const { prototype } = ReadableStreamDefaultController;
  const { enqueue, close } = prototype;
  let closings = 0;
  prototype.close = () => closings++;
  world.keep({ close: () => prototype.close = close });
  // Deno's server cancels at once, inside `enqueue`, if its socket has closed.
  prototype.enqueue = function (chunk) {
    prototype.enqueue = enqueue;
    enqueue.call(this, chunk);
    reader.cancel();
  };
  const last = reader.read();
  session.dismiss("Over.");
  assert.match(new TextDecoder().decode((await last).value), /event: closed/);
  prototype.close = close;
  assert.equal(closings, 0);
});

komTest("a stream that is one too many holds no memory", {
  options: { maxStreams: 1 },
}, async (world) => {
  const { store } = world.services;
  const session = store.get((await world.session()).id);
  const first = openEventStream(session, {}, {});
  assert.throws(() => openEventStream(session, {}, {}), { name: "LimitError" });
  await first.cancel();
  assert.equal(store.limits.budget.held, 0);
});
