import assert from "node:assert/strict";
import * as sdk from "../../lib/sdk/mod.ts";
import { nextSecond } from "../posting/support.ts";
import { keptTest } from "../support/keeping.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import {
  answer,
  castWithSdk,
  client,
  collect,
  loseReply,
  newNetwork,
  newStorage,
} from "./support.ts";

const credentials = { pers_name: "åsa", passwd: "hemligt" };

/** The usual cast, with Åsa as a bot. */
async function castWithBot(world) {
  const cast = await world.cast();
  const network = newNetwork();
  const bot = await sdk.connect(`${world.url}/kom`, { client, credentials, fetch: network.fetch });
  const stopping = new AbortController();
  const loops = [];
  world.keep({ close: () => (stopping.abort(), bot.stopListening(), Promise.allSettled(loops)) });
  /** Runs a loop until the test ends. `seen` fills with the subjects that it is given. */
  function follow(options = {}, handle = () => {}) {
    const seen = [];
    const done = (async () => {
      for await (const text of bot.follow({ signal: stopping.signal, ...options })) {
        seen.push(text.subject);
        await handle(text);
      }
    })();
    loops.push(done.catch(() => {}));
    return { seen, done };
  }
  const unread = async () =>
    (await cast.api.get("persons/current/memberships/unread/")).list
      .flatMap(({ unread_texts }) => unread_texts);
  const throwOut = async () =>
    cast.asa.call("disconnect", { session_no: (await bot.whoAmI()).session_no });
  const commentsOn = async (textNo) =>
    (await cast.api.get(`textstats/${textNo}`)).comment_in_list.map(({ text_no }) => text_no);
  return { ...cast, bot, network, follow, unread, throwOut, commentsOn };
}

komTest("with credentials, a session that is lost or logged out is replaced", async (world) => {
  const { bot, asa, bo, throwOut } = await castWithBot(world);
  assert.deepEqual(bot.person, asa.ref);
  await asa.call("change-name", { conf_no: asa.persNo, new_name: "Renamed" });
  await throwOut();
  await times(5, () => bot.listMarks());
  assert.equal(await world.openSessions(), 2);

  const headers = { "Httpkom-Connection": bot.id };
  await fetch(`${world.url}/kom/sessions/current/logout`, { method: "POST", headers });
  assert.equal((await bot.whoAmI()).person.pers_no, asa.persNo);
  assert.equal(await world.openSessions(), 2);

  const messages = collect(bot, "send-message");
  const missed = collect(bot, "missed");
  const closed = collect(bot, "closed");
  await bot.listening();
  await throwOut();
  await until(() => missed.length > 0);
  await bo.call("send-message", { recipient: asa.persNo, message: "Hej" });
  await until(() => messages.length > 0);
  assert.deepEqual(closed, []);

  await bot.end();
  await assert.rejects(bot.listMarks(), sdk.SessionEndedError);
  assert.equal(await world.openSessions(), 1);
});

komTest("a refused password stops a bot, after one try", async (world) => {
  const { bot, asa, network, follow, throwOut } = await castWithBot(world);
  const url = `${world.url}/kom`;
  const wrong = { ...credentials, passwd: "fel" };
  await assert.rejects(sdk.connect(url, { client, credentials: wrong }), sdk.LoginError);
  await assert.rejects(
    sdk.connect(url, { client, credentials, storage: newStorage() }),
    /not both/,
  );

  const { done } = follow();
  await bot.listening();
  await asa.call("set-passwd", { pers_no: asa.persNo, old_pwd: "hemligt", new_pwd: "annat" });
  network.requests.length = 0;
  await throwOut();
  await assert.rejects(done, { message: "The password is wrong." });
  await assert.rejects(bot.listMarks(), sdk.SessionEndedError);
  assert.equal(network.requests.filter(({ url }) => url.endsWith("/login")).length, 1);
  await until(async () => await world.openSessions() === 1);
});

komTest(
  "a post that may be stored is repeated on a new session, and stored once",
  async (world) => {
    const { bot, bo, conf, network } = await castWithBot(world);
    const { id } = bot;
    network.faults.push(loseReply, answer(403, {}, ""));
    const post = { subject: "", body: "", recipient_list: [{ recpt: { conf_no: conf } }] };
    const { text_no } = await bot.writeText(post);
    assert.notEqual(bot.id, id);
    assert.equal((await bo.call("get-uconf-stat", { conf_no: conf })).highest_local_no, 1);

    // A write with no key is never repeated.
    network.faults.push(loseReply);
    const remark = { text_no, tag: "fast-reply", data: "Once" };
    await assert.rejects(bot.addAuxItem(remark), { mayHaveHappened: true });
  },
);

komTest("a post is not repeated to a gateway that has forgotten its key", async (world) => {
  const { bo, conf } = await world.cast();
  const first = world.url;
  let isArmed = true;
  const bot = await sdk.connect(`${first}/kom`, {
    client,
    credentials,
    fetch(url, init) {
      const send = () => fetch(url.replace(first, world.url), init);
      if (!isArmed || !url.endsWith("/texts/")) return send();
      isArmed = false;
      return loseReply(send).finally(() => world.startGateway());
    },
  });
  const post = { subject: "", body: "", recipient_list: [{ recpt: { conf_no: conf } }] };
  await assert.rejects(bot.writeText(post), { name: "UnavailableError", mayHaveHappened: true });
  assert.equal((await bo.call("get-uconf-stat", { conf_no: conf })).highest_local_no, 1);
  await bot.writeText(post);
});

komTest("follow gives old texts and then new ones, but none of the person's own", async (world) => {
  const { bot, asa, bo, conf, follow, unread, throwOut } = await castWithBot(world);
  const first = await bo.write("1\n", { to: [conf] });
  await bo.write("2\n", { to: [asa.persNo] });
  await asa.write("own\n", { to: [conf] });
  await bo.write("3\n", { to: [conf, asa.persNo] });
  const deleted = await bo.write("deleted\n", { to: [conf] });
  const { seen } = follow({}, async (text) => {
    if (text.text_no === first) await bo.call("delete-text", { text_no: deleted });
    await bot.reply(text, { body: "Noted." });
  });
  await until(() => seen.length === 3);
  await bo.write("4\n", { to: [conf] });
  await until(() => seen.length === 4);
  await throwOut();
  await bo.write("5\n", { to: [conf] });
  await until(() => seen.length === 5);

  const later = await bo.createConference("Later");
  await bo.write("6\n", { to: [later] });
  await bot.join({ conf_no: later });
  await until(async () => seen.length >= 6 && (await unread()).length === 0);
  assert.deepEqual(seen, ["1", "2", "3", "4", "5", "6"]);
});

komTest("follow knows an anonymous answer as its own", async (world) => {
  const { bot, bo, conf, follow } = await castWithBot(world);
  const { seen } = follow(
    {},
    (text) => bot.reply(text, { subject: "answer", body: "", anonymous: true }),
  );
  for (const subject of ["1", "2", "3"]) {
    await bo.write(`${subject}\n`, { to: [conf] });
    await until(() => seen.includes(subject));
  }
  assert.deepEqual(seen, ["1", "2", "3"]);
});

komTest("a text is read only when the loop asks for the next", async (world) => {
  const { bot, asa, bo, conf, follow, unread } = await castWithBot(world);
  const [first, second] = await times(2, (at) => bo.write(`${at}\n`, { to: [conf] }));
  const failing = follow({}, () => assert.fail("The handler fails."));
  await assert.rejects(failing.done, /handler fails/);
  assert.deepEqual(await unread(), [first, second]);

  const busy = new AbortController();
  await follow({ signal: busy.signal }, () => busy.abort()).done;
  assert.deepEqual(await unread(), [second]);

  const letter = await bo.write("letter\n", { to: [asa.persNo] });
  const both = await bo.write("both\n", { to: [asa.persNo, conf] });
  const idle = new AbortController();
  const { seen, done } = follow({ conf_no: conf, signal: idle.signal });
  await until(async () => (await unread()).length === 2);
  idle.abort();
  await done;
  assert.deepEqual([seen, await unread()], [["1", "both"], [letter, both]]);
  await until(async () => await world.openStreams() === 0);
  await assert.rejects(bot.follow({ conf_no: bo.persNo }).next(), sdk.RefusedError);
});

komTest("without credentials, follow throws when its session ends", async (world) => {
  const { asa } = await world.cast();
  const session = await sdk.connect(`${world.url}/kom`, { client });
  await assert.rejects(session.follow().next(), sdk.LoginError);
  await session.login(credentials);
  const failing = assert.rejects(session.follow().next(), sdk.SessionEndedError);
  await session.listening();
  await asa.call("disconnect", { session_no: (await session.whoAmI()).session_no });
  await failing;
});

komTest("reply takes the subject and the recipients, and stores one comment", async (world) => {
  const { bot, asa, bo, api, commentsOn } = await castWithBot(world);
  const text_no = await bo.write("Räka\n?", { to: [asa.persNo] });
  const replies = await times(3, () => bot.reply({ text_no }, { body: "Noted." }));
  const [reply] = replies;
  const stored = await api.get(`texts/${reply.text_no}`);
  assert.deepEqual(
    [stored.subject, stored.body, stored.recipient_list.map(({ recpt }) => recpt.conf_no)],
    ["Räka", "Noted.", [asa.persNo, bo.persNo]],
  );

  // A new gateway knows no keys.
  const again = await sdk.connect(`${world.startGateway().url}/kom`, { client, credentials });
  assert.deepEqual(await again.reply({ text_no }, { body: "Other words." }), reply);
  assert.deepEqual(await commentsOn(text_no), [reply.text_no]);
  await times(2, () => again.reply({ text_no }, { body: "More." }, { idempotencyKey: 2 }));
  const second = await again.reply({ text_no }, { body: "Changed." }, { idempotencyKey: 2 });
  assert.deepEqual(await commentsOn(text_no), [reply.text_no, second.text_no]);

  await bo.call("delete-text", { text_no });
  assert.equal(await again.reply({ text_no }, { body: "Too late." }), null);
});

komTest(
  "reply gives null if no recipient can be proposed, but throws for its own",
  async (world) => {
    const { bot, bo, conf, network } = await castWithBot(world);
    const text_no = await bo.write("Question\n", { to: [conf] });
    const pass = (send) => send();
    for (const conf_no of [conf, bo.persNo]) {
      await bo.call("set-permitted-submitters", { conf_no, perm_sub: bo.persNo });
      await bo.call("set-super-conf", { conf_no, super_conf: 0 });
    }
    assert.equal(await bot.reply({ text_no }, { body: "Noted.", anonymous: true }), null);
    const fields = { body: "", recipient_list: [{ recpt: { conf_no: conf } }] };
    await assert.rejects(bot.reply({ text_no }, fields), { refusal: "AccessDenied" });

    const untraced = JSON.stringify({
      error_type: "httpkom",
      error_name: "outcome-unknown",
      error_msg: "It cannot be told.",
    });
    network.faults.push(pass, answer(409, {}, untraced));
    assert.equal(await bot.reply({ text_no }, fields), null);
  },
);

komTest("a key may be any string, and inputs may be dates, lists and booleans", async (world) => {
  const { bot, conf } = await castWithBot(world);
  const post = { subject: "", body: "", recipient_list: [{ recpt: { conf_no: conf } }] };
  const keys = ["å", "ä", "🦐", "a\nb", " a", "a", "x".repeat(300), "x".repeat(301), 0];
  const postAll = () =>
    Promise.all(
      keys.map(async (idempotencyKey) => (await bot.writeText(post, { idempotencyKey })).text_no),
    );
  const text_nos = await postAll();
  assert.equal(new Set(text_nos).size, keys.length);
  assert.deepEqual(await postAll(), text_nos);

  await bot.markText({ text_no: text_nos[1], type: 1 });
  const found = await bot.findTexts({ marked: true, text_nos, since: new Date(0) });
  assert.deepEqual(found.texts.map(({ text_no }) => text_no), [text_nos[1]]);
  await assert.rejects(bot.findTexts({ text_nos: [] }), /"text_nos" is empty/);
  await assert.rejects(bot.findTexts({ since: new Date("never") }), /"since"/);
});

komTest("an anonymous reply does not go to the bot's letterbox", async (world) => {
  const { bot, bo, api } = await castWithBot(world);
  const attic = await bo.createConference("Attic");
  const text_no = await bo.write("Question\n", { to: [attic] });
  const reply = await bot.reply({ text_no }, { body: "Noted.", anonymous: true });
  const { recipient_list } = await api.get(`textstats/${reply.text_no}`);
  assert.deepEqual(recipient_list.map(({ recpt }) => recpt.conf_no), [attic]);

  const signed = await bo.createConference("Signed", { allow_anonymous: 0 });
  const other = { text_no: await bo.write("Question\n", { to: [signed] }) };
  assert.equal(await bot.reply(other, { body: "Noted.", anonymous: true }), null);
});

komTest("reply gives null for a text with as many recipients as a text can have", async (world) => {
  const { bot, bo } = await castWithBot(world);
  const to = await times(512, (at) => bo.createConference(`Conference ${at}.`));
  const text_no = await bo.write("Question\n", { to });
  assert.equal(await bot.reply({ text_no }, { body: "Noted." }), null);
});

komTest("a post with neither recipients nor a parent is refused", async (world) => {
  const { bot, conf } = await castWithBot(world);
  const text = { subject: "Fika", body: "At three." };
  await assert.rejects(bot.writeText({ ...text, conf_no: conf }), {
    status: 400,
    message: 'Missing "recipient_list".',
  });
  assert.deepEqual(await bot.writeText({ ...text, recipient_list: [] }), { text_no: 1 });
});

for (const loss of ["crash", "restore"]) {
  for (const scope of ["one conference", "all conferences"]) {
    komTest(
      `follow in ${scope} skips no text that gets a number lost in a ${loss}`,
      async (world) => {
        const { bo, conf, follow } = await castWithBot(world);
        const restore = await world.lyskomd.backUp();
        await bo.write("lost\n", { to: [conf] });
        const { seen } = follow(
          scope === "one conference" ? { conf_no: conf } : {},
          async (text) => {
            if (text.subject !== "lost") return;
            await nextSecond();
            await (loss === "crash" ? world.lyskomd.crash() : restore());
            await (await world.session(bo)).post({ subject: "new", to: [conf] });
          },
        );
        await until(() => seen.length === 2);
        assert.deepEqual(seen, ["lost", "new"]);
      },
    );
  }
}

keptTest(
  "after a restore, reply does not answer the text that has the number now",
  async (world) => {
    // A kept session comes back by itself, so the SDK does not notice the restore.
    const { session, asa, bo, conf, network } = await castWithSdk(world);
    const restore = await world.lyskomd.backUp();
    const text_no = await bo.write("Private\n", { to: [asa.persNo] });
    const letter = await session.readText({ text_no });
    // The server is replaced between the look at the text and the comment.
    network.faults.push((send) => send(), async (send) => {
      await nextSecond();
      await restore();
      assert.equal(await (await world.session(bo)).post({ to: [conf] }), text_no);
      return send();
    });
    assert.equal(await session.reply({ text_no }, { body: "The code is 1234." }), null);
    assert.deepEqual((await session.readText({ text_no })).comment_in_list, []);

    // Nor is a comment on the new text taken for an answer to the lost one.
    assert.ok(await session.reply({ text_no }, { body: "Welcome." }));
    assert.equal(await session.reply(letter, { body: "The code is 1234." }), null);
  },
);

komTest("after a restore, follow trusts no number that it holds", async (world) => {
  const { bot, asa, bo, conf, follow } = await castWithBot(world);
  await bo.write("first\n", { to: [conf] });
  const restore = await world.lyskomd.backUp();
  await bo.write("lost\n", { to: [conf] });
  const recipient_list = [{ recpt: { conf_no: conf } }];
  await bot.writeText({ subject: "own", body: "", anonymous: true, recipient_list });
  const { seen } = follow({ conf_no: conf }, async ({ subject }) => {
    if (subject !== "first") return;
    await nextSecond();
    await restore();
    const other = await world.session(bo);
    await other.post({ subject: "letter", to: [asa.persNo] });
    await other.post({ subject: "not its own", to: [conf], anonymous: true });
  });
  await until(() => seen.length === 2);
  assert.deepEqual(seen, ["first", "not its own"]);
});

komTest("a bot's unused session ends after five minutes, and the bot goes on", async (world) => {
  const { bot } = await castWithBot(world);
  world.passTime(200);
  assert.equal(await world.openSessions(), 2);
  world.passTime(301);
  assert.equal(await world.openSessions(), 1);
  await bot.listMarks();
});
