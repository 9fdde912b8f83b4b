// What lets a client that keeps a copy catch up in few requests and bytes.

import assert from "node:assert/strict";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("the overview lists as many unread texts as it is asked to", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNos = [];
  for (const _ of range(3)) textNos.push(await bo.write("Fika\n", { to: [conf] }));
  const overview = async (query) => {
    const [entry] = (await api.get(`persons/current/overview${query}`)).conferences;
    return [entry.no_of_unread, entry.has_more, entry.unread_texts];
  };
  assert.deepEqual(await overview(""), [3, false, undefined]);
  assert.deepEqual(await overview("?texts=3"), [3, false, textNos]);
  assert.deepEqual(await overview("?texts=2"), [2, true, textNos.slice(0, 2)]);
});

komTest("recipients are proposed for many texts as for one", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const text_nos = [
    await bo.write("Open\n", { to: [conf] }),
    await bo.write("Letter\n", { to: [asa.persNo] }),
  ];
  const hidden = await bo.write("Note\n", { to: [bo.persNo] });
  const expected = { [hidden]: null };
  for (const textNo of text_nos) {
    expected[textNo] = (await api.get(`texts/${textNo}/comment-recipients`)).recipient_list;
  }
  const { json } = await api.request("POST", "texts/comment-recipients", {
    text_nos: [...text_nos, hidden],
  });
  assert.deepEqual(json.recipient_lists, expected);
});

komTest("an aux-item that is sent many times with unless_after is added once", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("Fika\n", { to: [conf] });
  const add = async (after) =>
    (await api.request("POST", `texts/${textNo}/aux-items?unless_after=${after}`, {
      tag: "fast-reply",
      data: "It’s fine",
    })).json.aux_no;
  const [first, ...others] = await times(4, () => add(0));
  assert.deepEqual(others, [first, first, first]);
  assert.equal(await add(first), first + 1);
});

komTest("a large reply that has not changed is not sent again", async (world) => {
  const { asa, bo, api } = await world.cast();
  const confNos = await times(20, (index) => bo.createConference(`Conference ${index}`));
  for (const confNo of confNos.slice(1)) await asa.join(confNo);
  async function ask(tag) {
    const reply = await fetch(`${world.url}/kom/persons/current/memberships/`, {
      headers: { "httpkom-connection": api.id, ...tag && { "if-none-match": tag } },
    });
    return { status: reply.status, tag: reply.headers.get("etag"), text: await reply.text() };
  }
  const [plain, first] = [await ask(), await ask('"none"')];
  assert.deepEqual([plain.tag, first.status, first.text], [null, 200, plain.text]);
  assert.match(first.tag, /-gzip"$/);
  assert.deepEqual(await ask(first.tag), { status: 304, tag: first.tag, text: "" });
  await asa.join(confNos[0]);
  assert.match((await ask(first.tag)).text, /Conference 0/);
});
