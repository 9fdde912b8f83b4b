import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { encodeLatin1 } from "../../lib/util/latin1.ts";
import { confType } from "../../lib/protocol/types.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const numbers = ({ texts }) => texts.map(({ text_no }) => text_no);
const utf8 = (text) => new TextEncoder().encode(text);

/** The declared type and stored bytes, then the type, subject and body that a client should get. */
const OLD_TEXTS = [
  [null, encodeLatin1("Räka\nå"), "text/plain", "Räka", "å"],
  ["text/plain;", encodeLatin1("Räka\nå"), "text/plain", "Räka", "å"],
  ["x-kom/text", encodeLatin1("No line feed"), "text/x-kom-basic", "", "No line feed"],
  ["x-kom/basic", encodeLatin1(""), "text/x-kom-basic", "", ""],
  ['TEXT/Plain ; Charset="UTF-8"', utf8("Räka\n🦐\n"), "text/plain", "Räka", "🦐\n"],
  ["text/plain;charset=utf-8", encodeLatin1("Räka\nå"), "text/plain", "Räka", "å"],
  [
    "text/plain;charset=utf-8",
    Uint8Array.from([...encodeLatin1("Räka\n"), ...utf8("🦐")]),
    "text/plain",
    "Räka",
    "🦐",
  ],
  ["text/plain;charset=no-such", encodeLatin1("Räka\nå"), "text/plain", "Räka", "å"],
  ["text/plain;charset=us-ascii", encodeLatin1("Räka\n\x80"), "text/plain", "Räka", "\x80"],
  ["text/plain;charset=windows-1252", encodeLatin1("\x80\n\x80"), "text/plain", "€", "€"],
  ["text/plain;charset=koi8-r", encodeLatin1("\xc4\xc1\n\xc4\xc1"), "text/plain", "да", "да"],
  ["text/plain;charset=utf-16", encodeLatin1("\xff\xfea\0\n\0b\0"), "text/plain", "a", "b"],
  [
    "text/html;url=http://example.org/?a=b;charset=utf-8",
    utf8("å\nä"),
    'text/html;url="http://example.org/?a=b"',
    "å",
    "ä",
  ],
  ['text/plain;;flowed;=;name="open', utf8("a\nb"), 'text/plain;name="\\"open"', "a", "b"],
  ["/;charset=utf-8", utf8("å\nä"), "text/plain", "å", "ä"],
  ["text/plain;charset=utf-8", utf8(`${"å".repeat(600)}\nä`), "text/plain", "å".repeat(600), "ä"],
  [
    "text/plain;charset=utf-8",
    utf8(`Long\n${"å".repeat(600)}`),
    "text/plain",
    "Long",
    "å".repeat(600),
  ],
];

komTest("old charsets and sloppy types read, alone and in lists", async (world) => {
  const { bo, conf, api } = await world.cast();
  for (const [contentType, stored] of OLD_TEXTS) {
    await bo.write(stored, { to: [conf], contentType });
  }
  const listed = (await api.get(`conferences/${conf}/texts/?no-of-texts=50&subjects=true`)).texts
    .reverse();
  const unread = (await api.get("persons/current/unread-texts")).texts;
  for (const [index, [declared, , ...expected]] of OLD_TEXTS.entries()) {
    const shown = ({ content_type, subject, body }) => [declared, content_type, subject, body];
    assert.deepEqual(shown(await api.get(`texts/${index + 1}`)), [declared, ...expected]);
    assert.deepEqual(shown(unread[index]), [declared, ...expected]);
    assert.deepEqual(shown(listed[index]), [declared, ...expected.slice(0, 2), null]);
    assert.equal((await api.request("GET", `texts/${index + 1}/body`)).text, expected[2]);
  }
});

komTest("missing things never fail the reply that mentions them", async (world) => {
  const { bo, conf, api } = await world.cast();
  const gone = await world.actor("Gone");
  const [doomed, secret] = [
    await bo.createConference("Doomed"),
    await bo.createConference("Secret", { rd_prot: 1, secret: 1 }),
  ];
  const textNo = await gone.write("a\nb", { to: [conf, doomed] });
  const hidden = await bo.write("c\nd", { to: [secret], commentTo: textNo });
  await bo.call("add-recipient", { text_no: textNo, conf_no: secret, recpt_type: "cc-recpt" });
  await bo.call("create-anonymous-text", {
    text: utf8("e\nf"),
    misc_info: [{ type: "recpt", value: conf }],
    aux_items: [],
  });
  await bo.call("set-super-conf", { conf_no: conf, super_conf: secret });
  await bo.call("delete-conf", { conf_no: doomed });
  await gone.call("delete-conf", { conf_no: gone.persNo });

  const [anonymous, text] = (await api.get(`conferences/${conf}/texts/`)).texts;
  assert.deepEqual(anonymous.author, { pers_no: 0, pers_name: "Anonymous person" });
  assert.equal(text.author.pers_name, `Person ${gone.persNo} (does not exist).`);
  assert.deepEqual(text.comment_in_list, [{ type: "comment", text_no: hidden, author: null }]);
  assert.doesNotMatch(JSON.stringify(text), /Secret/);
  const { super_conf } = await api.get(`conferences/${conf}?micro=false`);
  assert.deepEqual(super_conf, { conf_no: secret, name: `Conference ${secret} (does not exist).` });
});

komTest("what another client changes shows at the next read", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const text_no = await bo.write("a\nb", { to: [conf] });
  const read = () => api.get(`texts/${text_no}`);
  await read();
  await bo.call("mark-text", { text_no, mark_type: 1 });
  assert.equal((await read()).no_of_marks, 1);
  await bo.call("modify-text-info", {
    text_no,
    delete: [],
    add: [{ ...encodeAuxItem({ tag: 2, data: "" }, ""), data: encodeLatin1("Så!") }],
  });
  assert.partialDeepStrictEqual((await read()).aux_items, [{
    tag: "fast-reply",
    data: "Så!",
    creator: bo.ref,
  }]);
  const comment = await bo.write("c\nd", { to: [conf], commentTo: text_no });
  assert.deepEqual((await read()).comment_in_list, [{
    type: "comment",
    text_no: comment,
    author: bo.ref,
  }]);
  await bo.call("delete-text", { text_no: comment });
  assert.deepEqual((await read()).comment_in_list, []);
  await bo.call("change-name", { conf_no: bo.persNo, new_name: "Bo Björk" });
  assert.equal((await read()).author.pers_name, "Bo Björk");

  const membership = () => api.get(`persons/${asa.persNo}/memberships/${conf}`);
  await membership();
  await asa.join(conf, 7);
  await bo.call("set-conf-type", { conf_no: conf, type: { ...confType.none, original: 1 } });
  assert.partialDeepStrictEqual(await membership(), {
    priority: 7,
    conference: { type: { original: 1 } },
  });
  assert.equal((await api.get(`conferences/${conf}`)).type.original, 1);
});

komTest("a recipient that was added later says by whom and when", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [parent, text_no] = [
    await bo.write("a", { to: [conf] }),
    await bo.write("b", { to: [conf] }),
  ];
  await asa.call("add-comment", { text_no, parent });
  await asa.call("add-recipient", { text_no, conf_no: asa.persNo, recpt_type: "cc-recpt" });
  await api.expect(201, "PUT", `texts/${text_no}/read-marking`);
  const [first, added] = (await api.get(`textstats/${text_no}`)).recipient_list;
  assert.deepEqual([first.sent_by, first.sent_at, added.sent_by, added.type], [
    null,
    null,
    asa.ref,
    "cc",
  ]);
  assert.ok(added.sent_at && added.rec_time);
});

komTest("a text status is a text without its content", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [open, closed] = [
    await bo.write("a\nb", { to: [conf] }),
    await bo.write("a\nb", { to: [bo.persNo] }),
  ];
  const { subject: _subject, body: _body, content_type: _type, ...status } = await api.get(
    `texts/${open}`,
  );
  assert.deepEqual(await api.get(`textstats/${open}`), status);
  assert.deepEqual(
    await api.expect(200, "POST", "textstats", { text_nos: [open, `${open}`, closed, 0, 99] }),
    {
      text_stats: { [open]: status, [closed]: null, 0: null, 99: null },
    },
  );
  await api.refused(400, /"text_nos".*100/, "POST", "textstats", { text_nos: range(101) });
});

komTest("long lists are whole, and pages follow one another", async (world) => {
  const { bo, conf, api } = await world.cast();
  const all = await times(900, (index) => bo.write(`Text ${index}\n`, { to: [conf] }));
  await Promise.all(all.splice(100, 300).map((text_no) => bo.call("delete-text", { text_no })));
  await bo.write("Private\n", { to: [bo.persNo] });
  all.reverse();
  for (const count of [0, 1, 255, 256, 1000]) {
    assert.deepEqual(
      numbers(await api.get(`conferences/${conf}/texts/?no-of-texts=${count}`)),
      all.slice(0, count),
    );
  }
  assert.equal((await api.get(`conferences/${conf}/texts/`)).texts.length, 10);
  for (const path of [`conferences/${conf}/texts/`, `persons/${bo.persNo}/texts/`]) {
    const paged = [];
    for (let before = ""; before !== null;) {
      const page = await api.get(`${path}?no-of-texts=150&subjects=true&before=${before}`);
      paged.push(...page.texts.map(({ text_no, subject }) => [text_no, subject]));
      before = page.next_before;
    }
    assert.deepEqual(paged, all.map((textNo) => [textNo, `Text ${textNo - 1}`]));
  }
  assert.deepEqual(await api.get("conferences/3/texts/"), { texts: [], next_before: null });
  assert.deepEqual(await api.get(`conferences/${conf}/texts/?before=1`), {
    texts: [],
    next_before: null,
  });
});

komTest("a name is fetched once however many texts mention it", { relay: true }, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(30, () => bo.write("a\nb", { to: [conf] }));
  const earlier = world.relay.calls(78).length;
  await api.get(`conferences/${conf}/texts/?no-of-texts=30`);
  await api.get("texts/1");
  assert.deepEqual(world.relay.calls(78).slice(earlier).sort(), [`${bo.persNo}`, `${conf}`]);
});
