// Filters and the block that holds them, in the data layer: against a real server, with no browser.

import assert from "node:assert/strict";
import { filterKey, FilterMatcher } from "../../lib/sdk/filters.ts";
import { formatPreferences } from "../../lib/sdk/preferences.ts";
import { fetchAheadOf } from "../../web/data/fetch_ahead.ts";
import { filtersOf } from "../../web/data/filters.ts";
import { hiddenUnread, hide, startOfThread } from "../../web/data/hiding.ts";
import { markNamesOf, nameMarkType } from "../../web/data/mark_names.ts";
import { networkOf } from "../../web/data/network.ts";
import { outlinesOf } from "../../web/data/outlines.ts";
import { preferencesOf } from "../../web/data/preferences.ts";
import { positionsOf } from "../../web/data/reading.ts";
import { textsOf } from "../../web/data/texts.ts";
import { unreadOf } from "../../web/data/unread.ts";
import { LACKS_EMACS, startEmacs } from "../support/emacs.ts";
import { range, times, until } from "../support/waiting.ts";
import { allSent, becomes, cutAt, dataTest, hold, openDevice } from "../support/web_device.ts";

const BLOCK = "persons/current/user-area/httpkom";
const AS_TEXT = { "content-type": "text/plain" };

const shown = (user) => unreadOf(user).lists.value?.flatMap(({ textNos }) => textNos);
const keys = (user) => [...filtersOf(user).all.value.keys()].sort();
const otherDevice = async ({ world, asa }) => (await openDevice(world, asa)).open();
const storedKeys = async (api) =>
  Object.entries((await api.get(BLOCK)).entries).filter(([, { value }]) => value)
    .map(([key]) => key).sort();

async function goOffline(device, user) {
  device.cut();
  await networkOf(user).test();
}

dataTest("an author, a subject and a thread leave the counts on each device", async (cast) => {
  const { world, user, bo, conf, write, unread, api } = cast;
  const eva = await world.actor("Eva Lind");
  const root = await write("root");
  const middle = await bo.write("Annat\n.", { to: [conf], commentTo: root });
  const deep = await bo.write("Tredje\n.", { to: [conf], commentTo: middle });
  const leaf = await bo.write("Fjärde\n.", { to: [conf], commentTo: deep });
  const byEva = await eva.write("Hej\n.", { to: [conf] });
  const onEva = await bo.write("Hej\n.", { to: [conf], commentTo: byEva });
  const subject = await bo.write("Re: SV:  RÄKOR 🦐 \n.", { to: [conf] });
  const longer = await bo.write("Räkor 🦐 och dill\n.", { to: [conf] });
  for (const no of [root, middle, deep]) await api.expect(201, "PUT", `texts/${no}/read-marking`);
  await unreadOf(user).renew();
  await becomes(() => shown(user), [leaf, byEva, onEva, subject, longer]);
  await until(() => textsOf(user).get(leaf));
  assert.equal((await startOfThread(user, textsOf(user).get(leaf))).text_no, root);
  for (const filter of [{ thread: root }, { author: eva.persNo }, { subject: "räkor 🦐" }]) {
    filtersOf(user).add(filter);
  }
  await becomes(() => shown(user), [onEva, longer]);
  await allSent(user);
  const other = await otherDevice(cast);
  await becomes(() => shown(other), [onEva, longer]);
  assert.deepEqual([...hiddenUnread(other).values()], [[leaf], [byEva], [subject]]);

  await bo.write("Femte\n.", { to: [conf], commentTo: leaf });
  const last = await write("last");
  for (const tab of [user, other]) await becomes(() => shown(tab), [onEva, longer, last]);
  assert.equal(unreadOf(user).total.value.count, 3);
  assert.equal((await unread()).length, 7);
  filtersOf(other).remove(filterKey({ author: eva.persNo }));
  await becomes(() => shown(user), [byEva, onEva, longer, last]);
});

dataTest("a hidden text stays hidden with no network, though it is not held", async (cast) => {
  const { user, device, bo, write } = cast;
  const textNo = await write("one");
  await until(() => textsOf(user).get(textNo));
  // Nor is it asked for again.
  device.fetch = (url, init) =>
    /text_nos=/.test(url) ? Promise.reject(new TypeError("Refused")) : fetch(url, init);
  filtersOf(user).add({ author: bo.persNo });
  await allSent(user);
  await fetchAheadOf(user).run();
  assert.equal(textsOf(user).get(textNo), undefined);
  await user.database.stored();
  device.cut();
  assert.deepEqual(shown(await device.reload(user)), []);
});

dataTest("a filter for one conference follows a text that is moved", async (cast) => {
  const { user, asa, bo, conf, write } = cast;
  const other = await bo.createConference("Other");
  await asa.join(other);
  const [here, there] = [await write("here"), await bo.write("Fika\n.", { to: [other] })];
  filtersOf(user).add({ author: bo.persNo, conference: conf });
  await unreadOf(user).renew();
  await becomes(() => shown(user), [there]);
  await fetchAheadOf(user).run();
  assert.equal(textsOf(user).get(here), undefined);
  await bo.call("add-recipient", { text_no: here, conf_no: other, recpt_type: "recpt" });
  await bo.call("sub-recipient", { text_no: here, conf_no: conf });
  await becomes(() => shown(user), [there, here]);
});

dataTest(
  "what was known of a text's number is forgotten when the server restarts",
  async (cast) => {
    const { user, write } = cast;
    const textNo = await write("one");
    filtersOf(user).add({ author: 99 });
    await until(() => filtersOf(user).outlines.get(textNo) && textsOf(user).get(textNo));
    await outlinesOf(user).run();
    const { outline } = filtersOf(user).outlines.get(textNo);
    const row = { outline: { ...outline, author: 99 }, bootTime: "before a restore" };
    filtersOf(user).outlines.set(textNo, row);
    textsOf(user).drop(textNo);
    assert.deepEqual(shown(user), []);
    await becomes(() => shown(user), [textNo]);
  },
);

dataTest("in a thread, all below a hidden top is hidden but the user's own", async (cast) => {
  const { user, asa, api, conf, write } = cast;
  const top = await write("top");
  const own = await asa.write("Fika\nown", { to: [conf], commentTo: top });
  const below = await write("below", { commentTo: own });
  const texts = await Promise.all([top, own, below].map((no) => api.get(`texts/${no}`)));
  filtersOf(user).add({ thread: top });
  assert.deepEqual([...filtersOf(user).hiddenAmong(texts)], [texts[0], texts[2]]);
});

dataTest("a filter ends at its time, and is then cleared from the block", async (cast) => {
  const { user, api, bo, write } = cast;
  const textNo = await write("one");
  await until(() => textsOf(user).get(textNo));
  filtersOf(user).add({ author: bo.persNo, until: Date.now() + 500 });
  assert.deepEqual(shown(user), []);
  await becomes(() => shown(user), [textNo]);
  filtersOf(user).add({ subject: "x" });
  await allSent(user);
  assert.deepEqual(await storedKeys(api), ["filter 0 subject x"]);
});

dataTest("the reader leaves what is hidden, unread, and an undo brings it back", async (cast) => {
  const { user, bo, conf, write, unread } = cast;
  const first = await write("first");
  const second = await bo.write("Annat\n.", { to: [conf] });
  const position = positionsOf(user).all;
  await until(() => textsOf(user).get(second) && position.upNext);
  position.open();
  const undo = hide(user, { subject: "Fika" }, first);
  assert.equal(position.current.value, second);
  await allSent(user);
  assert.deepEqual(await unread(), [first, second]);
  undo();
  assert.deepEqual(shown(user), [first, second]);
});

dataTest("a new device's reader waits for the filters, and for a text's thread", async (cast) => {
  const { world, user, asa, api, write } = cast;
  const chain = [await write("root")];
  for (const _ of range(4)) chain.push(await write("below", { commentTo: chain.at(-1) }));
  const leaf = chain.pop();
  for (const no of chain) await api.expect(201, "PUT", `texts/${no}/read-marking`);
  const wanted = await write("wanted");
  filtersOf(user).add({ thread: chain[0] });
  await allSent(user);
  for (const pattern of [/user-area/, new RegExp(`text_nos=${chain[1]}&(?!.*bodies)`)]) {
    const device = await openDevice(world, asa);
    const gate = hold(device, pattern);
    const fresh = await device.open();
    await until(() => gate.count > 0 && textsOf(fresh).get(leaf));
    assert.equal(positionsOf(fresh).all.upNext, undefined);
    gate.release();
    await becomes(() => positionsOf(fresh).all.upNext?.text_no, wanted);
  }
});

dataTest("hidden texts that fill a conference's list give way", async (cast) => {
  const { world, user, bo, conf, write, unread } = cast;
  const eva = await world.actor("Eva Lind");
  user.end();
  await times(2000, () => write("noise"));
  const wanted = await eva.write("Hej\n.", { to: [conf] });
  const fresh = await otherDevice(cast);
  filtersOf(fresh).add({ author: bo.persNo });
  await until(async () => (await unread()).length === 1);
  await unreadOf(fresh).renew();
  await outlinesOf(fresh).run();
  assert.deepEqual(shown(fresh), [wanted]);
});

dataTest("two devices that save at once keep both changes", async (cast) => {
  const { user, device, api } = cast;
  const other = await otherDevice(cast);
  // First there is no block, and then there is.
  for (const [mine, theirs] of [[1, 2], [3, 4]]) {
    const gate = Promise.withResolvers();
    let isHeld = false;
    device.fetch = async (url, init) => {
      if (init.method === "PUT") await (isHeld = true, gate.promise);
      return fetch(url, init);
    };
    filtersOf(user).add({ author: mine });
    await until(() => isHeld);
    filtersOf(other).add({ author: theirs });
    await allSent(other);
    gate.resolve();
    await allSent(user);
  }
  const all = [1, 2, 3, 4].map((author) => filterKey({ author }));
  assert.deepEqual(await storedKeys(api), all);
  for (const tab of [user, other]) await becomes(() => keys(tab), all);
});

dataTest("a change made with no network undoes nothing that was done later", async (cast) => {
  const { user, device, api } = cast;
  const other = await otherDevice(cast);
  filtersOf(user).add({ author: 1 });
  await allSent(user);
  await goOffline(device, user);
  filtersOf(user).add({ author: 2 });
  nameMarkType(user, 5, "Earlier");
  const later = Date.now() + 5;
  await until(() => Date.now() > later && keys(other).length === 1);
  filtersOf(other).remove(filterKey({ author: 1 }));
  filtersOf(other).add({ author: 3 });
  nameMarkType(other, 5, "Later");
  await allSent(other);
  device.mend();
  await allSent(user);
  assert.deepEqual(await storedKeys(api), ["filter 0 author 2", "filter 0 author 3", "mark 5"]);
  assert.equal(markNamesOf(user).value.get(5), "Later");
});

dataTest("a save whose reply was lost does not bring back a removed filter", async (cast) => {
  const { user, device, api } = cast;
  const other = await otherDevice(cast);
  const cut = cutAt(device, /user-area/, "reply");
  filtersOf(user).add({ author: 1 });
  await cut;
  await becomes(() => keys(other), ["filter 0 author 1"]);
  filtersOf(other).remove("filter 0 author 1");
  await allSent(other);
  device.mend();
  await allSent(user);
  assert.deepEqual([await storedKeys(api), keys(user)], [[], []]);
});

dataTest("a filter from a device whose clock is ahead can be removed", async ({ user, api }) => {
  const entries = {
    "filter 0 author 1": { at: Date.now() + 1e9, value: { author: 1 } },
    "of a later client": { at: 1, value: [1] },
  };
  await api.expect(204, "PUT", BLOCK, JSON.stringify({ version: 1, entries, more: "å" }), AS_TEXT);
  await becomes(() => keys(user), ["filter 0 author 1"]);
  filtersOf(user).remove("filter 0 author 1");
  await allSent(user);
  assert.deepEqual(await storedKeys(api), ["of a later client"]);
  assert.equal((await api.get(BLOCK)).more, "å");
});

dataTest("a block that is damaged, or of a later version, is left alone", async ({ user, api }) => {
  for (const [at, block] of ['{"version":2,"entries":{}}', '{"version":1', "null"].entries()) {
    await api.expect(204, "PUT", BLOCK, block, AS_TEXT);
    filtersOf(user).add({ author: 1 });
    await allSent(user);
    assert.match(user.outcomes[at], /not saved.*newer version/);
    assert.deepEqual([(await api.request("GET", BLOCK)).text, keys(user)], [block, []]);
  }
});

dataTest("Emacs leaves the block whole, and its names of marks are shown", {
  ignore: LACKS_EMACS,
}, async ({ world, user, asa, api }) => {
  filtersOf(user).add({ subject: 'Räkor 🦐 "3H"' });
  await allSent(user);
  const emacs = await startEmacs(world, asa);
  filtersOf(user).add({ author: 1 });
  nameMarkType(user, 7, "Här");
  await allSent(user);
  await emacs.hasReadBlockWith("mark 7");
  const before = (await api.request("GET", BLOCK)).text;
  assert.match(before, /^[ -~]+$/);
  await emacs.setting(`(setq kom-symbolic-marks-alist '(("Att läsa \\"x\\"" . 5) ("Där" . 7)))`);
  await emacs.save("kom-default-mark", 5);
  assert.equal((await api.request("GET", BLOCK)).text, before);
  await becomes(() => [...markNamesOf(user).value], [[5, 'Att läsa "x"'], [7, "Här"]]);
  await preferencesOf(user).stored.renew();
  assert.deepEqual(keys(user), ["filter 0 author 1", 'filter 0 subject räkor 🦐 "3h"']);
});

Deno.test("only the latest 200 removals are remembered", () => {
  const entries = Object.fromEntries(range(300).map((at) => [`key ${at}`, { at }]));
  entries.old = { at: 0, value: 0 };
  const kept = Object.keys(JSON.parse(formatPreferences({ version: 1, entries })).entries);
  assert.deepEqual(kept, [...range(200).map((at) => `key ${at + 100}`), "old"]);
});

Deno.test("a thread is followed upwards only as far as it must be, and never in a circle", () => {
  const parents = new Map([[30, 20], [20, 30], [40, 35], [12, 9]]);
  const judge = (textNo) =>
    new FilterMatcher([{ thread: 10 }], (no) => parents.get(no))
      .judge({ textNo, author: 1, subject: "", recipients: [], parent: parents.get(textNo) });
  assert.deepEqual([30, 40, 12].map((textNo) => judge(textNo).lacks), [undefined, 35, undefined]);
});
