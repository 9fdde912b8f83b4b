import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { komTest } from "../support/world.ts";
import { post } from "./support.ts";

const comment = (text_no, fields, type = "comment") => ({
  subject: "Re",
  body: "Ja.",
  comment_to_list: [{ type, text_no }],
  ...fields,
});

async function recipientsOf(api, text) {
  const { text_no } = await api.expect(201, "POST", "texts/", text);
  const { recipient_list } = await api.get(`texts/${text_no}`);
  return recipient_list.map(({ type, recpt }) => `${type} ${recpt.conf_no}`);
}

komTest("a comment that names no recipients gets the proposed ones", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const attic = await bo.createConference("Attic");
  const [known, foreign] = [
    await bo.write("A\n", { to: [conf] }),
    await bo.write("B\n", { to: [attic] }),
  ];
  assert.deepEqual(await recipientsOf(api, comment(known)), [`to ${conf}`]);
  assert.deepEqual(await recipientsOf(api, comment(foreign)), [`to ${attic}`, `to ${asa.persNo}`]);
  assert.deepEqual(await recipientsOf(api, comment(known, { recipient_list: [] })), []);
  await api.refused(400, 'Missing "recipient_list".', "POST", "texts/", {
    subject: "Note",
    body: "",
  });
  // Her letterbox would give her away.
  assert.deepEqual(await recipientsOf(api, comment(foreign, { anonymous: true })), [`to ${attic}`]);
  const both = { comment_to_list: [{ text_no: known }, { text_no: foreign }] };
  assert.deepEqual(await recipientsOf(api, comment(known, both)), [
    `to ${conf}`,
    `to ${attic}`,
    `to ${asa.persNo}`,
  ]);
  await api.refused(400, "NoSuchText", "POST", "texts/", comment(999));
});

komTest("a footnote that names no recipients goes wherever its text went", async (world) => {
  const { bo, conf, api } = await world.cast();
  const recipient_list = [{ recpt: { conf_no: conf } }, {
    type: "cc",
    recpt: { conf_no: bo.persNo },
  }];
  const textNo = await api.post({ recipient_list });
  assert.deepEqual(await recipientsOf(api, comment(textNo, {}, "footnote")), [
    `to ${conf}`,
    `cc ${bo.persNo}`,
  ]);
});

komTest(
  "a comment that nobody would see is refused, and a key holds though the proposal changes",
  async (world) => {
    const { asa, api } = await world.cast();
    const parent = await asa.write("Note\n", { to: [] });
    const first = await post(api, 201, comment(parent));
    const nowhere = encodeAuxItem({ tag: 33, data: "0" });
    await asa.call("modify-conf-info", { conf_no: asa.persNo, delete: [], add: [nowhere] });
    assert.deepEqual(await post(api, 201, comment(parent)), first);
    await api.refused(400, /"recipient_list"/, "POST", "texts/", comment(parent));
    await post(api, 422, comment(parent, { recipient_list: [] }));
  },
);
