import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const outline = (
  { texts, has_more },
) => [texts.map(({ subject, depth }) => `${subject}${depth}`).join(" "), has_more];

komTest("a thread goes depth first, footnotes before comments, each text once", async (world) => {
  const { bo, conf, api } = await world.cast();
  const write = (subject, links) => bo.write(`${subject}\nBody`, { to: [conf], ...links });
  const a = await write("a");
  const b = await write("b", { commentTo: a });
  const c = await write("c", { commentTo: a });
  const d = await write("d", { commentTo: b });
  await write("f", { footnoteTo: a });
  await bo.call("add-comment", { text_no: d, parent: c });
  const hidden = await write("hidden", { to: [bo.persNo], commentTo: c });
  const below = await write("g", { commentTo: hidden });

  const thread = await api.get(`texts/${a}/thread`);
  assert.deepEqual(outline(thread), ["a0 f1 b1 d2 c1", false]);
  assert.deepEqual(thread.texts[0], { ...await api.get(`texts/${a}`), depth: 0 });
  assert.deepEqual(outline(await api.get(`texts/${a}/thread?limit=4`)), ["a0 f1 b1 d2", true]);
  assert.deepEqual(outline(await api.get(`texts/${a}/thread?limit=5`)), ["a0 f1 b1 d2 c1", false]);
  assert.deepEqual(outline(await api.get(`texts/${b}/thread`)), ["b0 d1", false]);
  assert.deepEqual(await api.get(`texts/${d}/thread?root=true`), thread);
  assert.deepEqual(outline(await api.get(`texts/${below}/thread?root=true`)), ["g0", false]);
  await api.refused(404, "NoSuchText", "GET", `texts/${hidden}/thread`);

  await bo.call("add-comment", { text_no: a, parent: d });
  assert.deepEqual(outline(await api.get(`texts/${a}/thread`)), ["a0 f1 b1 d2 c1", false]);
  assert.deepEqual(outline(await api.get(`texts/${d}/thread?root=true`)), [
    "a0 f1 b1 d2 c1",
    false,
  ]);
});

komTest("a thread of 5,000 levels ends within its limit", { relay: true }, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(5000, (index) => bo.write("a\nb", { to: [conf], commentTo: index }));
  const thread = await api.get("texts/1/thread");
  assert.deepEqual([thread.texts.map(({ depth }) => depth), thread.has_more], [range(200), true]);
  assert.ok(world.relay.calls(90).length < 1000);
  assert.deepEqual(
    (await api.get("texts/5000/thread?root=true&limit=2")).texts.map(({ text_no }) => text_no),
    [1, 2],
  );
});

komTest("a thread of huge texts ends early, and says that there is more", async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(140, (index) => bo.write("x".repeat(131_072), { to: [conf], commentTo: index }));
  const { texts, has_more } = await api.get("texts/1/thread");
  assert.deepEqual([texts.length, has_more], [128, true]);
});

komTest("a comment's recipients follow the conventions", async (world) => {
  const { bo, conf, api } = await world.cast();
  const cia = await world.actor("Cia");
  const proposed = async (textNo) =>
    (await api.get(`texts/${textNo}/comment-recipients`)).recipient_list.map(({ type, recpt }) =>
      `${type} ${recpt.name}`
    );

  const copied = await bo.write("a", { to: [conf] });
  await bo.call("add-recipient", { text_no: copied, conf_no: 3, recpt_type: "cc-recpt" });
  assert.deepEqual(await proposed(copied), ["to Kitchen"]);

  const news = await bo.createConference("News", { original: 1 });
  await bo.call("set-super-conf", { conf_no: news, super_conf: conf });
  assert.deepEqual(await proposed(await bo.write("a", { to: [news, conf] })), ["to Kitchen"]);

  const visiting = await cia.write("a", { to: [conf] });
  assert.deepEqual(await proposed(visiting), ["to Kitchen", "to Cia"]);
  await cia.join(conf, 100, { passive: 1 });
  assert.deepEqual(await proposed(visiting), ["to Kitchen", "to Cia"]);
  const wish = (data, old) =>
    cia.call("modify-conf-info", {
      conf_no: cia.persNo,
      delete: old,
      add: [encodeAuxItem({ tag: 33, data }, "")],
    });
  await wish("3 1", []);
  assert.deepEqual(await proposed(visiting), ["to Kitchen", "cc Notices"]);
  await wish("0", [1]);
  assert.deepEqual(await proposed(visiting), ["to Kitchen"]);

  assert.deepEqual(await proposed(await api.post({ to: [conf], anonymous: true })), ["to Kitchen"]);
});
