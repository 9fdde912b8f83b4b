import assert from "node:assert/strict";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { newText } from "../support/api.ts";
import { cutLinks, keptTest, startKeepingProcess } from "../support/keeping.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { atCreation, loseCall, loseReply, nextSecond, post, stored } from "./support.ts";

keptTest(
  "a post whose reply is lost with the link is found again, among later texts",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    const earlier = await post(api, 201, text, "twin");
    loseReply(world);
    await post(api, 502, text);
    await times(300, () => asa.write("Subject\nBodx", { to: [conf] }));
    const before = await stored(bo);
    assert.deepEqual(
      await times(3, () => post(api, 201, text)),
      Array(3).fill({ text_no: earlier.text_no + 1 }),
    );
    assert.equal(await stored(bo), before);
  },
);

keptTest(
  "a post that never reached the server is stored by its retry, though it has a twin",
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    loseCall(world);
    await post(api, 502, text);
    assert.deepEqual([await post(api, 201, text, "twin"), await post(api, 201, text)], [{
      text_no: 1,
    }, { text_no: 2 }]);
    await cutLinks(world, api);
    await world.restartGateway([api]);
    assert.deepEqual(await post(api, 201, text), { text_no: 2 });
    await post(api, 422, newText());
    assert.equal(await stored(bo), 2);
  },
);

keptTest("an anonymous post that its author cannot read is never stored twice", async (world) => {
  const { bo, api } = await world.cast();
  const text = newText({ to: [bo.persNo], anonymous: true });
  loseReply(world);
  await post(api, 502, text);
  await post(api, 409, text);
  assert.equal(await stored(bo), 1);
});

komTest(
  "a post is stored once though the gateway is killed before the reply",
  { relay: true },
  async (world) => {
    const gateway = await startKeepingProcess(world, world.relay);
    const { bo, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    let release;
    atCreation(world, () => release = world.relay.hold());
    const posting = assert.rejects(post(api, 201, text), TypeError);
    await until(async () => await stored(bo) === 1);
    await gateway.killAndStart();
    await posting;
    release();
    assert.deepEqual([await post(api, 201, text), await stored(bo)], [{ text_no: 1 }, 1]);
  },
);

const RELAY = { relay: true };

komTest("the same words in another conference are not the lost post", RELAY, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const other = await bo.createConference("Attic");
  const text = newText({ body: "Tack!", to: [conf] });
  loseCall(world);
  await post(api, 502, text);
  const again = await world.session(asa);
  assert.equal(await again.post({ body: "Tack!", to: [other] }), 1);
  assert.deepEqual(await post(again, 201, text), { text_no: 2 });
});

komTest("a post that differs in one thing is not the lost post", RELAY, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const [first, second] = await times(2, () => bo.write("Parent\n", { to: [conf] }));
  const base = { to: [conf], comment_to_list: [{ text_no: first }] };
  const changes = [
    { body: "Bodx" },
    { content_type: "text/html" },
    { comment_to_list: [{ text_no: second }] },
    { to: [conf, bo.persNo] },
    { aux_items: [{ tag: "no-comments" }] },
    { anonymous: true },
  ];
  for (const [key, change] of changes.entries()) {
    loseCall(world);
    await post(await world.session(asa), 502, newText(base), `${key}`);
    const api = await world.session(asa);
    const lookAlike = await api.post({ ...base, ...change });
    assert.deepEqual(await post(api, 201, newText(base), `${key}`), { text_no: lookAlike + 1 });
  }
});

komTest("two keys with the same letter to two persons are two texts", RELAY, async (world) => {
  const { asa, bo, api } = await world.cast();
  const cia = await world.actor("Cia");
  const [toBo, toCia] = [bo, cia].map(({ persNo }) => newText({ to: [persNo, asa.persNo] }));
  loseCall(world);
  await post(api, 502, toBo, "Bo");
  loseReply(world);
  await post(await world.session(asa), 502, toCia, "Cia");
  const again = await world.session(asa);
  assert.deepEqual([await post(again, 201, toBo, "Bo"), await post(again, 201, toCia, "Cia")], [
    { text_no: 2 },
    { text_no: 1 },
  ]);
});

komTest("a twin that is on its way under another key is left to that key", RELAY, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const text = newText({ to: [conf] });
  loseCall(world);
  await post(api, 502, text);
  const twin = await world.session(asa);
  // The retry goes straight to the server, so that only the twin's reply is held back.
  const { server } = world.services.store.upstreams.get("kom");
  server.port = world.lyskomd.port;
  const again = await world.session(asa);
  let release;
  atCreation(world, () => release = world.relay.hold());
  const twinReply = post(twin, 201, text, "twin");
  await until(async () => await stored(bo) === 1);
  const fetches = async () =>
    (await bo.call("get-person-stat", { pers_no: asa.persNo })).no_of_text_fetches;
  const retry = post(again, 201, text);
  await until(async () => await fetches() > 0);
  await again.get("texts/marks/");
  release();
  assert.deepEqual([await twinReply, await retry], [{ text_no: 1 }, { text_no: 2 }]);
});

komTest("a lost post is found though it was passed on, or added to", RELAY, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [closed, third] = [await bo.createConference("News"), await bo.createConference("Attic")];
  await bo.call("set-permitted-submitters", { conf_no: closed, perm_sub: bo.persNo });
  await bo.call("set-super-conf", { conf_no: closed, super_conf: conf });
  const text = newText({
    to: [closed],
    aux_items: [{ tag: "fast-reply", flags: { secret: true } }],
  });
  loseReply(world);
  await post(api, 502, text);
  await bo.call("add-recipient", { text_no: 1, conf_no: third, recpt_type: "cc-recpt" });
  await bo.write("Comment\n", { to: [conf], commentTo: 1 });
  assert.deepEqual(await post(await world.session(asa), 201, text), { text_no: 1 });
});

komTest("a lost post that has been moved is not stored again", RELAY, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const other = await bo.createConference("Attic");
  const text = newText({ to: [conf] });
  loseReply(world);
  await post(api, 502, text);
  await bo.call("add-recipient", { text_no: 1, conf_no: other, recpt_type: "recpt" });
  await bo.call("sub-recipient", { text_no: 1, conf_no: conf });
  assert.match((await post(await world.session(asa), 409, text)).error_msg, /Text 1 may be/);
  assert.equal(await stored(bo), 1);
});

komTest(
  "an anonymous retry never answers with a text that could be another's",
  RELAY,
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const text = newText({ to: [conf], anonymous: true });
    loseCall(world);
    await post(api, 502, text, "taken");
    await (await world.session(bo)).post(text);
    await post(await world.session(asa), 409, text, "taken");
    // Other people's letters cannot be read, but none of them can be a post to an open conference.
    loseCall(world);
    await post(await world.session(asa), 502, text, "free");
    await bo.write("Note\n", { to: [bo.persNo] });
    assert.deepEqual(await post(await world.session(asa), 201, text, "free"), { text_no: 3 });
  },
);

komTest("a retry first ends the link that could still deliver the post", RELAY, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const lingering = () => bo.call("get-static-session-info", { session_no: api.sessionNo });
  await nextSecond();
  loseCall(world);
  await post(api, 502, newText({ to: [conf] }));
  await lingering();
  await post(await world.session(asa), 201, newText({ to: [conf] }));
  await until(() => lingering().then(() => false, ({ kind }) => kind === "undefined-session"));
});

komTest(
  "a lost post is found after the server's restart, by another client",
  RELAY,
  async (world) => {
    const { asa, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    await nextSecond();
    loseReply(world);
    await post(api, 502, text);
    await world.lyskomd.restart();
    // One of these has the lost link's session number now.
    const bystanders = await times(api.sessionNo + 1, () => world.session(asa));
    const again = world.api();
    again.id =
      (await again.expect(201, "POST", "sessions/", { client: { name: "b", version: "2" } }))
        .connection_id;
    assert.deepEqual(await post(await again.login(asa), 201, text), { text_no: 1 });
    for (const other of bystanders) await other.get("texts/marks/");
  },
);

komTest("a key with another body first settles the earlier try", RELAY, async (world) => {
  const { asa, conf, api } = await world.cast();
  const [draft, edited] = ["Draft", "Edited"].map((body) => newText({ body, to: [conf] }));
  loseCall(world);
  await post(api, 502, draft, "lost");
  assert.deepEqual(await post(await world.session(asa), 201, edited, "lost"), { text_no: 1 });
  loseReply(world);
  await post(await world.session(asa), 502, draft, "stored");
  assert.equal((await post(await world.session(asa), 422, edited, "stored")).text_no, 2);
});

komTest("a lost post's items that one call could not hold are added by the retry", {
  relay: true,
  lyskomd: { config: { "Max aux_items added per call": 4 } },
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const aux_items = [..."abcdef"].map((data) => ({ tag: "fast-reply", data }));
  loseReply(world);
  await post(api, 502, newText({ to: [conf], aux_items }));
  assert.deepEqual(await post(await world.session(asa), 201, newText({ to: [conf], aux_items })), {
    text_no: 1,
  });
  assert.equal((await bo.call("get-text-stat", { text_no: 1 })).aux_items.length, 8);
});

komTest("a message with a key is sent at most once", RELAY, async (world) => {
  const { asa, bo, api } = await world.cast();
  const heard = await bo.collect("send-message");
  const send = (client, status, text, key, conf_no = bo.persNo) =>
    client.expect(status, "POST", "messages/", { recipient: { conf_no }, text }, {
      "Idempotency-Key": key,
    });
  await send(api, 400, "Fika?", "one", 999);
  await times(3, () => send(api, 204, "Fika?", "one"));
  await send(api, 422, "Lunch?", "one");
  world.relay.loseReplyTo(53);
  await send(api, 502, "Lunch?", "two");
  const again = await world.session(asa);
  await send(again, 409, "Lunch?", "two");
  await send(again, 204, "Fika?", "one");
  await bo.call("get-time");
  assert.deepEqual(heard.map(({ message }) => message), ["Fika?", "Lunch?"]);
});

keptTest(
  "a retry from another session leaves a kept session that lost the post alive",
  async (world) => {
    const { asa, conf, api } = await world.cast();
    await nextSecond();
    loseCall(world);
    await post(api, 502, newText({ to: [conf] }));
    await api.get("texts/marks/");
    await post(await world.session(asa), 201, newText({ to: [conf] }));
    await api.get("texts/marks/");
  },
);

for (const anonymous of [false, true]) {
  const kind = anonymous ? "an anonymous" : "a signed";
  komTest(`${kind} post that a moderator has removed is not stored again`, RELAY, async (world) => {
    const { asa, bo, conf } = await world.cast();
    const text = newText({ to: [conf], anonymous });
    const admin = await world.session();
    await admin.expect(201, "POST", "sessions/current/login", ADMINISTRATOR);
    await admin.expect(204, "PUT", "sessions/current/privileges", { level: 255 });
    for (const key of ["the only text", "before a later one"]) {
      loseReply(world);
      await post(await world.session(asa), 502, text, key);
      await admin.expect(204, "DELETE", `texts/${await stored(bo)}`);
      if (key !== "the only text") await asa.write("Later\n", { to: [conf] });
      const { error_name } = await post(await world.session(asa), 409, text, key);
      assert.equal(error_name, "outcome-unknown");
    }
    assert.equal(await stored(bo), 3);

    // Gaps from before a post say nothing of it.
    loseCall(world);
    await post(await world.session(asa), 502, text, "never arrived");
    await asa.write("Later\n", { to: [conf] });
    await bo.write("Private\n", { to: [bo.persNo] });
    const retried = await post(await world.session(asa), 201, text, "never arrived");
    assert.deepEqual(retried, { text_no: 6 });
  });
}
