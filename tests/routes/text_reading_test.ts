import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import iconv from "iconv-lite";
import * as fc from "fast-check";
import { AUX_TAGS } from "../../lib/api/aux_items.ts";
import { parseContentType } from "../../lib/api/content_type.ts";
import { decodeContent } from "../../lib/kom/texts/content.ts";
import { check, trickyBytes } from "../support/arbitraries.ts";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { encodeLatin1 } from "../../lib/util/latin1.ts";
import { confType } from "../../lib/protocol/types.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const numbers = ({ texts }) => texts.map(({ text_no }) => text_no);
const utf8 = (text) => new TextEncoder().encode(text);
const bytes = (...parts) =>
  Uint8Array.from(
    parts.flatMap((part) => [...typeof part === "string" ? encodeLatin1(part) : part]),
  );
const le = (text) => Buffer.from(text, "utf16le");
const be = (text) => le(text).swap16();
const le32 = (text) => new Uint8Array(Uint32Array.from(text, (one) => one.codePointAt(0)).buffer);

/** A charset and the stored bytes, then the subject and body. 上 and Ċ hold the byte 0x0A in UTF-16. */
const CHARSETS = [
  ["no-such", utf8("Räka\n🦐"), "Räka", "🦐"],
  ["us-ascii", utf8("Räka\n🦐"), "Räka", "🦐"],
  ["constructor", bytes("Räka\nå"), "Räka", "å"],
  ["base64", bytes("YQ==\nYQ=="), "YQ==", "YQ=="],
  ["ISO_8859-1", bytes("Ã¥\n\x80"), "Ã¥", "€"],
  ["iso-8859-1", bytes("\x93a\x94\n\x93a\x94 \x96 \x81"), "“a”", "“a” – \x81"],
  ["latin1", bytes("\x93a\x94\n\x85"), "“a”", "…"],
  ["utf-16", be("\ufeff上Ċ\nå\n🦐"), "上Ċ", "å\n🦐"],
  ["utf-16", be("Räka\nå"), "Räka", "å"],
  ["utf-16", le("Räka\nå"), "Räka", "å"],
  ["utf-16le", be("\ufeffRäka\nå"), "Räka", "å"],
  ["utf-16", bytes(le("\ufeff上Ċ"), "\n", le("\ufeffå\nä")), "上Ċ", "å\nä"],
  ["utf-16", bytes(be("\ufeff上Ċ"), "\n", be("\ufeffå\nä")), "上Ċ", "å\nä"],
  ["utf-16", bytes(le("\ufeffRäka"), "\n", be("\ufeffå")), "Räka", "å"],
  ["utf-16", bytes(le("\ufeffRäka"), "\n"), "Räka", ""],
  ["utf-16", bytes("\n", le("\ufeffå\nä")), "", "å\nä"],
  ["utf-16", bytes("Räkor\n", be("\ufeffå\nä")), "Räkor", "å\nä"],
  ["utf-16be", bytes(be("Räka"), "\n", be("å\nä")), "Räka", "å\nä"],
  ["utf-16", le(`\ufeffĊ${"å".repeat(600)}\nä`), `Ċ${"å".repeat(600)}`, "ä"],
  ["utf-16", bytes(le("\ufeffRäka\ncut"), "o"), "Räka", "cut\ufffd"],
  ["utf-16", utf8("Räka\nwrong label"), "Räka", "wrong label"],
  ["utf-16le", le("Привет"), "", "Привет"],
  ["utf-32", le32("\ufeffRäka\n🦐"), "Räka", "🦐"],
  ["utf-32", bytes(le32("\ufeffĊ"), "\n", le32("\ufeff🦐")), "Ċ", "🦐"],
  ["utf-32be", bytes("\0\0\0å\0\0\0\n\0\0\0b"), "å", "b"],
  ["ibm437", bytes("R\x84ka\n\xc9\xcd\xbb"), "Räka", "╔═╗"],
  ["CP850", bytes("\x9b\n\x86"), "ø", "å"],
  ["hp-roman8", bytes("\xd4\n\xcc"), "å", "ä"],
  ["iso8859_15", bytes("\xa4\n\xe5"), "€", "å"],
  ["latin-9", bytes("\xa4\n\xe5"), "€", "å"],
  ["cp932", bytes("\x93\xfa\n\x96\x7b"), "日", "本"],
  ["utf-7", bytes("R+AOQ-ka\n+2D7dkA. 1 +- 1+1"), "Räka", "🦐. 1 + 1+1"],
  ["unicode-1-1-utf-7", bytes("+AOU\nräka"), "å", "räka"],
  ["iso-2022-jp", bytes("\x1b$BF|\x1b(B\n\x1b$BK\\\x1b(B"), "日", "本"],
  ["iso-2022-kr", bytes("\x1b$)C\x0eGQ\x0f\na \x0e1[\x0f"), "한", "a 글"],
  ["hz-gb-2312", bytes("~{VP~}\n~~ ~{ND~}a"), "中", "~ 文a"],
  ["SEN_850200_B", bytes("R{ka\n][\\ @"), "Räka", "ÅÄÖ @"],
];

/** The declared type and stored bytes, then the type, subject and body that a client should get. */
const OLD_TEXTS = [
  ...CHARSETS.map((
    [name, stored, ...parts],
  ) => [`text/plain;charset=${name}`, stored, "text/plain", ...parts]),
  [null, utf8("Räka\n🦐"), "text/plain", "Räka", "🦐"],
  ["text/x-kom-basic", bytes("Räka\n", utf8("🦐")), "text/x-kom-basic", "Räka", "🦐"],
  ["text/plain;charset=iso-8859-1", utf8("å\nä"), "text/plain", "Ã¥", "Ã¤"],
  ["text/plain; charset=utf-8 (unicode)", utf8("å\nä"), "text/plain", "å", "ä"],
  ["text/html (webmail); charset=utf-8", utf8("å\nä"), "text/html", "å", "ä"],
  ["text/plain; charset=(dos)ibm437(old)", bytes("\x86\n\x84"), "text/plain", "å", "ä"],
  [
    '(a) text/html (b; charset=koi8-r (nested \\) ")); (c) charset (d) = "ibm437" (e)',
    bytes("\x86\n\x84"),
    "text/html",
    "å",
    "ä",
  ],
  [
    'text/plain; format=flowed (soft); a="b (c)"; d=e (1).txt; f=g_(h); i=(open',
    bytes("a\nb"),
    'text/plain;format=flowed;a="b (c)";d="e (1).txt";f="g_(h)";i="(open"',
    "a",
    "b",
  ],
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
  ["text/plain;charset=us-ascii", encodeLatin1("Räka\n\x80"), "text/plain", "Räka", "€"],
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
  ['text/plain;;flowed;=;name="open', utf8("a\nb"), "text/plain;name=open", "a", "b"],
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
  const listed = (await api.get(`conferences/${conf}/texts/?no-of-texts=100&subjects=true`)).texts
    .reverse();
  const unread = (await api.get("persons/current/unread-texts?limit=100")).texts;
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
    add: [{ ...encodeAuxItem({ tag: 2, data: "" }), data: encodeLatin1("Så!") }],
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
      next: null,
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

komTest("a list with bodies gives texts as they are read one by one", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNos = [
    await bo.write(`Long\n${"å".repeat(2000)}`, { to: [conf] }),
    await api.post({
      to: [conf],
      content_type: "image/png",
      body: "AAEC",
      content_encoding: "base64",
    }),
    await bo.write("Short\nBody", { to: [conf] }),
  ];
  const texts = await Promise.all(textNos.reverse().map((textNo) => api.get(`texts/${textNo}`)));
  assert.deepEqual((await api.get(`conferences/${conf}/texts/?bodies=true`)).texts, texts);
  const written = await api.get(`persons/${bo.persNo}/texts/?bodies=true&subjects=false`);
  assert.deepEqual(written.texts, [texts[0], texts[2]]);
});

komTest("a name is fetched once however many texts mention it", { relay: true }, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(30, () => bo.write("a\nb", { to: [conf] }));
  const earlier = world.relay.calls(78).length;
  await api.get(`conferences/${conf}/texts/?no-of-texts=30`);
  await api.get("texts/1");
  assert.deepEqual(world.relay.calls(78).slice(earlier).sort(), [`${bo.persNo}`, `${conf}`]);
});

Deno.test("fuzz: any bytes under any type decode to well-formed text", () => {
  const type = fc.oneof(
    fc.constantFrom(...CHARSETS.map(([name]) => `charset=${name}`)),
    fc.string({ unit: fc.constantFrom(...'()\\";= a', "charset", "utf-7") }),
  );
  const stored = fc.oneof(trickyBytes, fc.constantFrom(...CHARSETS.map(([, stored]) => stored)));
  check(
    fc.property(type, stored, stored, (parameters, start, end) => {
      const type = parseContentType(`text/plain;${parameters}`);
      const { subject, body } = decodeContent(bytes(start, end), type);
      assert.ok(subject.isWellFormed() && body.isWellFormed());
    }),
    3000,
  );
});

Deno.test("a user area that is labelled Latin-1 keeps one character for each byte", () => {
  for (const label of ["iso-8859-1", "latin1"]) {
    const type = parseContentType(`x-kom/user-area;charset=${label}`);
    assert.equal(decodeContent(bytes("3H\x93a\x94"), type).body, "3H\x93a\x94");
  }
});

Deno.test("UTF-7 reads as iconv-lite writes it", () => {
  const type = parseContentType("text/plain;charset=utf-7");
  check(fc.property(fc.string({ unit: fc.constantFrom(..."+-a/ .\nå日🦐") }), (text) => {
    assert.equal(decodeContent(bytes("\n", iconv.encode(text, "utf-7")), type).body, text);
  }));
});

komTest("an attachment's subject is Latin-1 if it can be, and else UTF-8", async (world) => {
  const { bo, conf, api } = await world.cast();
  const types = ["image/png", "application/xml;charset=iso-8859-1", "image/svg+xml;charset=utf-16"];
  for (const content_type of types) {
    for (const subject of ["Åsa’s", "🦐", "Ã¥", "Räka!", "a+b!"]) {
      const text_no = await api.post({
        to: [conf],
        subject,
        content_type,
        content_encoding: "base64",
        body: "/wo=",
      });
      assert.equal((await api.get(`texts/${text_no}`)).subject, subject);
      assert.deepEqual((await api.request("GET", `texts/${text_no}/body`)).bytes, bytes("\xff\n"));
      assert.deepEqual(
        await bo.call("get-text", { text_no, start_char: 0, end_char: 99 }),
        bytes(subject === "Räka!" ? subject : utf8(subject), "\n\xff\n"),
      );
    }
  }
});

function writeWith(actor, conf, items) {
  return actor.call("create-text", {
    text: utf8("Subject\nBody"),
    misc_info: [{ type: "recpt", value: conf }],
    aux_items: items.map(([tag, data = ""]) => ({
      ...encodeAuxItem({ tag: AUX_TAGS[tag], data: "" }),
      data: utf8(data),
    })),
  });
}

komTest("a default reply says who mailed a text, and what it asks for", async (world) => {
  const { bo, conf, api } = await world.cast();
  const mail = await writeWith(bo, conf, [
    ["mx-author", "Eva Lindström"],
    ["mx-from", "eva@example.org"],
    ["mx-reply-to", "list@example.org"],
    // These headers make the aux-items too heavy to be kept while a list is made.
    ["mx-misc", "Received: somewhere\n".repeat(600)],
  ]);
  const part = await writeWith(bo, conf, [
    ["mx-from", "eva@example.org"],
    ["mx-mime-belongs-to", `${mail}`],
    ["mx-mime-file-name", "räka.txt"],
  ]);
  const add = [encodeAuxItem({ tag: AUX_TAGS["mx-mime-part-in"], data: `${part}` })];
  await bo.call("modify-text-info", { text_no: mail, delete: [], add });
  const asking = await writeWith(bo, conf, [
    ["cross-reference", `T${mail} Se här`],
    ["cross-reference", `C${conf}`],
    ["cross-reference", `P${bo.persNo}`],
    ["no-comments"],
    ["personal-comment"],
    ["request-confirmation"],
  ]);
  const expected = new Map([
    [mail, {
      sender: { name: "Eva Lindström", address: "eva@example.org", reply_to: "list@example.org" },
      attachments: [part],
    }],
    [part, {
      sender: { name: null, address: "eva@example.org", reply_to: null },
      attachment_to: mail,
      file_name: "räka.txt",
    }],
    [asking, {
      cross_references: [
        { type: "text", number: mail, description: "Se här" },
        { type: "conference", number: conf, description: "" },
        { type: "person", number: bo.persNo, description: "" },
      ],
      requests: ["no-comments", "personal-comment", "request-confirmation"],
    }],
  ]);
  const ordinary = await api.get(`texts/${await bo.write("a\nb", { to: [conf] })}`);
  const gained = (text) =>
    Object.fromEntries(Object.entries(text).filter(([name]) => !(name in ordinary)));
  const { texts } = await api.get(`conferences/${conf}/texts/`);
  for (const [textNo, notes] of expected) {
    assert.deepEqual(gained(await api.get(`texts/${textNo}`)), notes);
    assert.deepEqual(gained(await api.get(`textstats/${textNo}`)), notes);
    assert.deepEqual(gained(texts.find(({ text_no }) => text_no === textNo)), notes);
  }
  await bo.call("modify-text-info", { text_no: asking, delete: [1, 2, 3, 4], add: [] });
  assert.deepEqual(gained(await api.get(`texts/${asking}`)), {
    requests: ["personal-comment", "request-confirmation"],
  });
});

komTest("a file name is decoded, and made safe for a header and a disk", async (world) => {
  const { bo, conf, api } = await world.cast();
  const stated = (name) => ["mx-mime-file-name", name];
  const typed = (parameters) => ["content-type", `image/png; ${parameters}`];
  const read = async (...items) => {
    const textNo = await writeWith(bo, conf, [["mx-from", "eva@example.org"], ...items]);
    const { headers } = await api.request("GET", `texts/${textNo}/body`);
    return [(await api.get(`texts/${textNo}`)).file_name, headers.get("content-disposition")];
  };
  assert.deepEqual(await read(typed("name=b.png"), stated("a.png")), [
    "a.png",
    'inline; filename="a.png"',
  ]);
  const posted = await writeWith(bo, conf, [typed("name=c.png")]);
  const { headers } = await api.request("GET", `texts/${posted}/body`);
  assert.equal(headers.get("content-disposition"), 'inline; filename="c.png"');
  assert.deepEqual(await read(typed("name=räka (1) 🦐.png")), [
    "räka (1) 🦐.png",
    `inline; filename="r_ka (1) _.png"; filename*=UTF-8''r%C3%A4ka%20%281%29%20%F0%9F%A6%90.png`,
  ]);
  for (
    const [item, name] of [
      [typed("a=b"), undefined],
      [stated(" .. "), undefined],
      [stated("../../.profile"), "profile"],
      [stated("C:\\Mail\\a.doc"), "a.doc"],
      [stated('a"\r\nSet-Cookie: b'), "a_Set-Cookie_ b"],
      [stated("a\u202egnp.exe"), "agnp.exe"],
      [stated("NUL.txt"), "_NUL.txt"],
      [stated(`${"å".repeat(3000)}.png`), `${"å".repeat(125)}.png`],
      [stated("=?iso-8859-1?Q?r=E4ka_1?= =?UTF-8?B?w6UucG5n?="), "räka 1å.png"],
      [stated("=?utf-8?Q?..=2Fa=0A.png?="), "a.png"],
      [typed('name="=?utf-8?B?csM=?= =?utf-8?B?pGthLnBkZg==?="'), "räka.pdf"],
      [stated("=?utf-8?Q?r=C3?=\r\n =?UTF-8?q?=A4ka.pdf?="), "räka.pdf"],
      [typed("name*1*=%A4ka.pdf; name*0*=utf-8''r%C3"), "räka.pdf"],
      [typed('name*0="=?utf-8?B?csOka"; name*1="2EucGRm?="'), "räka.pdf"],
      [stated("=?iso-8859-1?Q?=93a=94.txt?="), "“a”.txt"],
      [stated("=?utf-8?Q?a?=".repeat(99)), "a".repeat(16)],
      [typed("name*=iso-8859-1''%93a%94.txt"), "“a”.txt"],
      [typed("name*=utf-8'sv'r%C3%A4ka.png"), "räka.png"],
      [typed('name*0="long "; name*1=name.png'), "long name.png"],
    ]
  ) {
    const [shown, header] = await read(item);
    assert.equal(shown, name);
    const [, plain, escaped] =
      /^inline; filename="([^"]+)"(?:; filename\*=UTF-8''(\S+))?$/.exec(header) ?? [];
    assert.equal(escaped ? decodeURIComponent(escaped) : plain, name);
  }
});
