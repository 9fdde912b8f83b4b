// Reading, in the data layer: against a real server, and without a browser.

import assert from "node:assert/strict";
import { fetchAheadOf } from "../../web/data/fetch_ahead.ts";
import { marksOf } from "../../web/data/marks.ts";
import { membershipsOf } from "../../web/data/memberships.ts";
import { networkOf } from "../../web/data/network.ts";
import { outboxOf } from "../../web/data/outbox.ts";
import { markAsRead, markAsUnread, threadsLike } from "../../web/data/read_marks.ts";
import { positionsOf } from "../../web/data/reading.ts";
import { proposalsOf } from "../../web/data/recipients.ts";
import { textsOf } from "../../web/data/texts.ts";
import { unreadOf } from "../../web/data/unread.ts";
import { range, times, until } from "../support/waiting.ts";
import { allSent, becomes, dataTest, hold } from "../support/web_device.ts";

const held = (user) => [...textsOf(user).held.rows.keys()].sort((a, b) => a - b);

/** Waits until the device has this many unread texts, and all that it wants of them. */
async function caughtUp(user, count) {
  await becomes(() => unreadOf(user).total.value?.count, count);
  await fetchAheadOf(user).run();
  return positionsOf(user).all;
}

/** Opens the next text as the reader would, or gives `undefined` at the end. */
async function shown(position) {
  await until(() => position.current.value || position.upNext || position.isAtEnd);
  if (!position.current.value) position.open();
  return position.text?.body;
}

async function readToEnd(position) {
  const bodies = [];
  for (let body; (body = await shown(position)); position.next()) bodies.push(body);
  return bodies;
}

dataTest("each text comes once and in order, while its read mark lags", async (cast) => {
  const { user, device, write, unread } = cast;
  for (const index of range(50)) await write(`${index}`);
  const position = await caughtUp(user, 50);
  const marks = hold(device, /read-markings/);
  assert.deepEqual(await readToEnd(position), range(50).map(String));
  await until(() => marks.count === 1);
  await write("live");
  await until(() => position.upNext);
  assert.deepEqual(await readToEnd(position), ["live"]);
  await unreadOf(user).renew();
  assert.deepEqual(unreadOf(user).total.value, { count: 0, hasMore: false });
  assert.equal(position.behind.value.length, 20);
  marks.release();
  await allSent(user);
  assert.deepEqual(await unread(), []);
  assert.equal(marks.count, 2);
});

dataTest("the device's order is the gateway's", async ({ user, asa, bo, api, conf }) => {
  const confNos = [conf, ...await times(3, (index) => bo.createConference(`Other ${index}`))];
  for (const [at, confNo] of confNos.slice(1, 3).entries()) await asa.join(confNo, 50 + 100 * at);
  let seed = 7;
  const random = (below) => (seed = seed * 48271 % 2147483647) % below;
  const textNos = [];
  for (const index of range(120)) {
    const to = [...new Set(range(1 + random(2)).map(() => confNos[random(4)]))];
    textNos.push(await bo.write(`${index}\n`, { to }));
  }
  for (const _ of range(110)) {
    const [parent, child] = [random(120), random(120)].sort((a, b) => a - b).map((at) =>
      textNos[at]
    );
    const link = random(4) === 0
      ? bo.call("add-footnote", { text_no: child, parent })
      : bo.call("add-comment", { text_no: child, parent });
    await link.catch(() => {});
  }
  const { texts } = await api.get("persons/current/unread-texts?limit=1000");
  assert.ok(texts.filter((text) => text.comment_to_list.length > 1).length > 5);
  const position = await caughtUp(user, texts.length);
  await textsOf(user).check(held(user));
  assert.deepEqual([...position.coming()], texts.map(({ text_no }) => text_no));
});

dataTest(
  "what was read with no network is there after a reload, and is sent later",
  async (cast) => {
    const { device, write, unread, bo, conf } = cast;
    const old = await write("old parent");
    await cast.api.request("PUT", `texts/${old}/read-marking`);
    const root = await write("root", { commentTo: old });
    await write("other");
    await write("comment", { commentTo: root });
    await caughtUp(cast.user, 3);
    device.cut();
    let user = await device.reload(cast.user);
    assert.equal(await shown(positionsOf(user).all), "root");
    assert.equal(textsOf(user).get(old).body, "old parent");
    assert.equal(proposalsOf(user).get(root)[0].recpt.conf_no, conf);
    positionsOf(user).all.next();
    user = await device.reload(user);
    assert.deepEqual(await readToEnd(positionsOf(user).all), ["comment", "other"]);
    await becomes(() => networkOf(user).state.value, "offline");
    assert.equal((await unread()).length, 3);
    const late = await bo.write("Late\n", { to: [conf] });
    device.mend();
    await becomes(unread, [late]);
    await becomes(() => positionsOf(user).all.upNext?.text_no, late);
  },
);

dataTest("a text in three conferences counts once", async ({ user, asa, bo, conf, write }) => {
  const to = [conf, await bo.createConference("Two"), await bo.createConference("Three")];
  for (const confNo of to.slice(1)) await asa.join(confNo);
  const [first] = [await write("a", { to }), await write("b", { to }), await write("c", { to })];
  const unread = unreadOf(user);
  const counts = () => [0, ...to].map((confNo) => unread.countIn(confNo)?.count);
  await becomes(counts, [3, 3, 3, 3]);
  markAsRead(user, [{ text_no: first }]);
  assert.deepEqual(counts(), [2, 2, 2, 2]);
});

dataTest("what is deleted, or read elsewhere, is not shown; what is new is", async (cast) => {
  const { user, bo, api, conf, write } = cast;
  const root = await write("root");
  const [doomed, elsewhere, last] = [
    await write("doomed"),
    await write("else"),
    await write("last"),
  ];
  await caughtUp(user, 4);
  const position = positionsOf(user).of(conf);
  assert.equal(await shown(position), "root");
  const comment = await write("comment", { commentTo: last });
  await bo.call("delete-text", { text_no: doomed });
  await api.request("PUT", `texts/${elsewhere}/read-marking`);
  await becomes(() => [...position.coming()], [last, comment]);
  await becomes(() => textsOf(user).get(last).comment_in_list[0]?.text_no, comment);
  await bo.call("delete-text", { text_no: root });
  await becomes(() => textsOf(user).gone.value.get(root), "deleted");
  assert.equal(position.current.value, root);
  assert.ok(!held(user).includes(root) && !held(user).includes(doomed));
  position.next();
  assert.deepEqual(await readToEnd(position), ["last", "comment"]);
});

dataTest("what another client read with no event is dropped on return", async (cast) => {
  const { user, asa, conf, write } = cast;
  const [one, , three] = [await write("one"), await write("two"), await write("three")];
  await caughtUp(user, 3);
  await asa.call("mark-as-read", { conf_no: conf, local_nos: [2] });
  user.markStale("all");
  await caughtUp(user, 2);
  assert.deepEqual(held(user), [one, three]);
});

dataTest("a text that is read, and then unread again from elsewhere, comes again", async (cast) => {
  const { user, api, conf, write } = cast;
  const [one] = [await write("one"), await write("two"), await write("three")];
  const position = await caughtUp(user, 3);
  await shown(position);
  await api.request("PUT", `texts/${one}/read-marking`);
  await caughtUp(user, 2);
  await api.request("DELETE", `texts/${one}/read-marking`);
  await caughtUp(user, 3);
  assert.deepEqual(await readToEnd(position), ["one", "two", "three"]);
  await allSent(user);
  await api.request("DELETE", `texts/${one}/read-marking`);
  await caughtUp(user, 1);
  assert.deepEqual(await readToEnd(position), ["one"]);
  await allSent(user);
  for (const count of [0, 3]) await unreadOf(user).setCount(conf, count);
  assert.deepEqual(await readToEnd(position), ["one", "two", "three"]);
});

dataTest("a list that was fetched before a mark does not undo it, in any tab", async (cast) => {
  const { user, device, write } = cast;
  const [one] = [await write("one"), await write("two")];
  const other = await device.open();
  await caughtUp(user, 2);
  await unreadOf(user).renew();
  await write("three");
  await caughtUp(other, 3);
  const lists = hold(device, /overview/, "reply");
  const stale = unreadOf(other).renew();
  await until(() => lists.count > 0);
  device.fetch = undefined;
  markAsRead(user, [{ text_no: one }]);
  await allSent(user);
  await unreadOf(user).renew();
  lists.release();
  await stale;
  for (const tab of [user, other]) await tab.database.refresh("snapshots", "readMarks");
  assert.deepEqual([user, other].map((tab) => unreadOf(tab).isUnread(one)), [false, false]);
});

dataTest("a reply that is older than a change to its text is not the last word", async (cast) => {
  const { user, device, write, addItem } = cast;
  const replies = hold(device, /text_nos=/, "reply");
  const textNo = await write("one");
  await until(() => replies.count > 0);
  const heard = new Promise((resolve) => user.listen([`text ${textNo}`], resolve));
  await addItem(textNo, 2, "Remark");
  await heard;
  replies.release();
  await becomes(() => textsOf(user).get(textNo)?.aux_items.at(-1)?.data, "Remark");
});

dataTest("a thread is finished before a more urgent text, which then comes first", async (cast) => {
  const { user, asa, write } = cast;
  await write("comment", { commentTo: await write("root") });
  await write("other");
  const position = await caughtUp(user, 3);
  await shown(position);
  await write("letter", { to: [asa.persNo] });
  await caughtUp(user, 4);
  assert.deepEqual(await readToEnd(position), ["root", "comment", "letter", "other"]);
});

dataTest("skipping, going back and leaving unread", async ({ user, write, unread }) => {
  const root = await write("root");
  const branch = await write("branch", { commentTo: root });
  for (const _ of range(45)) await write("leaf", { commentTo: branch });
  await write("sibling", { commentTo: root });
  await write("cousin", { commentTo: root });
  const [kept, last] = [await write("kept"), await write("last")];
  const position = await caughtUp(user, 51);
  await shown(position);
  position.next();
  position.skip("comments");
  assert.equal(await shown(position), "sibling");
  position.skip("thread");
  assert.equal(await shown(position), "kept");
  position.next();
  position.previous();
  assert.equal(await shown(position), "kept");
  position.postpone();
  assert.equal(await shown(position), "last");
  await allSent(user);
  assert.deepEqual(await unread(), [kept, last]);
  assert.deepEqual(await readToEnd(position), ["last"]);
  position.resumePostponed();
  assert.deepEqual(await readToEnd(position), ["kept"]);
});

dataTest("a text that is left unread after going back and forth is unread", async (cast) => {
  const { user, write, unread } = cast;
  const textNos = [];
  for (const index of range(5)) textNos.push(await write(`${index}`));
  const position = await caughtUp(user, 5);
  await shown(position);
  for (const step of ["next", "next", "next", "previous", "previous", "next"]) position[step]();
  assert.equal(position.text.body, "2");
  position.postpone();
  await allSent(user);
  assert.deepEqual(await unread(), textNos.slice(2));
});

dataTest("a text in none of the user's conferences cannot be left unread", async (cast) => {
  const { user, bo, write } = cast;
  const textNo = await write("far", { to: [await bo.createConference("Elsewhere")] });
  const text = await textsOf(user).read(textNo);
  await membershipsOf(user).all.renew();
  assert.throws(() => markAsUnread(user, text), /only in a conference that you are/);
  assert.deepEqual(outboxOf(user).all.value, []);
});

dataTest("a thread whose first text is deleted is skipped with all its branches", async (cast) => {
  const { user, bo, conf, write, unread } = cast;
  const root = await write("root");
  for (const name of ["a", "b"]) {
    await write("leaf", { commentTo: await write(name, { commentTo: root }) });
  }
  const other = await bo.write("Other\nkept", { to: [conf] });
  const position = await caughtUp(user, 6);
  await shown(position);
  position.next();
  await bo.call("delete-text", { text_no: root });
  await until(() => position.text.comment_to_list.length === 0);
  // A device that never saw the links can only offer the branches by their subject.
  assert.deepEqual(threadsLike(user, position.text).map(({ body }) => body).sort(), ["a", "b"]);
  position.skip("thread");
  assert.equal(await shown(position), "kept");
  await becomes(unread, [other]);
});

dataTest("the user's own change of a membership shows in the reader", async (cast) => {
  const { user, conf, write } = cast;
  for (const body of ["one", "two", "three"]) await write(body);
  const position = await caughtUp(user, 3);
  await shown(position);
  await unreadOf(user).setCount(conf, 1);
  assert.equal(position.upNext.body, "three");
  await membershipsOf(user).leave(conf);
  assert.equal(position.upNext, undefined);
});

dataTest("a passive conference is read only when it is asked for", async (cast) => {
  const { user, api, conf, write } = cast;
  await write("one");
  await caughtUp(user, 1);
  await api.request("PATCH", `persons/current/memberships/${conf}`, { type: { passive: 1 } });
  await until(() => membershipsOf(user).of(conf).type.passive);
  const position = positionsOf(user).inConference.value = positionsOf(user).of(conf);
  unreadOf(user).include(conf);
  await until(() => position.upNext);
  assert.equal(unreadOf(user).total.value.count, 0);
  assert.deepEqual(await readToEnd(position), ["one"]);
  await becomes(cast.unread, []);
});

dataTest("more than is listed is counted as at least so many", async (cast) => {
  const { user, device, write } = cast;
  device.fetch = (url, init) => fetch(url.replace("texts=2000", "texts=2"), init);
  for (const body of ["one", "two", "three"]) await write(body);
  await unreadOf(user).renew();
  await becomes(() => unreadOf(user).total.value, { count: 2, hasMore: true });
  assert.deepEqual(await readToEnd(positionsOf(user).all), ["one", "two", "three"]);
});

dataTest("the device holds the first 1,000 unread texts, and the marked ones", async (cast) => {
  const { user, write } = cast;
  const textNos = (await times(1030, () => write("."))).sort((a, b) => a - b);
  marksOf(user).set({ text_no: textNos.at(-1) }, 5);
  await caughtUp(user, 1030);
  assert.deepEqual(held(user), [...textNos.slice(0, 1000), textNos.at(-1)]);
  assert.equal(proposalsOf(user).rows.size, 1001);
});

dataTest("the unread texts on the device take at most 20 MB", async ({ user, write }) => {
  for (const _ of range(165)) await write("x".repeat(130_000));
  await caughtUp(user, 165);
  const bytes = [...textsOf(user).held.rows.values()].reduce((sum, { size }) => sum + size, 0);
  assert.ok(bytes <= 20e6 && bytes > 19.8e6, `${bytes}`);
});

dataTest(
  "a text that may no longer be read leaves the device, and is not called deleted",
  async (cast) => {
    const { user, asa, bo, conf, write } = cast;
    const closed = await bo.createConference("Closed", { rd_prot: 1 });
    await cast.world.session(bo).then((api) =>
      api.request("PUT", `persons/${asa.persNo}/memberships/${closed}`, {})
    );
    const [moved, inside] = [await write("moved"), await write("inside", { to: [closed] })];
    await textsOf(user).need([moved, inside]);
    assert.deepEqual(held(user), [moved, inside]);
    await bo.call("add-recipient", { text_no: moved, conf_no: bo.persNo, recpt_type: "recpt" });
    await bo.call("sub-recipient", { text_no: moved, conf_no: conf });
    await becomes(() => textsOf(user).gone.value.get(moved), "unreachable");
    await until(() => membershipsOf(user).of(closed));
    await bo.call("sub-member", { conf_no: closed, pers_no: asa.persNo });
    user.markStale("memberships");
    await becomes(() => held(user), []);
  },
);
