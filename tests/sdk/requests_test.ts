import assert from "node:assert/strict";
import * as sdk from "@httpkom/httpkom-deno/sdk";
import { SOCKET_URLS } from "../support/api.ts";
import { keptTest } from "../support/keeping.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { answer, castWithSdk, client, loseReply, newNetwork, newStorage } from "./support.ts";

const failureOf = (promise) => promise.then(() => assert.fail("It succeeded."), (error) => error);
const post = (conf_no) => ({
  subject: "Räka",
  body: "🦐",
  recipient_list: [{ recpt: { conf_no } }],
});
const textsIn = async (bo, conf_no) =>
  (await bo.call("get-uconf-stat", { conf_no })).highest_local_no;

komTest("a method puts each input in the path, the query or the body", {
  options: { basePath: "/httpkom" },
}, async (world) => {
  const { session, asa, conf, network } = await castWithSdk(world);
  assert.deepEqual(session.person, asa.ref);
  const { text_no } = await session.writeText(post(conf));
  const { text_stats } = await session.readStatuses({ text_nos: [text_no], aux: "all" });
  assert.partialDeepStrictEqual(text_stats[text_no].aux_items, [{ tag: "content-type" }]);
  assert.equal(await session.markText({ text_no, type: 7 }), undefined);
  assert.deepEqual(await session.listMarks(), { marks: [{ text_no, type: 7 }] });
  assert.equal(await (await session.readBody({ text_no })).text(), "🦐");
  assert.equal((await session.readPerson()).pers_no, asa.persNo);
  assert.deepEqual(Object.keys(await session.listServers()), ["kom"]);

  const block = "å/?# b";
  const bytes = new Uint8Array([0xc3, 0xa5, 0, 255]);
  await session.saveBlock({ block, body: bytes });
  const stored = await session.readBlock({ block }, {
    headers: { accept: "application/octet-stream" },
  });
  assert.deepEqual(await stored.bytes(), bytes);
  await assert.rejects(session.deleteBlock({ block }, { headers: { "If-Match": '"old"' } }), {
    status: 412,
  });
  await assert.rejects(session.deleteBlock({ block: ".." }), TypeError);
  await assert.rejects(session.readText({}), /"text_no" is missing/);
  await assert.rejects(session.saveBlock({ block, body: {} }), /string or a Uint8Array/);
  assert.deepEqual(network.requests.filter(({ url }) => url.includes(session.id)), []);

  await assert.rejects(session.openWebSocket(), /No WebSocket could be opened at/);
  const websocketUrl = SOCKET_URLS.get(world.url)();
  const direct = await sdk.connect(`${world.url}/kom`, { client, websocketUrl });
  const socket = await direct.openWebSocket();
  socket.send(JSON.stringify({ protocol: "echo", ref_no: 1, request: "hej" }));
  const { data } = await new Promise((resolve) => socket.onmessage = resolve);
  assert.equal(JSON.parse(data).reply, "hej");
  await new Promise((resolve) => (socket.onclose = resolve, socket.close()));
});

komTest("a stored session is resumed, and one that has ended is replaced", async (world) => {
  const storage = newStorage();
  const url = `${world.url}/kom`;
  assert.equal(await sdk.resume(url, { storage }), null);
  const { session, asa } = await castWithSdk(world, { storage });
  const again = await sdk.connect(`${url}/`, { client, storage });
  assert.deepEqual([again.id, again.person], [session.id, asa.ref]);

  const network = newNetwork();
  network.faults.push(answer(502));
  await assert.rejects(
    sdk.connect(url, { client, storage, fetch: network.fetch, retryFor: 0 }),
    sdk.UnavailableError,
  );
  assert.equal((await sdk.resume(url, { storage })).id, session.id);

  await session.endSession({ session_no: 0 });
  const fresh = await sdk.connect(url, { client, storage, fetch: network.fetch });
  assert.deepEqual([fresh.id === session.id, fresh.person], [false, null]);
  await assert.rejects(again.whoAmI(), sdk.SessionEndedError);
  assert.equal((await sdk.resume(url, { storage })).id, fresh.id);
  network.faults.push(answer(502), loseReply);
  await fresh.end();
  assert.deepEqual([storage.items.size, await world.openSessions()], [0, 1]);
});

komTest(
  "connecting twice at once leaves one session, and broken storage is done without",
  async (world) => {
    const storage = newStorage();
    const sessions = await times(3, () => sdk.connect(`${world.url}/kom`, { client, storage }));
    assert.deepEqual([new Set(sessions.map(({ id }) => id)).size, await world.openSessions()], [
      1,
      1,
    ]);

    const refuse = () => assert.fail("The quota is exceeded.");
    for (
      const broken of [{ getItem: refuse, setItem: refuse, removeItem: refuse }, {
        ...newStorage(),
        getItem: () => "ö\n",
      }]
    ) {
      const session = await sdk.connect(`${world.url}/kom`, { client, storage: broken });
      assert.equal((await session.whoAmI()).person, null);
    }
    await assert.rejects(sdk.connect(world.url, { client }), /must end with a server's id/);
  },
);

komTest(
  "every kind of paging gives each item once, and fetches no page too many",
  async (world) => {
    const { session, bo, conf, network } = await castWithSdk(world);
    const written = await times(7, (index) => bo.write(`Fika\n${index}`, { to: [conf] }));
    const numbers = (name, input) =>
      Array.fromAsync(session.each(name, input), ({ text_no }) => text_no);
    assert.deepEqual(await numbers("findTexts", { q: "fika", limit: 2, order: "oldest" }), written);
    assert.deepEqual(await numbers("listUnreadTexts", { limit: 3 }), written);
    assert.deepEqual(
      await numbers("listConferenceTexts", { conf_no: conf, "no-of-texts": 2 }),
      written.toReversed(),
    );
    const members = (size) =>
      Array.fromAsync(session.each("listMembers", { conf_no: conf, "no-of-members": size }));
    assert.deepEqual((await members(1)).map(({ person }) => person.pers_name), [
      "Bo Ek",
      "Åsa Öberg",
    ]);
    assert.deepEqual(await members(0), []);

    network.requests.length = 0;
    network.faults.push(async (send) =>
      Response.json({ ...await (await send()).json(), texts: [] })
    );
    for await (const { text_no } of session.each("findTexts", { limit: 2 })) {
      assert.deepEqual([text_no, network.requests.length], [written[4], 2]);
      break;
    }
    assert.equal(network.requests.length, 2);
  },
);

komTest("a post whose reply is lost is sent again, and stored once", async (world) => {
  const { session, bo, conf, network } = await castWithSdk(world);
  network.faults.push(loseReply, answer(504), answer(200));
  const { text_no } = await session.writeText(post(conf));
  assert.deepEqual([network.requests.length, await textsIn(bo, conf)], [4, 1]);
  assert.equal((await session.writeText(post(conf))).text_no, text_no + 1);
  await times(2, () => session.writeText(post(conf), { idempotencyKey: "mine" }));
  assert.equal(await textsIn(bo, conf), 3);
});

komTest("a message whose reply is lost is sent again, and arrives once", async (world) => {
  const { session, bo, network } = await castWithSdk(world);
  const heard = await bo.collect("send-message");
  network.faults.push(loseReply, answer(504));
  for (const text of ["one", "two"]) {
    await session.sendMessage({ recipient: { conf_no: bo.persNo }, text });
  }
  await until(() => heard.length >= 2);
  assert.deepEqual(heard.map(({ message }) => message), ["one", "two"]);
});

komTest("a job that the gateway answers in parts gives one whole result", async (world) => {
  const { session, bo, conf, network } = await castWithSdk(world);
  const text_nos = [await bo.write("Root", { to: [conf] })];
  const [first] = text_nos;
  text_nos.push(await bo.write("Comment", { to: [conf], commentTo: first }));
  const inParts = (part) => () => Promise.resolve(Response.json({ ...part, next: "more" }));
  const withoutCursor = () =>
    fetch(network.requests.at(-1).url.split("?")[0], network.requests.at(-1));

  network.faults.push(inParts({ text_stats: { 99: null } }), withoutCursor);
  const { text_stats, ...rest } = await session.readStatuses({ text_nos });
  assert.deepEqual([Object.keys(text_stats).map(Number), rest], [[...text_nos, 99], {}]);
  network.faults.push(inParts({}), withoutCursor);
  assert.equal(await session.markMany({ text_nos: [first], tree: true }), undefined);
  assert.deepEqual(await session.listUnread(), { list: [] });
  assert.equal(network.requests.filter(({ url }) => url.endsWith("?cursor=more")).length, 2);
});

keptTest("a post is stored once though the link to the server breaks under it", async (world) => {
  const { session, bo, conf } = await castWithSdk(world);
  world.relay.loseReplyTo(86);
  const { text_no } = await session.writeText(post(conf));
  assert.equal(world.relay.repliesLost, 1);
  assert.deepEqual([(await session.readText({ text_no })).body, await textsIn(bo, conf)], [
    "🦐",
    1,
  ]);
});

komTest("reads are retried, and other writes only when nothing was done", async (world) => {
  const { session, bo, conf, network } = await castWithSdk(world);
  const heard = await bo.collect("i-am-on");
  const send = (text) => session.setDoing({ text });

  network.faults.push(loseReply, answer(502));
  await session.readStatuses({ text_nos: [1] });
  for (const fault of [loseReply, answer(502), answer(504), answer(503)]) {
    network.faults.push(fault);
    const error = await failureOf(send("once"));
    assert.ok(error instanceof sdk.UnavailableError && error.mayHaveHappened);
  }

  network.requests.length = 0;
  network.faults.push(answer(503, { "retry-after": "1" }), answer(429));
  await send("at last");
  assert.ok(network.requests[1].at - network.requests[0].at >= 1000);
  await until(() => heard.length === 2);
  assert.deepEqual(heard.map(({ info }) => info.what_am_i_doing), ["once", "at last"]);

  network.faults.push(answer(429, { "retry-after": "60" }));
  const busy = await failureOf(send("never"));
  assert.deepEqual([busy.name, busy.retryAfter, busy.mayHaveHappened], ["BusyError", 60, false]);
  network.faults.push(
    answer(503, { "retry-after": new Date(Date.now() + 3600_000).toUTCString() }),
  );
  assert.ok((await failureOf(send("never"))).retryAfter > 3000);

  network.faults.push(loseReply, answer(403, {}, ""));
  const lost = await failureOf(session.writeText(post(conf)));
  assert.ok(lost instanceof sdk.SessionEndedError && lost.mayHaveHappened);
});

komTest("a silent gateway is given up, and a caller can abort", { relay: true }, async (world) => {
  const { session, network } = await castWithSdk(world);
  const release = world.relay.hold();
  await assert.rejects(session.listMarks({}, { timeout: 20, retryFor: 0 }), {
    name: "UnavailableError",
    mayHaveHappened: false,
  });
  release();

  network.faults.push(...range(2).map(() => answer(503, { "retry-after": "1000" })));
  const stopping = new AbortController();
  const waiting = session.listMarks({}, { signal: stopping.signal, retryFor: Infinity });
  await until(() => network.faults.length === 1);
  stopping.abort();
  await assert.rejects(waiting, { name: "AbortError" });
});

komTest("errors have types and sentences, and only the gateway's 403 is final", async (world) => {
  const { session, asa, network } = await castWithSdk(world);
  await assert.rejects(session.login({ pers_name: "bo", passwd: "fel" }), {
    name: "LoginError",
    refusal: "InvalidPassword",
    message: "The password is wrong.",
  });
  await assert.rejects(session.readText({ text_no: 99 }), {
    name: "RefusedError",
    status: 404,
    refusal: "NoSuchText",
  });
  await assert.rejects(session.createConference({ name: "Kitchen" }), {
    message: "The server refused: conference exists.",
  });
  await assert.rejects(session.markText({ text_no: 1 }), {
    status: 400,
    message: /"type"/,
    refusal: undefined,
  });
  network.faults.push(answer(403), answer(401));
  await times(2, () => assert.rejects(session.listMarks(), sdk.RefusedError));
  assert.deepEqual([session.person, session.hasEnded], [asa.ref, false]);

  const headers = { "Httpkom-Connection": session.id };
  await fetch(`${world.url}/kom/sessions/current/logout`, { method: "POST", headers });
  await assert.rejects(session.listMarks(), sdk.LoginError);
  assert.deepEqual([session.person, session.hasEnded], [null, false]);
});

komTest("a redirect is not followed, since the connection id would go with it", async (world) => {
  const paths = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    paths.push(new URL(url).pathname);
    return paths.length === 1
      ? Response.json({ connection_id: crypto.randomUUID() })
      : Response.redirect(new URL("/elsewhere", url), 307);
  });
  world.keep({ close: () => server.shutdown() });
  const session = await sdk.connect(`http://127.0.0.1:${server.addr.port}/kom`, {
    client,
    retryFor: 0,
  });
  await assert.rejects(session.listMarks(), sdk.UnavailableError);
  assert.deepEqual(paths, ["/kom/sessions/", "/kom/texts/marks/"]);
});
