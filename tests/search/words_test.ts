import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { parseQuery, WORD_RULES, wordsOf } from "../../lib/api/search_words.ts";
import { visibleText } from "../../lib/search/html_text.ts";
import { inflectionsOf } from "../../lib/search/inflections.ts";
import { toStatements } from "../../lib/search/index/queries.ts";
import { contentTypeOf, decodeContent } from "../../lib/kom/texts/content.ts";
import { toSearchable, wordsBesideSubject } from "../../lib/search/searchable.ts";
import { indexTokens } from "../../lib/search/word_forms.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { auxItem, find, pathOf, startIndexed, writeWithAux } from "./support.ts";

/** Runs the checks against a scan, and then against an index. */
async function bothWays(world, person, check) {
  await check(await world.session(person));
  await startIndexed(world);
  await check(await world.session(person));
}

komTest(
  "a word is found however it is typed, and in whatever charset it is stored",
  async (world) => {
    const { asa, bo, conf } = await world.cast();
    const content = "Lunch\nEn räksmörgås på Café Ö";
    const stored = [];
    for (
      const [bytes, contentType] of [
        [content, "text/plain;charset=utf-8"],
        [content.normalize("NFD").toUpperCase(), "text/x-kom-basic;charset=utf-8"],
        [content.replace("räks", "räk\u00ads"), "text/plain;charset=utf-8"],
        [Buffer.from(content, "latin1"), "text/plain;charset=iso-8859-1"],
        [Buffer.from(content, "latin1"), null],
        [Buffer.from(content, "utf16le"), "text/plain;charset=utf-16le"],
      ]
    ) stored.unshift(await bo.write(bytes, { to: [conf], contentType }));

    await bothWays(world, asa, async (api) => {
      for (
        const q of [
          "räksmörgås",
          "RÄKSMÖRGÅS",
          "räksmörgås".normalize("NFD"),
          "räk*".normalize("NFD"),
          "“på café”",
          "”på café”",
          "„PÅ CAFÉ“",
          "‘café’",
          "cafe",
          '"en räk* på"',
          "\u00a0lunch\u200b ö ",
        ]
      ) assert.deepEqual(await find(api, { q }), stored, q);
      for (const q of ["raksmorgas", '"cafe"', "o", "räk", "smörgås", "“café på”", '"lunch en"']) {
        assert.deepEqual(await find(api, { q }), [], q);
      }
    });
  },
);

komTest("nothing but quotes and a star is syntax", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const write = (content, contentType) => bo.write(content, { to: [conf], contentType });
  const plain = await write("Kaffe\nte och kaka");
  const odd = await write("Te OR kaffe\nsubject: (NOT near) 2*3 Straße ΟΔΟΣ İzmir ☕️mugg");
  const picture = await write("Semester\nkaka", "image/png");

  await bothWays(world, asa, async (api) => {
    for (
      const [q, expected] of [
        ["te OR kaffe", [odd]],
        ["kaffe NOT kaka", []],
        ["NEAR (te kaffe)", [odd]],
        ["subject: kaffe", [odd]],
        ["subject:kaffe", []],
        ["-kaka ^te", [plain]],
        ['"kaka te', [plain]],
        ['"kaka te" "', []],
        ["2*3", [odd]],
        ["STRASSE οδοσ izmir mugg", [odd]],
        ["kaka", [plain]],
        ["semester", [picture]],
      ]
    ) assert.deepEqual(await find(api, { q }), expected, q);
  });
});

/** Stores each named text, and checks which of them each query finds. */
async function assertFinds(world, texts, expectations) {
  const { asa, bo, conf } = await world.cast();
  const names = new Map();
  for (const [name, text] of Object.entries(texts)) {
    const [content, aux = { "content-type": "text/plain;charset=utf-8" }] = [text].flat();
    names.set(await writeWithAux(bo, conf, content, aux), name);
  }
  await bothWays(world, asa, async (api) => {
    for (const [q, expected, snippet, matches] of expectations) {
      const query = typeof q === "string" ? { q } : q;
      const { texts } = await api.get(pathOf({ ...query, order: "oldest" }));
      assert.equal(
        texts.map(({ text_no }) => names.get(text_no)).join(" "),
        expected,
        pathOf(query),
      );
      if (matches) assert.deepEqual(texts[0].matches, matches);
      if (snippet instanceof RegExp) assert.match(texts[0].snippet, snippet);
      else if (snippet) assert.equal(texts[0].snippet, snippet);
    }
  });
}

const IDEA = "En idé: vi köper kanelbullarna av Müller";

komTest(
  "accents, inflections and the start of a compound may differ, except in quotes",
  (world) =>
    assertFinds(world, {
      idea: `Fika\n${IDEA}`,
      plain: "Björnens ide\nMuller åt en bulle",
      danish: "Rejse\nFra Ærø til Łódź",
      english: "Meeting\nWe planned two parties",
      mail: "Mötet\nLäs e-posten om lastbil, mjöl och världsmästerskapstävlingarna",
      russian: "x\nмой",
    }, [
      ["ide", "idea plain", IDEA, ["idé"]],
      ["idéerna", "idea plain"],
      ["Muller", "idea plain", IDEA, ["Müller"]],
      ["MÜLLER", "idea plain"],
      ["mül*", "idea plain"],
      ["kanelbulle köpa", "idea", IDEA, ["kanelbullarna", "köper"]],
      ["*bullar", "idea plain", IDEA, ["kanelbullarna"]],
      ["(*BULLE)", "idea plain"],
      ["*bilar", "mail"],
      ["*ölen", ""],
      ["*mästerskapstävling", "mail"],
      ["*äxlingarna", ""],
      ["*ästerskapxtävlingarna", ""],
      ["bulle", "plain"],
      ['"idé"', "idea"],
      ['"ide"', "plain"],
      ['"mül*"', "idea"],
      ['"kanelbulle"', ""],
      ['"*bullarna"', ""],
      ['"vi köper"', "idea", IDEA, ["vi köper"]],
      ["koper", ""],
      ["ärö lodz", "danish", undefined, ["Ærø", "Łódź"]],
      ["aro", ""],
      ["meetings plan party", "english", "We planned two parties", [
        "Meeting",
        "planned",
        "parties",
      ]],
      ["e-post", "mail", undefined, ["e-posten"]],
      ["*bullarna-av", "idea", IDEA, ["kanelbullarna av"]],
      [{ subject: "möte" }, "mail", undefined, ["Mötet"]],
      [{ subject: "*örnen" }, "plain"],
      [{ subject: "*bullar" }, ""],
      ["мои", ""],
    ]),
);

komTest("an ending needs four letters, unless its star stresses some words", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\nDet är *så bra* nu", { to: [conf] });
  for (const q of ["*bil", "bra *så", "*q\u0301q\u0301q\u0301"]) {
    await api.refused(400, /at least 4 letters after a \*/, "GET", pathOf({ q }));
  }
  assert.deepEqual(await find(api, { q: "*så bra*" }), [textNo]);
});

Deno.test("each form of a word finds all its others, and not a word that only looks like one", () => {
  for (
    const forms of [
      "kaka kakan kakor kakorna kakornas",
      "bulle bullen bullar bullarna",
      "bil bilen bilar bilens",
      "katt katten katter katterna",
      "hus huset husen",
      "möte mötet möten mötena",
      "lärare läraren lärarna",
      "cykel cykeln cyklar cyklarna",
      "syster systern systrar",
      "fönster fönstret fönstren",
      "ide iden ideer ideerna",
      "parti partiet partier",
      "sko skon skor",
      "rum rummet rummen",
      "vän vännen vänner",
      "öl ölet ölen",
      "fika fikar fikade fikat",
      "köpa köper köpte köpt",
      "fin fina finare finast",
      "rolig roligt roliga",
      "meeting meetings",
      "walk walks walked walking",
      "use uses used using",
      "party parties",
      "box boxes",
      "stop stops stopped stopping",
    ].map((row) => row.split(" "))
  ) {
    for (const form of forms) {
      assert.deepEqual(forms.filter((other) => !inflectionsOf(form).includes(other)), [], form);
    }
  }
  for (const pair of ["bil bild", "start star", "bar barn", "the thing", "på påar", "42a 42an"]) {
    const [one, other] = pair.split(" ");
    assert.ok(!inflectionsOf(one).includes(other) && !inflectionsOf(other).includes(one), pair);
  }
});

komTest("HTML is searched as a reader sees it", (world) => {
  const html = (body) => [`Brev\n${body}`, { "content-type": "text/html;charset=utf-8" }];
  return assertFinds(world, {
    lunch: html('<p class="ingress">En\n      sm&ouml;rg&aring;s</p><p>till &#108;unch&nbsp;nu'),
    split: html("<B>K</B>aka<br>bulle<table><tr><td>ett<td>två</table>tå&shy;rta 1 &lt; 2"),
    hidden: html(
      "<title>rubrik</title><style>p{color:red}</style><script>if(a<b)kod()</script>" +
        '<!-- notis --><div style="x:y; DISPLAY: none"><b>dold</b> gömd</div><img hidden>' +
        '<p hidden>borta<p><a href="http://example.org/spår">synlig</a>',
    ),
    deep: html(`${"<font>".repeat(20_000)}djupt`),
    source: 'Kod\n<p class="ingress">',
  }, [
    ["smörgås", "lunch", "En smörgås till lunch nu"],
    ['"lunch nu"', "lunch"],
    ["ingress", "source"],
    ['"kaka bulle ett två tårta"', "split", "Kaka bulle ett två tårta 1 < 2"],
    ["synlig", "hidden", "synlig"],
    ["djupt", "deep"],
    ..."ouml nbsp rubrik red notis dold gömd borta spår font aka".split(" ").map((q) => [q, ""]),
    ["kod", "source"],
  ]);
});

komTest("HTML is searched as newsletters and mail programs write it", (world) => {
  const html = (body) => [`Brev\n${body}`, { "content-type": "text/html;charset=utf-8" }];
  return assertFinds(world, {
    newsletter: html(
      `<div>Veckans${"&zwnj;&nbsp;&#847; &shy;&#8203;".repeat(99)}</div>` +
        '<a style="color:red;display:block">Hem</a><span style="DISPLAY: inline-block">Kontakt</span>' +
        '<b style="display:inline">O</b>m<iframe>ersättning</iframe><noframes>ramar</noframes>',
    ),
    word: html(
      "<!--[if gte mso 9]><xml><w:View>Normal</w:View></xml><![endif]-->" +
        "<p class=MsoNormal><![if !supportLists]>1.<![endif]><span\r\nlang=SV>Dag</span>ordning" +
        "<o:p></o:p></p>lång<wbr>ord&#146;s",
    ),
    ruby: html("<ruby>会<rp>(</rp><rt>かい</rt><rp>)</rp>議<rt>ぎ</rt></ruby>"),
  }, [
    ["veckans", "newsletter", "Veckans Hem Kontakt Om"],
    ['"hem kontakt om"', "newsletter"],
    ["dagordning", "word", "1.Dagordning långord’s"],
    ["会議", "ruby"],
    ..."ersättning ramar normal supportlists".split(" ").map((q) => [q, ""]),
  ]);
});

Deno.test("HTML's open elements are let go past a depth, which bounds the parser's work", () => {
  const nested = (depth) => visibleText(`<p hidden>${"<font>".repeat(depth)}djupt`).trim();
  assert.deepEqual([nested(500), nested(600)], ["", "djupt"]);
});

komTest("mail is searched as real mailers write it", (world) => {
  const mail = (body, type) => [Buffer.from(`Brev\n${body}`, "latin1"), { "content-type": type }];
  const flowed = "text/plain; charset=utf-8; format=flowed; DelSp=Yes";
  return assertFinds(world, {
    apple: mail("Se  \r\nhttps://example.org/lan \r\ngadress\r\nny rad\n> cite \n> rat", flowed),
    japanese: ["Brev\n次の会 \n議は", { "content-type": flowed }],
    spaced: mail("god \nmorgon", "text/plain; format=flowed"),
    ascii: mail("\x93Milo\x9a\x94", "text/plain; charset=us-ascii"),
    encoded: ["Brev\n", {
      "mx-author": "=?utf-8?B?R8M=?= =?utf-8?B?tnJhbg==?= =?iso-8859-2?Q?_Dvo=F8ak?=",
    }],
    joined: "Brev\nkaffe\u2060kopp \u200ete\ufeffsil Ｃ＋＋",
  }, [
    ["https://example.org/langadress", "apple"],
    ['"langadress ny rad citerat"', "apple"],
    ["会議", "japanese"],
    ['"god morgon"', "spaced"],
    ["miloš", "ascii", "“Miloš”"],
    ["göran", "encoded", "Göran Dvořak"],
    ["utf", ""],
    ["kaffekopp tesil c++", "joined"],
  ]);
});

komTest("a pasted sentence or link is found, whatever stars it has", (world) => {
  const link = "https://example.org/web/20*/sida?a=b*&c=1";
  return assertFinds(world, {
    stressed: "Åsikt\nDet är *så* bra, och 2* räcker",
    link: `Länk\n${link}`,
    other: "Annat\nDet är sådär bra https://example.org/web/2026/sida?a=bb&c=1",
  }, [
    ["Det är *så* bra", "stressed"],
    ['"är *så* bra"', "stressed"],
    ["*såd*", "other"],
    [link, "link"],
  ]);
});

Deno.test("the index is asked about the first words of a long phrase only", () => {
  const { phrases } = parseQuery(range(400).map((at) => `d${at}`).join("/"));
  const words = { anywhere: phrases, inSubject: phrases };
  const [[, { match }]] = toStatements({ words, span: {}, confNos: [], textNos: [] });
  assert.equal(match.match(/"d\d+"/g).length, 64);
});

komTest("a term's words are a phrase, and a sign that ends a name is part of it", (world) => {
  const link = `https://example.org/${range(80).map((at) => `del${at}`).join("/")}?a=1+2#slut`;
  return assertFinds(world, {
    plus: "Språk\nJag skriver C++, helst c++17.",
    sharp: "Språk\n(C#) eller F#7 och Disney+",
    vitamin: "Mat\nVitamin C + F, c+d",
    address: "Post\nSkriv e-post till bo@example.org.",
    scattered: "Post\nexample: en org där Bo är med, e",
    link: `Länk\nSe <${link}>`,
    similar: `Länk\n${link.replace("del79", "annat")}`,
  }, [
    ["C++", "plus"],
    ['"skriver c++"', "plus"],
    ["C++17", "plus"],
    ["c#", "sharp"],
    ["F#", "sharp"],
    ["disney+", "sharp"],
    ["disney", "sharp"],
    ["vitamin+", ""],
    ["C", "plus sharp vitamin"],
    ["bo@example.org", "address"],
    ["bo example org", "address scattered"],
    ["e-post", "address"],
    ["bo@exam*", "address"],
    [link, "link"],
    [`${link} ${"se ".repeat(15)}`, "link"],
  ]);
});

komTest(
  "characters are found anywhere in a run of an unspaced script",
  (world) =>
    assertFinds(world, {
      japanese: "予定\n明日の会議室は三階です。LysKOMのガイド",
      wrapped: "予定\n次の会\n議はＰＤＦで",
      apart: "予定\n大会、議長",
      korean: "일정\n내일 회의실은 삼층입니다",
      spaced: "일정\n대회 의장",
      thai: "x\nห้องประชุมอยู่ชั้นสาม",
      long: `x\n${"𠮷あ".repeat(99)}目印${"い𠮷".repeat(99)}`,
    }, [
      ["会議", "japanese wrapped", "明日の会議室は三階です。LysKOMのガイド"],
      ["会議*", "japanese wrapped"],
      ["会", "japanese wrapped apart"],
      ["議会", ""],
      ["三階　明日", "japanese"],
      ["大会、議長", "apart"],
      ["lyskom ｶﾞｲﾄﾞ", "japanese"],
      ["pdf", "wrapped"],
      ["회의", "korean"],
      ['"대회 의장"', "spaced"],
      ["ประชุม", "thai"],
      ["目印", "long", /^…[𠮷あ]{30,60}目印[い𠮷]{80,140}…$/u],
    ]),
);

komTest(
  "a mail is found by its sender, and an attachment by its name",
  (world) =>
    assertFinds(world, {
      mail: ["Hej\nvi ses", { "mx-author": "Greta Vinbladh", "mx-from": "gv@example.org" }],
      headers: ["Hej\n", { "mx-misc": "Received: x\n".repeat(600), "mx-author": "Sven Långhuvud" }],
      stated: ["Bilaga\n%PDF", {
        "content-type": "application/pdf",
        "mx-mime-file-name": "budgetqzx.pdf",
      }],
      typed: ["Bilaga\n%PDF", {
        "content-type": "application/pdf; name*=utf-8''r%C3%A4ka_2026.pdf",
      }],
    }, [
      ["Vinbladh", "mail", "Greta Vinbladh"],
      ["greta ses", "mail", "vi ses"],
      ["gv@example.org", "mail"],
      ['"ses greta"', ""],
      ['"vinbladh gv"', ""],
      [{ subject: "vinbladh" }, ""],
      ["långhuvud", "headers"],
      ["received", ""],
      ["budgetqzx", "stated", "budgetqzx.pdf"],
      ["räka", "typed"],
      ["pdf", "stated typed"],
    ]),
);

komTest("a snippet is one line of plain text around the first match", async (world) => {
  const { bo, conf, api } = await world.cast();
  const snippetOf = async (content, query = { q: "nål" }) => {
    const text_nos = await bo.write(content, { to: [conf] });
    return (await api.get(pathOf({ ...query, text_nos }))).texts[0].snippet;
  };
  assert.equal(await snippetOf("Hö\nEn <b>NÅL</b>\n\tlåg\0där"), "En <b>NÅL</b> låg där");
  assert.equal(await snippetOf("En nål\nHö"), "En nål");
  assert.equal(await snippetOf("En nål\nHö", { subject: "nål" }), undefined);
  const hay = "ho\u0308stra\u030a ß ".repeat(100);
  assert.match(await snippetOf(`Hö\n${hay}nål ${hay}`), /^…[^…]{45,60} nål [^…]{120,140}(å|ß)…$/);
  for (const gap of ["", "."]) {
    const snippet = await snippetOf(`Hö\n${"🦐".repeat(99)}${gap}nål${gap}${"🦐".repeat(99)}`);
    assert.ok(snippet.isWellFormed() && snippet.includes("nål"), snippet);
  }
});

Deno.test("stored bytes give the same words for as long as WORD_RULES is the same", () => {
  const text = "Ämne\nRäksmörgås, STRASSE ß ΟΔΟΣ так 日本語 a\u030a e-post 42 r{ksm|rg}s" +
    " C++ C# 会議、室 ＰＤＦ <p hidden>a</p><b>&ouml;</b>l";
  const samples = [
    Uint8Array.from(range(256)),
    ...["utf8", "latin1", "utf16le"].map((as) => Buffer.from(text, as)),
  ];
  const charsets =
    "utf-8 us-ascii iso-8859-1 iso-8859-15 windows-1252 koi8-r ibm437 utf-16 x-unknown";
  const hash = createHash("sha256");
  for (const parameter of ["", ...charsets.split(" ").map((charset) => `;charset=${charset}`)]) {
    for (const type of ["text/plain", "text/html", "image/png;name=a.png"]) {
      const aux_items = [auxItem("content-type", type + parameter), auxItem("mx-author", "Bo Ek")];
      for (const stored of samples) {
        const text = toSearchable(decodeContent(stored, contentTypeOf({ aux_items })), {
          aux_items,
        });
        hash.update(
          `${indexTokens(wordsOf(text.subject))}\n${indexTokens(wordsBesideSubject(text))}\n`,
        );
      }
    }
  }
  // If the words have changed, raise WORD_RULES, so that indexes are rebuilt. Then change both here.
  assert.deepEqual([WORD_RULES, hash.digest("hex").slice(0, 12)], [5, "02e6c6a6080a"]);
});
