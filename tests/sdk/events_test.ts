import assert from "node:assert/strict";
import { connect, resume } from "../../lib/sdk/mod.ts";
import { cutLinks, keptTest, startKeepingProcess } from "../support/keeping.ts";
import { startRelay } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { answer, castWithSdk, client, collect, newStorage } from "./support.ts";

const messagesOf = (session) => collect(session, "send-message", ({ text }) => text);
const statesOf = (session) => collect(session, "connection", ({ live }) => live);

/** Returns once the gateway has written the message that `say` causes to a stream. */
async function sendsOut(world, { id }, say) {
  const { buffer } = world.services.store.get(id).events;
  const { lastId } = buffer;
  await say();
  await until(() => buffer.lastId > lastId && buffer.startStream({}) === buffer.lastId);
}

function throughRelay(world) {
  const relay = world.keep(startRelay({ host: "127.0.0.1", port: +new URL(world.url).port }));
  return [relay, (url, init) => fetch(url.replace(/:\d+/, `:${relay.port}`), init)];
}

komTest("the stream resumes after a break, with each event once", async (world) => {
  const [relay, fetch] = throughRelay(world);
  const { session, say, bo, conf } = await castWithSdk(world, { fetch });
  const [messages, states] = [messagesOf(session), statesOf(session)];
  const texts = collect(session, "new-text", ({ text_no }) => text_no);
  await session.listening();
  for (const round of [1, 2]) {
    const release = relay.hold();
    await sendsOut(world, session, () => say(`lost ${round}`));
    relay.dropAll();
    await until(() => states.length === 2 * round);
    release();
    await say(`å\n\nid: ${round}`);
    await until(() => messages.length >= 2 * round);
  }
  const textNo = await bo.write("a\nb", { to: [conf] });
  await until(() => texts.includes(textNo));
  assert.deepEqual(messages, ["lost 1", "å\n\nid: 1", "lost 2", "å\n\nid: 2"]);
  assert.deepEqual(states, [true, false, true, false, true]);
});

komTest("the stream outlasts a 503, a proxy's page and silence", async (world) => {
  const { session, say, network } = await castWithSdk(world);
  network.faults.push(answer(503, { "retry-after": "1" }), answer(200), answer(502));
  const messages = messagesOf(session);
  await say("Hej");
  await until(() => messages.length === 1);
  assert.ok(network.requests[1].at - network.requests[0].at >= 1000);

  const storage = newStorage();
  await connect(`${world.url}/kom`, { client, storage });
  const impatient = await resume(`${world.url}/kom`, { storage, timeout: 2000 });
  const states = statesOf(impatient);
  await until(() => states.join().includes("true,false,true"));
  impatient.stopListening();
});

komTest("`closed` comes once, from the stream or from a 403", async (world) => {
  const storage = newStorage();
  const { session, api, network } = await castWithSdk(world, { storage });
  const closed = collect(session, "closed");
  await session.listening();
  await api.request("DELETE", `sessions/${(await session.whoAmI()).session_no}`);
  await until(() => closed.length > 0);
  network.requests.length = 0;
  await assert.rejects(session.listMarks(), { name: "SessionEndedError" });
  await assert.rejects(session.listening(), { name: "SessionEndedError" });
  assert.deepEqual([closed.length, session.person, storage.items.size, network.requests], [
    1,
    null,
    0,
    [],
  ]);

  const unaware = await connect(`${world.url}/kom`, { client });
  await unaware.endSession({ session_no: 0 });
  const late = collect(unaware, "closed");
  await until(() => late.length > 0);
  assert.deepEqual(late, [{ reason: "The session has ended." }]);
});

komTest(
  "the stream is open only while something listens, and asks for presence when needed",
  async (world) => {
    const { session, bo } = await castWithSdk(world);
    const off = session.on("new-text", () => {});
    await session.listening();
    const leaving = new AbortController();
    const doings = [];
    session.on("i-am-on", ({ doing }) => doings.push(doing), leaving);
    await new Promise((resolve) => session.on("connection", resolve, leaving));
    await until(() => world.services.store.get(session.id).events.interest === "presence");
    await session.whoAmI();
    const api = await world.session(bo);
    await api.request("PUT", "sessions/current/doing", { text: "Baking" });
    await until(() => doings.includes("Baking"));
    off();
    leaving.abort();
    await until(async () => await world.openStreams() === 0);
  },
);

komTest("a new page gets what was sent to the old one as it closed", async (world) => {
  const storage = newStorage();
  const [relay, fetch] = throughRelay(world);
  const { session, say } = await castWithSdk(world, { storage, fetch });
  const before = messagesOf(session);
  await say("seen");
  await until(() => before.length === 1);
  const release = relay.hold();
  await sendsOut(world, session, () => say("unseen"));
  session.stopListening();
  release();

  const next = await connect(`${world.url}/kom`, { client, storage });
  const after = messagesOf(next);
  await say("new");
  await until(() => after.includes("new"));
  next.stopListening();
  assert.deepEqual([before, after], [["seen"], ["unseen", "new"]]);
});

komTest("a message is confirmed once it is heard, and else comes again", async (world) => {
  const { session, say } = await castWithSdk(world);
  const { buffer } = world.services.store.get(session.id).events;
  // A stream that was written to, and whose client heard nothing of it.
  const halfOpen = await session.followEvents();
  await sendsOut(world, session, () => say("unheard"));
  await halfOpen.body.cancel();
  assert.equal(buffer.unconfirmedMessages.length, 1);

  const messages = messagesOf(session);
  await until(() => messages.length > 0 && buffer.unconfirmedMessages.length === 0);
  assert.deepEqual(messages, ["unheard"]);
});

komTest("a kept session's requests and events go on through a killed gateway", async (world) => {
  const gateway = await startKeepingProcess(world, world.lyskomd);
  const { session, say, asa } = await castWithSdk(world);
  const [messages, missed] = [messagesOf(session), collect(session, "missed")];
  await say("before");
  await until(() => messages.length === 1);
  await gateway.close();
  const [{ person }] = await Promise.all([session.whoAmI(), gateway.start()]);
  await until(() => missed.length > 0);
  await say("after");
  await until(() => messages.includes("after"));
  assert.deepEqual([person, messages], [asa.ref, ["before", "after"]]);
});

keptTest("a session that comes back logged out says so", async (world) => {
  const { session, asa } = await castWithSdk(world);
  const persons = collect(session, "person");
  await session.listening();
  await asa.call("set-passwd", { pers_no: asa.persNo, old_pwd: "hemligt", new_pwd: "annat" });
  await cutLinks(world, session);
  await until(() => persons.length > 0);
  assert.deepEqual([persons, session.hasEnded], [[{ person: null }], false]);
});
