// lyskomd at other limits than its defaults. It cuts aux-items and drops them without a word.

import assert from "node:assert/strict";
import { NewTextBody } from "../../lib/api/text_fields.ts";
import { addAuxItem, ofText } from "../../lib/kom/texts/aux_editing.ts";
import { draftText, storeText } from "../../lib/kom/texts/new_text.ts";
import { KomError } from "../../lib/protocol/errors.ts";
import { newText, SOFTWARE } from "../support/api.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const limits = (length, count) => ({
  lyskomd: { config: { "Max aux_item length": length, "Max aux_items added per call": count } },
});
const remark = (length) => ({ tag: "fast-reply", data: "x".repeat(length) });
const numbered = (count) => range(count).map((index) => ({ tag: "fast-reply", data: `${index}` }));
const itemsOf = async (api, textNo) =>
  (await api.get(`textstats/${textNo}?aux=all`)).aux_items.map(({ tag, data }) => ({ tag, data }));
const TYPE = { tag: "content-type", data: "text/plain;charset=utf-8" };
const CLIENT = { tag: "creating-software", data: "tester 1.0" };

async function assertNoTexts(actor) {
  await assert.rejects(actor.call("find-next-text-no", { start: 0 }), /NoSuchText/);
}

komTest("an item that would be cut is refused beforehand", limits(100, 128), async (world) => {
  const { asa, conf, api } = await world.cast();
  const content_type = `text/plain;name=${"n".repeat(80)}`;
  for (const anonymous of [false, true]) {
    const post = (fields) => ["POST", "texts/", newText({ to: [conf], anonymous, ...fields })];
    const aux_items = [remark(1), remark(101)];
    await api.refused(400, /"aux_items\[1\].data": is over 100 bytes/, ...post({ aux_items }));
    await api.refused(400, /"content_type": is over 100 bytes/, ...post({ content_type }));
  }
  assert.equal(await asa.call("first-unused-text-no"), 1);

  const textNo = await api.post({ to: [conf], aux_items: [remark(100)] });
  const signature = { ...remark(200), tag: "pgp-signature" };
  await api.refused(400, /over 100/, "POST", `texts/${textNo}/aux-items`, signature);
  await api.expect(201, "POST", `texts/${textNo}/aux-items`, remark(100));
  assert.deepEqual(await itemsOf(api, textNo), [TYPE, remark(100), CLIENT, remark(100)]);

  const name = { ...remark(200), tag: "alternate-name" };
  await api.refused(400, /over 100/, "POST", `conferences/${asa.persNo}/aux-items`, name);
  assert.deepEqual((await asa.call("get-conf-stat", { conf_no: asa.persNo })).aux_items, []);
});

komTest("a client's name that would be cut is left out", limits(100, 128), async (world) => {
  const api = world.api();
  const client = { name: "n".repeat(60), version: "1".repeat(60) };
  api.id = (await api.expect(201, "POST", "sessions/", { client })).connection_id;
  await api.login(await world.actor("Bo"));
  assert.deepEqual(await itemsOf(api, await api.post()), [TYPE]);
});

for (const count of [1, 128]) {
  komTest(
    `what was cut all the same is taken back (${count})`,
    limits(28, count),
    async (world) => {
      const { asa, conf, api } = await world.cast();
      const bad = [
        [{ content_type: "text/x-kom-basic" }, /"content_type": is over 28/],
        [{ aux_items: [remark(40)] }, /"aux_items\[0\].data": is over 28/],
        [{ aux_items: [remark(1), remark(2), remark(400)] }, /"aux_items\[2\].data": is over 28/],
      ];
      for (const [fields, message] of bad) {
        await api.refused(400, message, "POST", "texts/", newText({ to: [conf], ...fields }));
        await assertNoTexts(asa);
      }
      const textNo = await api.post({ aux_items: [remark(3)] });
      for (const length of [40, 400]) {
        await api.refused(400, /over 28/, "POST", `texts/${textNo}/aux-items`, remark(length));
      }
      assert.deepEqual(await itemsOf(api, textNo), [TYPE, remark(3), CLIENT]);
    },
  );
}

komTest(
  "items that one call cannot hold are added afterwards",
  limits(16_384, 4),
  async (world) => {
    const { asa, conf, api } = await world.cast();
    const post = (fields) => ["POST", "texts/", newText({ to: [conf], ...fields })];
    const illegal = [...numbered(9), { tag: "no-comments", data: "must be empty" }];
    await api.refused(400, "IllegalAuxItem", ...post({ aux_items: illegal }));
    await api.refused(400, /at most 3 items/, ...post({ aux_items: numbered(5), anonymous: true }));
    await assertNoTexts(asa);

    const same = range(7).map(() => remark(1));
    for (
      const aux_items of [numbered(3), numbered(4), numbered(30), same, [...same, remark(999)]]
    ) {
      const textNo = await api.post({ to: [conf], aux_items });
      assert.deepEqual(await itemsOf(api, textNo), [TYPE, ...aux_items, CLIENT]);
    }
    const anonymous = await api.post({ to: [conf], aux_items: numbered(3), anonymous: true });
    assert.deepEqual(await itemsOf(api, anonymous), [TYPE, ...numbered(3)]);
  },
);

komTest("a server that takes more is given more", limits(1_000_000, 500), async (world) => {
  const { conf, api } = await world.cast();
  for (const anonymous of [false, true]) {
    const aux_items = [remark(1_000_000), ...numbered(400)];
    const textNo = await api.post({ to: [conf], aux_items, anonymous });
    assert.deepEqual((await itemsOf(api, textNo)).slice(1, 402), aux_items);
  }
  await api.expect(201, "POST", "texts/1/aux-items", remark(20_000));
  await api.refused(400, /over 1000000/, "POST", "texts/1/aux-items", remark(1_000_001));
});

komTest("an ordinary post or remark takes one round trip", { relay: true }, async (world) => {
  const { conf, api } = await world.cast();
  const { relay } = world;
  const aux_items = [{ tag: "no-comments" }];
  const writes = [
    [86, () => api.post({ to: [conf], content_type: "text/x-kom-basic", aux_items })],
    [90, () => api.expect(201, "POST", "texts/1/aux-items", remark(20))],
  ];
  for (const [lastCall, write] of writes) {
    const release = relay.hold();
    const reply = write();
    await until(() => relay.calls(lastCall).length > 0);
    const sent = relay.sent.trimEnd();
    release();
    await reply;
    assert.equal(relay.sent.trimEnd(), sent);
  }
});

komTest("a text that an earlier try began is completed, once", limits(16_384, 4), async (world) => {
  const { asa, api } = await world.cast();
  const text = NewTextBody.parse(newText({ aux_items: numbered(12) }));
  const kom = {
    login: asa,
    call: asa.call,
    send: ({ call }) => asa.call(call.name, call.args),
  };
  await kom.send((await draftText(kom, text, SOFTWARE.client)).call);
  assert.equal((await itemsOf(api, 1)).length, 5);
  for (const _retry of range(2)) await (await draftText(kom, text, SOFTWARE.client)).complete(1);
  assert.deepEqual(await itemsOf(api, 1), [TYPE, ...numbered(12), CLIENT]);
});

komTest("what was cut and cannot be taken back is named", limits(28, 128), async (world) => {
  const { asa } = await world.cast();
  const call = (name, args) =>
    name === "delete-text" || args.delete?.length > 0
      ? Promise.reject(KomError.of("permission-denied", 0))
      : asa.call(name, args);
  const kom = {
    login: asa,
    call,
    send: ({ call: { name, args } }) => call(name, args),
  };
  const text = NewTextBody.parse(newText({ aux_items: [remark(40)] }));
  await assert.rejects(storeText(kom, text, SOFTWARE.client), {
    name: "PartlyDoneError",
    notUndone: ["text 1"],
  });
  await assert.rejects(addAuxItem(kom, ofText(1), { ...text.aux_items[0], data: "y".repeat(40) }), {
    name: "PartlyDoneError",
    notUndone: ["data"],
  });
});
