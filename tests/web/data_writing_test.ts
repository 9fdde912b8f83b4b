// The outbox and the drafts, in the data layer: against a real server, and without a browser.

import assert from "node:assert/strict";
import { draftsOf, idFor, OpenDraft } from "../../web/data/drafts.ts";
import { marksOf } from "../../web/data/marks.ts";
import { membershipsOf } from "../../web/data/memberships.ts";
import { inboxOf } from "../../web/data/messages.ts";
import { networkOf } from "../../web/data/network.ts";
import { outboxOf } from "../../web/data/outbox.ts";
import { propose } from "../../web/data/proposal.ts";
import { markAsRead } from "../../web/data/read_marks.ts";
import { addRemark, remarksOn, waitingRemarksOn } from "../../web/data/remarks.ts";
import { senderOf } from "../../web/data/sender.ts";
import { textsOf } from "../../web/data/texts.ts";
import { unreadOf } from "../../web/data/unread.ts";
import { range, until } from "../support/waiting.ts";
import { png, recipientsOf } from "../support/web_cast.ts";
import { allSent, becomes, cutAt, dataTest, draftIn, send } from "../support/web_device.ts";

const POSTS = /\/texts\/$/;
const HOUR = 3600_000;

const bodiesOf = async (posted) => (await posted()).map(({ body }) => body);

async function goOffline({ device, user }) {
  await membershipsOf(user).all.renew();
  device.cut();
  await becomes(() => networkOf(user).state.value, "offline");
}

/** Has the page and the gateway's keys age by this much, until the test ends. */
function passTime({ world, device }, ms) {
  const { now } = Date;
  Date.now = () => now() + ms;
  world.keep({ close: () => Date.now = now });
  device.mend();
  if (ms < 24 * HOUR) return;
  device.fetch = (url, init) => {
    if (init.headers.has("idempotency-key")) {
      init.headers.set("idempotency-key", `${Math.random()}`);
    }
    return fetch(url, init);
  };
}

dataTest(
  "all kinds of changes wait through a reload, and are sent in order by one tab",
  async (cast) => {
    const { device, bo, conf, write, unread, posted, api } = cast;
    const heard = await bo.collect("send-message");
    const text = await textsOf(cast.user).read(await write("parent"));
    await goOffline(cast);
    markAsRead(cast.user, [text]);
    marksOf(cast.user).set(text, 5);
    addRemark(cast.user, text, "Well said");
    inboxOf(cast.user).send({ no: bo.persNo, name: "Bo Ek", kind: "person" }, "Hej");
    for (const index of range(3)) {
      send(
        cast.user,
        await draftIn(cast.user, { to: conf }, { body: `${index}` }),
      );
    }
    const tabs = [await device.reload(cast.user), await device.open()];
    for (const tab of tabs) {
      assert.equal(marksOf(tab).types.value.get(text.text_no), 5);
      assert.equal(waitingRemarksOn(tab, text)[0].words, "Well said");
    }
    const writes = [];
    device.mend();
    device.fetch = (url, init) => {
      const [name] = /read-markings|mark$|aux-items|messages|texts\/$/.exec(url.split("?")[0]) ??
        [];
      if (name && init.method !== "GET") writes.push(name);
      return fetch(url, init);
    };
    for (const tab of tabs) await allSent(tab);
    assert.deepEqual(writes, [
      ...["read-markings", "mark", "aux-items", "messages"],
      ...["texts/", "texts/", "texts/", "read-markings"],
    ]);
    assert.deepEqual(await bodiesOf(posted), ["0", "1", "2"]);
    assert.deepEqual([await unread(), heard.length], [[], 1]);
    assert.deepEqual((await api.get("texts/marks/")).marks, [{ text_no: text.text_no, type: 5 }]);
  },
);

dataTest("what is taken back is not sent, and its words are kept", async (cast) => {
  const { user, device, bo, conf, write, unread, posted } = cast;
  const text = await textsOf(user).read(await write("parent"));
  await goOffline(cast);
  markAsRead(user, [text]);
  addRemark(user, text, "Remark");
  inboxOf(user).send({ no: bo.persNo, name: "Bo Ek", kind: "person" }, "Hej");
  send(user, await draftIn(user, { to: conf }, { body: "Post" }));
  for (const { id } of outboxOf(user).all.value) await senderOf(user).takeBack(id);
  device.mend();
  await until(() => networkOf(user).isUp && unreadOf(user).isUnread(text.text_no));
  await senderOf(user).run();
  assert.deepEqual([await unread(), await posted()], [[text.text_no], []]);
  assert.deepEqual(draftsOf(user).all().map(({ body }) => body).sort(), ["Post", "Remark"]);
  assert.deepEqual([inboxOf(user).typed.get(bo.persNo), inboxOf(user).messages.rows.size], [
    "Hej",
    0,
  ]);
});

dataTest(
  "what the server refuses is a draft with the reason, and the rest is sent",
  async (cast) => {
    const { user, device, bo, conf, write, posted } = cast;
    const text = await textsOf(user).read(await write("parent"));
    const comment = await draftIn(user, { comment: text.text_no }, { body: "Comment" });
    await goOffline(cast);
    send(user, comment);
    addRemark(user, text, "Remark");
    send(user, await draftIn(user, { to: conf }, { body: "x".repeat(140_000) }));
    send(user, await draftIn(user, { to: conf }, { body: "Fine" }));
    await bo.call("delete-text", { text_no: text.text_no });
    device.mend();
    await allSent(user);
    assert.deepEqual(await bodiesOf(posted), ["Fine"]);
    assert.deepEqual(
      draftsOf(user).all().map(({ body, problem }) => `${body.slice(0, 7)}: ${problem}`).sort(),
      [
        `Comment: Text ${text.text_no} is deleted, or you may not read it.`,
        "Remark: The text is deleted, or you may not read it.",
        "xxxxxxx: That is longer than the server allows.",
      ],
    );
  },
);

for (const lost of ["request", "reply"]) {
  for (const hours of [0, 26]) {
    dataTest(`a post whose ${lost} is lost is stored once, ${hours} hours later`, async (cast) => {
      const { user, device, conf, posted } = cast;
      // An older text with the same words must not be taken for it.
      send(user, await draftIn(user, { to: conf }, { body: "Yes" }));
      await allSent(user);
      const id = await draftIn(user, { to: conf }, { body: "Yes" });
      const cut = cutAt(device, POSTS, lost);
      send(user, id);
      await cut;
      const tab = await device.reload(user);
      passTime(cast, hours * HOUR);
      await allSent(tab);
      assert.deepEqual([await bodiesOf(posted), draftsOf(tab).all()], [["Yes", "Yes"], []]);
    });
  }

  dataTest(`a remark whose ${lost} is lost is stored once`, async (cast) => {
    const { user, device, write, api } = cast;
    const text = await textsOf(user).read(await write("parent"));
    addRemark(user, text, "Yes");
    await allSent(user);
    const cut = cutAt(device, /aux-items/, lost);
    addRemark(user, text, "Yes");
    await cut;
    const tab = await device.reload(user);
    device.mend();
    await allSent(tab);
    assert.equal(remarksOn(await api.get(`texts/${text.text_no}`)).length, 2);
  });
}

dataTest(
  "a comment whose reply was lost is found, though its parent is then deleted",
  async (cast) => {
    const { user, device, bo, write, posted } = cast;
    const text_no = await write("parent");
    const id = await draftIn(user, { comment: text_no }, { body: "Yes" });
    const cut = cutAt(device, POSTS, "reply");
    send(user, id);
    await cut;
    await bo.call("delete-text", { text_no });
    device.mend();
    await allSent(user);
    assert.deepEqual([await bodiesOf(posted), draftsOf(user).all()], [["Yes"], []]);
  },
);

/** Posts "First", loses the reply, and takes the post back as a draft. */
async function inDoubt({ user, device, conf }) {
  const id = await draftIn(user, { to: conf }, { body: "First" });
  const cut = cutAt(device, POSTS, "reply");
  send(user, id);
  await cut;
  await senderOf(user).takeBack(outboxOf(user).all.value[0].id);
  return id;
}

for (const hours of [0, 26]) {
  dataTest(
    `a post that is changed after a lost reply is asked about, ${hours} hours later`,
    async (cast) => {
      const { user, posted } = cast;
      const id = await inDoubt(cast);
      passTime(cast, hours * HOUR);
      draftsOf(user).set(id, { ...draftsOf(user).get(id), body: "Second" });
      send(user, id);
      await allSent(user);
      assert.match(
        draftsOf(user).get(id).problem,
        new RegExp(`as text ${(await posted())[0].text_no}\\.`),
      );
      send(user, id);
      await allSent(user);
      assert.deepEqual(await bodiesOf(posted), ["First", "Second"]);
    },
  );
}

dataTest(
  "a post that was deleted after its reply was lost does not come back by itself",
  async (cast) => {
    const { user, asa, posted } = cast;
    const id = await inDoubt(cast);
    await asa.call("delete-text", { text_no: (await posted())[0].text_no });
    passTime(cast, 26 * HOUR);
    send(user, id);
    await allSent(user);
    assert.match(draftsOf(user).get(id).problem, /^It cannot be told/);
    assert.deepEqual(await posted(), []);
  },
);

const CHANGES = {
  "passes it on": [
    /would go to Kitchen, and not to Board/,
    "to Kitchen",
    async ({ bo, conf }, conf_no) => {
      await bo.call("set-permitted-submitters", { conf_no, perm_sub: bo.persNo });
      await bo.call("set-super-conf", { conf_no, super_conf: conf });
    },
  ],
  "is opened": [
    /Board is now open/,
    "to Board",
    async ({ world, bo }, confNo) =>
      (await world.session(bo)).expect(204, "PATCH", `conferences/${confNo}`, {
        type: { rd_prot: 0 },
      }),
  ],
  "is renamed": [
    /Board is now called Gossip/,
    "to Gossip",
    ({ bo }, conf_no) => bo.call("change-name", { conf_no, new_name: "Gossip" }),
  ],
};

for (const [name, [reason, recipient, change]] of Object.entries(CHANGES)) {
  dataTest(`a waiting post is asked about if its closed conference ${name}`, async (cast) => {
    const { user, device, bo, posted } = cast;
    const board = await bo.createConference("Board", { rd_prot: 1 });
    const id = await draftIn(user, { to: board }, { body: "Secret" });
    await goOffline(cast);
    send(user, id);
    await change(cast, board);
    device.mend();
    await allSent(user);
    assert.match(draftsOf(user).get(id).problem, reason);
    assert.deepEqual(await posted(), []);
    send(user, id);
    await allSent(user);
    assert.deepEqual((await posted()).map(recipientsOf), [[recipient]]);
  });
}

dataTest("a message that has waited over five minutes is asked about", async (cast) => {
  const { user, bo } = cast;
  const heard = await bo.collect("send-message");
  const inbox = inboxOf(user);
  await goOffline(cast);
  inbox.send({ no: bo.persNo, name: "Bo Ek", kind: "person" }, "Fika now?");
  passTime(cast, 301_000);
  await allSent(user);
  const [{ key, state }] = inbox.messages.rows.values();
  assert.deepEqual([state, heard], ["late", []]);
  inbox.resend(key);
  await becomes(() => heard.map(({ message }) => message), ["Fika now?"]);
});

dataTest("a message is not sent on to a gateway that has forgotten its key", async (cast) => {
  const { user, device, bo } = cast;
  const heard = await bo.collect("send-message");
  const cut = cutAt(device, /messages/, "reply");
  inboxOf(user).send({ no: bo.persNo, name: "Bo Ek", kind: "person" }, "Hej");
  await cut;
  Object.defineProperty(user.session, "keyStore", { value: "another" });
  device.mend();
  await allSent(user);
  // The reply comes after any message that the server has sent to Bo.
  await bo.call("get-time");
  assert.deepEqual([inboxOf(user).conversationWith(bo.persNo).messages[0].state, heard.length], [
    "unknowable",
    1,
  ]);
});

dataTest("words and each file are posted once, when a file's reply is lost", async (cast) => {
  const { user, device, conf, posted } = cast;
  const draft = new OpenDraft(
    draftsOf(user),
    await draftIn(user, { to: conf }, { body: "Look" }),
    {},
  );
  for (const side of [4, 5]) {
    draft.addFile({ contentType: "image/png", base64: png(side, side).toString("base64") });
  }
  const cut = cutAt(device, POSTS, "reply", 1);
  send(user, draft.id);
  await cut;
  const tab = await device.reload(user);
  device.mend();
  await allSent(tab);
  const [words, ...rest] = await posted();
  assert.equal(words.body, "Look");
  assert.deepEqual(
    rest.map((
      { content_type, comment_to_list: [link] },
    ) => [content_type, link.type, link.text_no]),
    range(2).map(() => ["image/png", "footnote", words.text_no]),
  );
  assert.deepEqual([draftsOf(tab).files.rows.size, draftsOf(tab).all()], [0, []]);
});

dataTest("a proxy's refusal loses no change", async ({ user, device, write, unread }) => {
  const text_no = await write("one");
  let refusals = 0;
  device.fetch = (url, init) =>
    /read-markings/.test(url) && refusals++ < 2
      ? Promise.resolve(new Response("Log in to the hotel's network", { status: 403 }))
      : fetch(url, init);
  markAsRead(user, [{ text_no }]);
  await becomes(unread, []);
});

dataTest("a secret conference's presentation stays inside it", async ({ user, asa }) => {
  const placeOf = async (presentation) =>
    (await propose(user, { presentation })).recipients.map(({ conf_no }) => conf_no);
  const secret = await asa.createConference("Secret", { rd_prot: 1, secret: 1 });
  assert.deepEqual(await placeOf(secret), [secret]);
  assert.deepEqual(await placeOf(await asa.createConference("Open")), [1]);
});

dataTest("tabs share a comment's draft and its key, and never a new text's", async (cast) => {
  const tabs = [cast.user, await cast.device.open()];
  const open = (origin) => tabs.map((tab) => new OpenDraft(draftsOf(tab), idFor(origin), origin));
  const all = draftsOf(cast.user);
  const [one, two] = open({ to: 7 });
  one.fillIn({ subject: "" });
  assert.equal(all.table.rows.size, 0);
  one.change({ body: "One" });
  two.change({ body: "Two" });
  const [here, there] = open({ comment: 12 });
  here.change({ body: "Yes", subject: "Mine" });
  await until(() => there.value.body === "Yes" && all.all().length === 3);
  assert.deepEqual([one.value.body, two.value.body], ["One", "Two"]);
  there.fillIn({ subject: "Proposed", recipients: [] });
  await becomes(() => here.value, there.value);
  assert.equal(here.value.subject, "Mine");
  all.discard(here.id);
  await until(() => there.value === undefined);
  there.change({ body: "Yes!" });
  assert.equal(draftsOf(tabs[1]).all().length, 2);
});
