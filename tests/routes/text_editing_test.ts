import assert from "node:assert/strict";
import { decodeLatin1 } from "../../lib/util/latin1.ts";
import { newText } from "../support/api.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const utf8 = (bytes) => new TextDecoder().decode(bytes);
const stored = (actor, text_no) =>
  actor.call("get-text", { text_no, start_char: 0, end_char: 1e6 });
const auxOf = async (actor, text_no) =>
  (await actor.call("get-text-stat", { text_no })).aux_items.map(({ tag, data }) =>
    `${tag} ${utf8(data)}`
  );

async function miscOf(actor, text_no) {
  const { misc_info } = await actor.call("get-text-stat", { text_no });
  return misc_info.filter(({ type }) => /recpt|-to$/.test(type)).map(({ type, value }) =>
    `${type} ${value}`
  );
}

komTest("a text is stored as UTF-8, with its type and the client's name", async (world) => {
  const { bo, conf, api } = await world.cast();
  const fields = {
    to: [conf],
    subject: "Räka 🦐",
    body: "1 55 0\n\r\n",
    content_type: "text/plain; charset=latin1",
    aux_items: [{ tag: "no-comments" }],
  };
  const { json, headers } = await api.request("POST", "texts/", newText(fields));
  assert.equal(headers.get("location"), `/kom/texts/${json.text_no}`);
  assert.equal(utf8(await stored(bo, json.text_no)), "Räka 🦐\n1 55 0\n\r\n");
  assert.deepEqual(await auxOf(bo, json.text_no), [
    "1 text/plain;charset=utf-8",
    "4 ",
    "15 tester 1.0",
  ]);
  const bare = await api.post({
    recipient_list: [],
    comment_to_list: null,
    content_encoding: null,
    content_type: null,
  });
  await api.expect(400, "POST", "texts/", newText({ recipient_list: null }));
  assert.equal((await api.get(`texts/${bare}`)).content_type, "text/plain");
});

komTest("an attachment of any type comes back byte for byte", async (world) => {
  const { bo, conf, api } = await world.cast();
  const bytes = Uint8Array.from(range(256));
  const attach = (content_type, content, subject) =>
    api.post({
      to: [conf],
      subject,
      content_type,
      content_encoding: "base64",
      body: btoa(decodeLatin1(content)).replace(/.{76}/g, "$&\r\n"),
    });

  const pdf = await attach('application/pdf; name="räka 🦐.pdf"', bytes, "Räka".normalize("NFD"));
  assert.equal(decodeLatin1(await stored(bo, pdf)), `Räka\n${decodeLatin1(bytes)}`);
  const [text, body] = [
    await api.get(`texts/${pdf}`),
    await api.request("GET", `texts/${pdf}/body`),
  ];
  assert.deepEqual([text.subject, text.content_type, "body" in text], [
    "Räka",
    'application/pdf;name="räka 🦐.pdf"',
    false,
  ]);
  assert.deepEqual([body.bytes, body.headers.get("content-type")], [bytes, "application/pdf"]);

  const csv = await attach("text/csv", new TextEncoder().encode("å;🦐"), "€");
  assert.partialDeepStrictEqual(await api.get(`texts/${csv}`), { subject: "€", body: "å;🦐" });
});

komTest("an anonymous text holds no trace of its author", async (world) => {
  const { bo, conf, api } = await world.cast();
  const text_no = await api.post({
    to: [conf],
    anonymous: true,
    aux_items: [{ tag: "fast-reply", data: "Me" }],
  });
  const { author, aux_items } = await bo.call("get-text-stat", { text_no });
  assert.deepEqual([author, aux_items.map(({ tag, creator }) => [tag, creator])], [0, [[1, 0], [
    2,
    0,
  ]]]);
  const closed = await bo.createConference("Named only", { allow_anonymous: 0 });
  await api.refused(
    400,
    "AnonymousRejected",
    "POST",
    "texts/",
    newText({ to: [closed], anonymous: true }),
  );
});

komTest("a bad text is refused by field, and nothing is stored", async (world) => {
  const { bo, api } = await world.cast();
  const binary = { content_type: "image/png", content_encoding: "base64", body: "AA==" };
  const cases = [
    [{ subject: "Two\nlines" }, /"subject": must not have a line feed/],
    [{ subject: undefined }, /Missing "subject"/],
    [{ body: "\ud83e" }, /"body"/],
    [{ ...binary, body: "not base64!" }, /"body": is not valid base64/],
    [{ ...binary, body: "AAAAA" }, /"body": is not valid base64/],
    [{ ...binary, content_type: undefined }, /Missing "content_type"/],
    [{ content_encoding: "hex" }, /"content_encoding"/],
    [{ content_type: "plain" }, /"content_type"/],
    [{ content_type: "text/plain;a=b\r\nX: y" }, /"content_type"/],
    [{ to: [65539] }, /"recipient_list\[0\].recpt.conf_no"/],
    [
      { recipient_list: [{ type: "from", recpt: { conf_no: 3 } }] },
      /"recipient_list\[0\].type": must be one of to, cc, bcc/,
    ],
    [{ comment_to_list: [{ type: "comment" }] }, /Missing "comment_to_list\[0\].text_no"/],
    [{ aux_items: [{ tag: "no-such-tag" }] }, /"aux_items\[0\].tag"/],
    [
      { aux_items: [{ tag: 2, data: "€".repeat(5462) }] },
      /"aux_items\[0\].data": is over 16384 bytes/,
    ],
    [{ aux_items: range(1025).map(() => ({ tag: 2 })) }, /"aux_items": must have at most 1024/],
    [{ subject: "", body: "x".repeat(131_072) }, /^StringTooLong$/],
  ];
  for (const [fields, message] of cases) {
    await api.refused(400, message, "POST", "texts/", newText(fields));
  }
  assert.equal(await bo.call("first-unused-text-no"), 1);
});

komTest("a text at every limit is stored whole", async (world) => {
  const { api } = await world.cast();
  const aux_items = range(126).map((index) => ({
    tag: "fast-reply",
    data: "x".repeat(index ? 1 : 16_384),
  }));
  const text = await api.get(
    `texts/${await api.post({ subject: "", body: "x".repeat(131_071), aux_items })}?aux=all`,
  );
  assert.deepEqual([text.body.length, text.aux_items.length, text.aux_items[1].data.length], [
    131_071,
    128,
    16_384,
  ]);
});

komTest("a text is deleted by its author only", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [mine, his] = [await api.post({ to: [conf] }), await bo.write("a", { to: [conf] })];
  await api.refused(400, "NotAuthor", "DELETE", `texts/${his}`);
  await api.expect(204, "DELETE", `texts/${mine}`);
  await assert.rejects(stored(bo, mine), /NoSuchText/);
  await api.expect(404, "DELETE", `texts/${mine}`);
});

komTest("recipients are added, changed and removed", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await api.post({ to: [conf] });
  const path = (confNo) => `texts/${textNo}/recipients/${confNo}`;
  await api.expect(204, "PUT", path(3), { type: "cc" });
  assert.deepEqual(await miscOf(bo, textNo), [`recpt ${conf}`, "cc-recpt 3"]);
  await api.expect(204, "PUT", path(3));
  await api.expect(204, "PUT", path(3), { type: "to" });
  await api.expect(204, "DELETE", path(conf));
  assert.deepEqual(await miscOf(bo, textNo), ["recpt 3"]);
  await api.refused(404, "NotRecipient", "DELETE", path(conf));
  await api.refused(404, "UndefinedConference", "PUT", path(999));
});

komTest("comment links are made, changed and removed", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [mine, his, child] = [
    await api.post({ to: [conf] }),
    await bo.write("a", { to: [conf] }),
    await api.post({ to: [conf] }),
  ];
  const links = async () => (await miscOf(bo, child)).slice(1);
  const path = (parent) => `texts/${parent}/comments/${child}`;
  await api.expect(204, "PUT", path(mine));
  await api.expect(204, "PUT", path(mine), { type: "comment" });
  assert.deepEqual(await links(), [`comm-to ${mine}`]);
  await api.expect(204, "PUT", path(mine), { type: "footnote" });
  assert.deepEqual(await links(), [`footn-to ${mine}`]);
  await api.refused(404, "NotComment", "DELETE", path(mine), { type: "comment" });
  await api.expect(204, "DELETE", path(mine));
  assert.deepEqual(await links(), []);

  await api.expect(204, "PUT", path(his));
  await api.refused(400, "NotAuthor", "PUT", path(his), { type: "footnote" });
  assert.deepEqual(await links(), [`comm-to ${his}`]);
  await api.expect(404, "PUT", path(999));
});

komTest(
  "aux-items are added by name or number, shown by default or on request, and removed",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const textNo = await bo.write("a", { to: [conf] });
    const path = `texts/${textNo}/aux-items`;
    const { aux_no } = await api.expect(201, "POST", path, { tag: "fast-reply", data: "Bra! 🦐" });
    await api.expect(201, "POST", path, { tag: 10402, data: "Title" });
    await api.expect(201, "POST", path, { tag: "20001", data: "Own", flags: { dont_garb: true } });
    assert.deepEqual((await auxOf(bo, textNo)).slice(1), ["2 Bra! 🦐", "10402 Title", "20001 Own"]);
    const tags = async (query) =>
      (await api.get(`texts/${textNo}${query}`)).aux_items.map(({ tag }) => tag);
    assert.deepEqual(await tags(""), ["fast-reply", "komfeeder-title"]);
    assert.deepEqual(await tags("?aux=all"), [
      "content-type",
      "fast-reply",
      "komfeeder-title",
      "20001",
    ]);
    assert.partialDeepStrictEqual((await api.get(`textstats/${textNo}?aux=all`)).aux_items, [{
      aux_no,
      creator: asa.ref,
    }, { flags: { dont_garb: 1 } }]);

    await api.expect(204, "DELETE", `${path}/${aux_no}`);
    assert.deepEqual(await tags(""), ["komfeeder-title"]);
    await api.refused(404, /no aux-item/, "DELETE", `${path}/${aux_no}`);
    await api.refused(400, "AuxItemPermission", "DELETE", `${path}/1`);
    await api.expect(404, "POST", "texts/99/aux-items", { tag: "fast-reply", data: "x" });
  },
);

komTest("aux-items are Latin-1 when they fit and would not be misread", async (world) => {
  const { bo, conf, api } = await world.cast();
  const cases = [
    ["Så rätt", "S\xe5 r\xe4tt"],
    ["Så".normalize("NFD"), "S\xe5", "Så"],
    ["5 €", "5 \xe2\x82\xac"],
    ["Ã¥", "\xc3\x83\xc2\xa5"],
  ];
  const aux_items = cases.map(([data]) => ({ tag: "fast-reply", data }));
  const [posted, edited] = [
    await api.post({ to: [conf], aux_items }),
    await api.post({ to: [conf] }),
  ];
  for (const item of aux_items) {
    assert.ok((await api.expect(201, "POST", `texts/${edited}/aux-items`, item)).aux_no);
  }
  for (const text_no of [posted, edited]) {
    const { aux_items } = await bo.call("get-text-stat", { text_no });
    assert.deepEqual(
      aux_items.filter(({ tag }) => tag === 2).map(({ data }) => decodeLatin1(data)),
      cases.map(([, bytes]) => bytes),
    );
    assert.deepEqual(
      (await api.get(`texts/${text_no}`)).aux_items.map(({ data }) => data),
      cases.map(([given, , read = given]) => read),
    );
  }
});

komTest("what is named twice is stored once, in the specification's order", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [first, second] = [await api.post({ to: [conf] }), await api.post({ to: [conf] })];
  const textNo = await api.post({
    recipient_list: [["bcc", 4], ["cc", conf], ["cc", 3], ["to", conf], ["to", 2], ["to", 2]]
      .map(([type, conf_no]) => ({ type, recpt: { conf_no } })),
    comment_to_list: [["comment", first], ["comment", second], ["footnote", second], [
      "comment",
      first,
    ]]
      .map(([type, text_no]) => ({ type, text_no })),
  });
  assert.deepEqual(await miscOf(bo, textNo), [
    `footn-to ${second}`,
    `comm-to ${first}`,
    `recpt ${conf}`,
    "recpt 2",
    "cc-recpt 3",
    "bcc-recpt 4",
  ]);
});
