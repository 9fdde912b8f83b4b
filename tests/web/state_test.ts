// The state of reading and writing, against a real server and without a browser.

import assert from "node:assert/strict";
import { membershipsOf } from "../../web/features/conferences/memberships.ts";
import { PagedList } from "../../web/core/loading.ts";
import { queuesOf } from "../../web/features/reading/queue.ts";
import { readMarkerOf } from "../../web/features/reading/read_marker.ts";
import { unreadOf } from "../../web/features/reading/unread.ts";
import { draftsOf } from "../../web/features/writing/drafts.ts";
import { outboxOf } from "../../web/features/writing/outbox.ts";
import { propose } from "../../web/features/writing/proposal.ts";
import { range, until } from "../support/waiting.ts";
import { castForWeb, png, userWithoutBrowser, WITHOUT_BROWSER } from "../support/web_cast.ts";
import { komTest } from "../support/world.ts";

function stateTest(name, body) {
  komTest(name, WITHOUT_BROWSER, async (world) => {
    const cast = await castForWeb(world);
    await body({ ...cast, world, user: await userWithoutBrowser(world, cast.asa) });
  });
}

const bodyOf = (queue) => queue.current.value?.text.body;

/** Opens the next text as the reader would, or gives `undefined` at the end. */
async function shown(queue) {
  await until(() => queue.upNext || queue.isComplete.value);
  if (!queue.current.value) queue.open();
  return bodyOf(queue);
}

async function readToEnd(queue) {
  const bodies = [];
  for (let body; (body = await shown(queue)); queue.next()) bodies.push(body);
  return bodies;
}

/** Holds back requests whose address matches, before they are sent or after they are answered. */
function hold({ network }, pattern, when = "request") {
  const { promise, resolve } = Promise.withResolvers();
  const gate = { count: 0, release: resolve };
  network.fetch = async (url, init) => {
    if (!pattern.test(url)) return fetch(url, init);
    const reply = when === "reply" && await fetch(url, init);
    gate.count++;
    await promise;
    return reply || fetch(url, init);
  };
  return gate;
}

stateTest("each text comes once and in order, while its read mark lags", async (cast) => {
  const { user, write, unread } = cast;
  for (const index of range(50)) await write(`${index}`);
  const marks = hold(user, /read-markings/);
  const queue = queuesOf(user).of(0);
  assert.deepEqual(await readToEnd(queue), range(50).map(String));
  await write("live");
  await until(() => queue.upNext);
  assert.deepEqual(await readToEnd(queue), ["live"]);
  await unreadOf(user).snapshot.reload();
  assert.deepEqual(unreadOf(user).total.value, { count: 0, hasMore: false });
  assert.equal(queue.behind.value.length, 20);
  marks.release();
  await readMarkerOf(user).flush();
  assert.deepEqual(await unread(), []);
  assert.equal(marks.count, 2);
});

stateTest("read marks that cannot be sent are sent when the network returns", async (cast) => {
  const { user, write, unread } = cast;
  const textNo = await write("one");
  user.network.fetch = () => Promise.reject(new TypeError("Offline"));
  readMarkerOf(user).mark([textNo], true);
  await readMarkerOf(user).flush();
  assert.deepEqual(await unread(), [textNo]);
  user.network.fetch = undefined;
  user.markStale();
  await until(async () => (await unread()).length === 0);
});

stateTest("a text in three conferences counts once", async ({ user, asa, bo, conf, write }) => {
  const to = [conf, await bo.createConference("Two"), await bo.createConference("Three")];
  for (const confNo of to.slice(1)) await asa.join(confNo);
  const [first] = [await write("a", { to }), await write("b", { to }), await write("c", { to })];
  const unread = unreadOf(user);
  await unread.snapshot.reload();
  assert.deepEqual([0, ...to].map((confNo) => unread.countIn(confNo).count), [3, 3, 3, 3]);
  readMarkerOf(user).mark([first], true);
  assert.deepEqual([0, ...to].map((confNo) => unread.countIn(confNo).count), [2, 2, 2, 2]);
});

stateTest("what is deleted, or read elsewhere, is not shown; what is new is", async (cast) => {
  const { user, bo, api, conf, write } = cast;
  const root = await write("root");
  const [doomed, elsewhere, last] = [
    await write("doomed"),
    await write("elsewhere"),
    await write("last"),
  ];
  const queue = queuesOf(user).of(conf);
  assert.equal(await shown(queue), "root");
  const comment = await write("comment", { commentTo: last });
  await bo.call("delete-text", { text_no: doomed });
  await api.request("PUT", `texts/${elsewhere}/read-marking`);
  await until(() => queue.ahead.value.length === 1 && queue.ahead.value[0].comment_in_list.length);
  assert.equal(queue.ahead.value[0].comment_in_list[0].text_no, comment);
  await bo.call("delete-text", { text_no: root });
  await until(() => queue.current.value.isDeleted);
  queue.next();
  assert.deepEqual(await readToEnd(queue), ["last", "comment"]);
});

stateTest("what another client read with no event is dropped on return", async (cast) => {
  const { user, asa, conf, write } = cast;
  for (const body of ["one", "two", "three"]) await write(body);
  const queue = queuesOf(user).of(0);
  await shown(queue);
  await asa.call("mark-as-read", { conf_no: conf, local_nos: [2] });
  user.markStale();
  await queue.update();
  assert.deepEqual(await readToEnd(queue), ["one", "three"]);
});

stateTest("a list that arrives after reading has begun replaces nothing", async (cast) => {
  const { user, asa, bo, write } = cast;
  const urgent = await bo.createConference("Urgent");
  await asa.join(urgent, 200);
  await write("comment", { commentTo: await write("root") });
  const queue = queuesOf(user).of(0);
  await queue.update();
  const lists = hold(user, /unread-texts/, "reply");
  await write("urgent", { to: [urgent] });
  await until(() => lists.count > 0);
  queue.open();
  lists.release();
  await queue.update();
  assert.deepEqual(await readToEnd(queue), ["root", "comment", "urgent"]);
});

stateTest("skipping, going back and leaving unread", async ({ user, write, unread }) => {
  const root = await write("root");
  const branch = await write("branch", { commentTo: root });
  for (const _ of range(45)) await write("leaf", { commentTo: branch });
  await write("sibling", { commentTo: root });
  await write("cousin", { commentTo: root });
  const [kept, last] = [await write("kept"), await write("last")];
  const queue = queuesOf(user).of(0);
  await shown(queue);
  queue.next();
  await queue.skip("comments");
  assert.equal(await shown(queue), "sibling");
  await queue.skip("thread");
  assert.equal(await shown(queue), "kept");
  queue.next();
  queue.previous();
  assert.equal(bodyOf(queue), "kept");
  queue.postpone();
  assert.equal(bodyOf(queue), "last");
  await readMarkerOf(user).flush();
  assert.deepEqual(await unread(), [kept, last]);
  assert.deepEqual(await readToEnd(queue), ["last"]);
  await queue.startOver();
  assert.deepEqual(await readToEnd(queue), ["kept"]);
});

stateTest("the user's own change of a membership shows in the queue", async (cast) => {
  const { user, conf, write } = cast;
  for (const body of ["one", "two", "three"]) await write(body);
  const queue = queuesOf(user).of(0);
  await shown(queue);
  await membershipsOf(user).setUnread(conf, 1);
  await queue.update();
  assert.equal(queue.upNext.body, "three");
  await membershipsOf(user).leave(conf);
  await queue.update();
  assert.equal(queue.upNext, undefined);
});

async function draftIn(user, origin, fields) {
  const proposal = await propose(user, origin);
  draftsOf(user).set("a", { origin, key: crypto.randomUUID(), ...proposal.fields, ...fields });
  return { send: () => outboxOf(user).send("a"), drafts: draftsOf(user) };
}

/** Makes posts fail: after `passing` have gone well, and before or after the gateway gets them. */
function losePosts({ network }, what, passing = 0) {
  network.fetch = async (url, init) => {
    if (!url.endsWith("/texts/") || passing-- > 0) return fetch(url, init);
    if (what === "reply") await (await fetch(url, init)).text();
    throw new TypeError("Lost");
  };
  return () => network.fetch = undefined;
}

stateTest("a failed send is not taken for an older text with the same words", async (cast) => {
  const { user, conf, posted } = cast;
  await (await draftIn(user, { to: conf }, { body: "Yes" })).send();
  const { send, drafts } = await draftIn(user, { to: conf }, { body: "Yes" });
  const mend = losePosts(user, "request");
  await assert.rejects(send());
  assert.partialDeepStrictEqual(drafts.all(), [{ body: "Yes", isUncertain: true }]);
  mend();
  await send();
  assert.deepEqual((await posted()).map(({ body }) => body), ["Yes", "Yes"]);
  assert.deepEqual(drafts.all(), []);
});

stateTest(
  "a post whose reply was lost is stored once, and a changed one is asked about",
  async (cast) => {
    const { user, conf, posted } = cast;
    const same = await draftIn(user, { to: conf }, { body: "Once" });
    let mend = losePosts(user, "reply");
    await assert.rejects(same.send());
    mend();
    await same.send();

    const { send, drafts } = await draftIn(user, { to: conf }, { body: "First" });
    mend = losePosts(user, "reply");
    await assert.rejects(send());
    mend();
    drafts.change("a", { body: "Second" });
    const first = (await posted())[1].text_no;
    await assert.rejects(send(), new RegExp(`as text ${first}\\.`));
    assert.equal(drafts.get("a").body, "Second");
    await send();
    assert.deepEqual((await posted()).map(({ body }) => body), ["Once", "First", "Second"]);
  },
);

stateTest("what another tab types during a send is kept", async ({ user, conf, posted }) => {
  const { send, drafts } = await draftIn(user, { to: conf }, { body: "Yes" });
  const sending = send();
  drafts.change("a", { body: "Yes, and more" });
  await sending;
  await send();
  assert.deepEqual((await posted()).map(({ body }) => body), ["Yes", "Yes, and more"]);
});

stateTest("a letter that comes during reading is first after a look at home", async (cast) => {
  const { user, asa, write } = cast;
  for (const body of ["one", "two"]) await write(body);
  const queue = queuesOf(user).of(0);
  await shown(queue);
  const announced = [];
  user.on("new-text", ({ text_no }) => announced.push(text_no));
  const letter = await write("letter", { to: [asa.persNo] });
  await until(() => announced.includes(letter));
  await queue.update();
  queue.reorder();
  await queue.update();
  assert.deepEqual(await readToEnd(queue), ["one", "letter", "two"]);
});

stateTest("more than can be listed is counted as at least so many", async (cast) => {
  const { user, conf, write } = cast;
  const textNo = await write("one");
  const asked = [];
  user.network.fetch = async (url, init) => {
    asked.push(url);
    const reply = await fetch(url, init);
    if (!url.endsWith("/overview")) return reply;
    const conference = { conf_no: 99, highest_local_no: 500_000 };
    const huge = { conference, no_of_unread: 1000, has_more: true };
    return Response.json({ conferences: [huge, ...(await reply.json()).conferences] });
  };
  const unread = unreadOf(user);
  await unread.snapshot.reload();
  assert.deepEqual([unread.total.value, unread.countIn(conf).count], [{
    count: 1000,
    hasMore: true,
  }, 1]);
  readMarkerOf(user).mark([textNo], true);
  await until(() => unread.countIn(conf).count === 0);
  assert.deepEqual(asked.filter((url) => url.endsWith("/unread/")), []);
});

stateTest("words are posted once when their photo fails", async ({ user, conf, posted }) => {
  const { send, drafts } = await draftIn(user, { to: conf }, { body: "Look" });
  drafts.setPhoto("a", png(4, 4).toString("base64"));
  const mend = losePosts(user, "reply", 1);
  await assert.rejects(send());
  mend();
  await send();
  const [words, ...rest] = await posted();
  assert.equal(words.body, "Look");
  assert.deepEqual(rest.map((text) => [text.content_type, text.comment_to_list[0].type]), [
    ["image/jpeg", "footnote"],
  ]);
  assert.deepEqual(user.store.keys(""), ["stamp"]);
});

stateTest("a secret conference's presentation stays inside it", async ({ user, asa }) => {
  const placeOf = async (presentation) =>
    (await propose(user, { presentation })).fields.recipients.map(({ conf_no }) => conf_no);
  const secret = await asa.createConference("Secret", { rd_prot: 1, secret: 1 });
  assert.deepEqual(await placeOf(secret), [secret]);
  assert.deepEqual(await placeOf(await asa.createConference("Open")), [1]);
});

Deno.test("a list passes empty pages, and keeps its rows through a failure", async () => {
  const pages = {
    start: { items: [], next: "a" },
    a: { items: [1], next: "b" },
    b: { items: [2] },
  };
  let isDown = false;
  const list = new PagedList((cursor = "start") =>
    isDown ? Promise.reject(new Error("Down")) : Promise.resolve(pages[cursor])
  );
  await list.more();
  isDown = true;
  await list.more();
  assert.deepEqual([list.items.value, list.error.value.message], [[1], "Down"]);
  isDown = false;
  await list.more();
  pages.a.items = [0];
  await list.reload();
  assert.deepEqual([list.items.value, list.hasMore.value, list.error.value], [
    [0, 2],
    false,
    undefined,
  ]);
});
