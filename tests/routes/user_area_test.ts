import * as fc from "fast-check";
import assert from "node:assert/strict";
import { formatUserArea, parseUserArea } from "../../lib/kom/persons/user_area_format.ts";
import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { check, trickyBytes } from "../support/arbitraries.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const EMACS_AREA = ' 25H 6Hcommon 5Helisp 5Hjskom 5Ha 1H\n 4H\xe5\0\xff  8H{"a": 1} ';
const block = (name) => `persons/current/user-area/${name}`;

async function setArea(actor, text) {
  const user_area = await actor.write(encodeLatin1(text), { contentType: "x-kom/user-area" });
  await actor.call("set-user-area", { ...actor.ref, user_area });
  return user_area;
}

async function storedArea(actor) {
  const { user_area: text_no } = await actor.call("get-person-stat", actor.ref);
  return decodeLatin1(await actor.call("get-text", { text_no, start_char: 0, end_char: 1e6 }));
}

komTest("blocks are found in an area that the Emacs client wrote", async (world) => {
  const { asa, bo, api } = await world.cast();
  await setArea(asa, EMACS_AREA);
  assert.deepEqual(await api.get(block("jskom")), { a: 1 });
  const { text, headers } = await api.request("GET", block("elisp"));
  assert.deepEqual([text, headers.get("content-type")], ["å\0ÿ ", "text/plain; charset=utf-8"]);
  await api.expect(404, "GET", block("rkom"));
  await (await world.session(bo)).expect(404, "GET", `persons/${asa.persNo}/user-area/jskom`);
});

komTest("saving a block leaves the others byte for byte", async (world) => {
  const { asa, api } = await world.cast();
  await setArea(asa, EMACS_AREA);
  await api.expect(204, "PUT", block("jskom"), { b: "å" });
  await api.expect(204, "PUT", block("ny å"), "\ufeff[1,]");
  assert.equal(
    await storedArea(asa),
    '32H 6Hcommon 5Helisp 5Hjskom 4Hny å 5Ha 1H\n 4H\xe5\0\xff  10H{"b":"\xc3\xa5"} 7H\xef\xbb\xbf[1,]',
  );
  assert.deepEqual([await api.get(block("jskom")), await api.get(block("ny å"))], [{ b: "å" }, [
    1,
  ]]);
});

komTest("a save that cannot be made leaves the area alone", async (world) => {
  const { asa, api } = await world.cast();
  for (const broken of ["Not an area", "5H 1Ha 9Hshort", "4H 1Ha 1Hx 1Hy"]) {
    await setArea(asa, broken);
    await api.refused(409, /left alone/, "PUT", block("jskom"), {});
    assert.equal(await storedArea(asa), broken);
  }
  await setArea(asa, EMACS_AREA);
  await api.refused(400, "StringTooLong", "PUT", block("jskom"), "x".repeat(131_072));
  await api.refused(400, /"block".*Latin-1/, "PUT", block("€"), {});
  assert.equal(await storedArea(asa), EMACS_AREA);
});

komTest(
  "not even a supervisor saves in another's area, which its owner could then not read",
  async (world) => {
    const bo = await world.actor("Bo");
    const ward = await bo.call("create-person", {
      name: "Ward",
      passwd: "hemligt",
      flags: {},
      aux_items: [],
    });
    await (await world.session(bo)).refused(
      400,
      "PermissionDenied",
      "PUT",
      `persons/${ward}/user-area/a`,
      [1],
    );
    assert.equal(await bo.call("first-unused-text-no"), 1);
  },
);

komTest("an area that has been deleted starts afresh", async (world) => {
  const { asa, api } = await world.cast();
  await asa.call("delete-text", { text_no: await setArea(asa, EMACS_AREA) });
  await api.expect(204, "PUT", block("a"), [1]);
  assert.equal(await storedArea(asa), "4H 1Ha 3H[1]");
});

komTest("saves at once by one person lose no block", async (world) => {
  const asa = await world.actor("Asa");
  const sessions = await times(3, () => world.session(asa));
  await times(12, (index) => sessions[index % 3].expect(204, "PUT", block(`b${index}`), [index]));
  assert.deepEqual(
    await times(12, (index) => sessions[0].get(block(`b${index}`))),
    range(12).map((index) => [index]),
  );
});

komTest("a save keeps what another client stores meanwhile", { relay: true }, async (world) => {
  const { asa, api } = await world.cast();
  const release = world.relay.hold();
  const saving = api.expect(204, "PUT", block("ours"), "1");
  await until(() => world.relay.calls(49).length);
  await setArea(asa, "8H6Htheirs 1H2");
  release();
  await saving;
  assert.equal(await storedArea(asa), "16H 6Htheirs 4Hours 1H2 1H1");
});

Deno.test("a user area survives formatting and parsing", () => {
  const blocks = fc.array(
    fc.record({ name: trickyBytes.map(decodeLatin1), content: trickyBytes }, {
      noNullPrototype: true,
    }),
  );
  check(
    fc.property(
      blocks,
      (original) => assert.deepEqual(parseUserArea(formatUserArea(original)), original),
    ),
  );
});

Deno.test("fuzz: a damaged user area is refused, or keeps its blocks when stored again", () => {
  const outcomes = new Set();
  check(
    fc.property(fc.nat(EMACS_AREA.length), fc.nat(3), trickyBytes, (at, cut, added) => {
      const blocks = parseUserArea(
        encodeLatin1(EMACS_AREA.slice(0, at) + decodeLatin1(added) + EMACS_AREA.slice(at + cut)),
      );
      outcomes.add(blocks !== undefined);
      if (blocks) assert.deepEqual(parseUserArea(formatUserArea(blocks)), blocks);
    }),
    2000,
  );
  assert.equal(outcomes.size, 2);
});

const BYTES = "application/octet-stream";
const utf8 = (text) => decodeLatin1(new TextEncoder().encode(text));
const areaOf = (blocks) =>
  decodeLatin1(
    formatUserArea(blocks.map(([name, text]) => ({ name, content: encodeLatin1(text) }))),
  );
const exact = async (api, name) =>
  decodeLatin1((await api.request("GET", block(name), undefined, { accept: BYTES })).bytes);
const putExact = (api, name, text) =>
  api.expect(204, "PUT", block(name), encodeLatin1(text), { "content-type": BYTES });
const MERCIAL = '11Hkom-mercial 16H"Läser på tåget"';

/** The ways in which clients send a reply back: its bytes or its text, under some type or none. */
async function sendBackEveryWay(api, name) {
  const { bytes, text, headers } = await api.request("GET", block(name));
  const raw = encodeLatin1(await exact(api, name));
  for (
    const [body, type] of [
      [bytes, headers.get("content-type")],
      [bytes, undefined],
      [bytes, "application/x-www-form-urlencoded"],
      [text, "text/plain"],
      [text, "application/json"],
      [raw, BYTES],
      [raw, undefined],
    ]
  ) {
    await api.expect(204, "PUT", block(name), body, type && { "content-type": type });
    assert.equal(await exact(api, name), decodeLatin1(raw), `${name} as ${type}`);
  }
}

komTest("any block that is read and sent back keeps its bytes", async (world) => {
  const { asa, api } = await world.cast();
  const blocks = Object.entries({
    elisp: MERCIAL,
    common: utf8("1Ha 1Hå"),
    latin1: '"Läser på tåget"',
    utf8: utf8("Räka 🦐"),
    marked: utf8("\ufeffRäka"),
    markedJson: utf8('\ufeff{"a": "å"}'),
    commas: '{"a": [1, 2,],}',
    rkom: utf8('["å",]'),
    wide: "\xff\xfe[\x001\0]\0",
    binary: decodeLatin1(Uint8Array.from(range(256))),
    empty: "",
  });
  await setArea(asa, areaOf(blocks));
  for (const [name] of blocks) await sendBackEveryWay(api, name);
  assert.equal(await storedArea(asa), areaOf(blocks));
  await check(
    fc.asyncProperty(fc.constantFrom("elisp", "web"), trickyBytes, async (name, content) => {
      await putExact(api, name, decodeLatin1(content));
      assert.equal(await exact(api, name), decodeLatin1(content));
      await sendBackEveryWay(api, name);
    }),
    20,
  );
});

komTest("a save that changes nothing stores no text", async (world) => {
  const { asa, api } = await world.cast();
  const area = await setArea(asa, areaOf([["elisp", MERCIAL]]));
  await api.expect(204, "PUT", block("elisp"), MERCIAL);
  assert.equal(await asa.call("first-unused-text-no"), area + 1);
});

komTest("an edited block gets the encoding that its readers expect", async (world) => {
  const { asa, api } = await world.cast();
  const edited = MERCIAL.replace("tåget", "båten");
  // The block's name and what it holds, then the text that is sent and the bytes that it becomes.
  const cases = [
    ["elisp", MERCIAL, edited, edited],
    ["elisp", undefined, edited, edited],
    ["elisp", "1Ha 1Hb", "Inte räknat", "Inte räknat"],
    ["elisp", utf8(MERCIAL), edited, edited],
    ["elisp", utf8("1Ha 2Hå"), "1Ha 5Hä€", utf8("1Ha 5Hä€")],
    ["other", undefined, "name 3Håäö\n", "name 3Håäö\n"],
    ["other", "Räka", "Räkor", "Räkor"],
    ["other", '["å"]', '["ä"]', '["ä"]'],
    ["other", "Räka", '["ä"]', utf8('["ä"]')],
    ["other", "Räka", "Räka 🦐", utf8("Räka 🦐")],
    ["other", "Räka", "Ã¥", utf8("Ã¥")],
    ["other", utf8("Räka"), "Räkor", utf8("Räkor")],
    ["other", undefined, "Räka", utf8("Räka")],
  ];
  for (const [name, before, sent, after] of cases) {
    await setArea(asa, areaOf(before === undefined ? [] : [[name, before]]));
    await api.expect(204, "PUT", block(name), sent);
    assert.equal(await exact(api, name), after, sent);
    assert.equal((await api.request("GET", block(name))).text, sent);
  }
  await putExact(api, "elisp", utf8(MERCIAL));
  await api.expect(204, "PUT", block("elisp"), encodeLatin1(MERCIAL));
  await api.refused(400, /Latin-1.*"€"/, "PUT", block("elisp"), MERCIAL.replace("ä", "€"));
  assert.equal(await exact(api, "elisp"), MERCIAL);
  await putExact(api, "other", utf8("Räka"));
  await api.expect(204, "PUT", block("other"), encodeLatin1("Räka"));
  assert.equal(await exact(api, "other"), utf8("Räka"));
});

komTest("the stored bytes are given only to a client that prefers them", async (world) => {
  const { api } = await world.cast();
  await api.expect(204, "PUT", block("a"), [1]);
  for (
    const [accept, type] of [
      ["application/json, text/plain, */*", "application/json"],
      [`application/json, ${BYTES}`, "application/json"],
      [`${BYTES};q=0, */*`, "application/json"],
      [`text/plain;q=0.5, Application/Octet-Stream`, BYTES],
    ]
  ) {
    const { headers } = await api.request("GET", block("a"), undefined, { accept });
    assert.equal(headers.get("content-type"), type, accept);
    assert.match(headers.get("vary"), /\bAccept(,|$)/);
  }
});

komTest("of blocks with one name the last counts, and a save leaves one", async (world) => {
  const { asa, api } = await world.cast();
  const twice = areaOf([["web", '{"v":1}'], ["elisp", MERCIAL], ["web", '{"v":2}']]);
  for (
    const [name, sent, web] of [["web", '{"v":3}', '{"v":3}'], ["elisp", MERCIAL, '{"v":2}']]
  ) {
    await setArea(asa, twice);
    assert.deepEqual(await api.get(block("web")), { v: 2 });
    await api.expect(204, "PUT", block(name), sent);
    assert.equal(await storedArea(asa), areaOf([["web", web], ["elisp", MERCIAL]]));
  }
  await setArea(asa, twice);
  await api.expect(204, "DELETE", block("web"));
  assert.equal(await storedArea(asa), areaOf([["elisp", MERCIAL]]));
});

komTest("blocks are listed and removed", async (world) => {
  const { asa, bo, api } = await world.cast();
  assert.deepEqual(await api.get(block("")), { blocks: [] });
  await setArea(asa, EMACS_AREA);
  const etag = (await api.request("GET", block("jskom"))).headers.get("etag");
  const { blocks } = await api.get(block(""));
  assert.deepEqual(blocks.map(({ name }) => name), ["common", "elisp", "jskom"]);
  assert.deepEqual(blocks[2], { name: "jskom", size: 8, etag });
  const other = await world.session(bo);
  assert.deepEqual(await other.get(`persons/${asa.persNo}/user-area/`), { blocks: [] });
  await other.refused(400, "PermissionDenied", "DELETE", `persons/${asa.persNo}/user-area/jskom`);
  await api.expect(404, "DELETE", block("rkom"));
  assert.equal(await storedArea(asa), EMACS_AREA);
  for (const { name } of blocks) await api.expect(204, "DELETE", block(name));
  assert.deepEqual(await api.get(block("")), { blocks: [] });
});

komTest("a change to a version that is no longer there is refused", async (world) => {
  const { api } = await world.cast();
  const save = async (value, headers) => {
    const reply = await api.request("PUT", block("web"), value, headers);
    assert.equal(reply.status, 204);
    return reply.headers.get("etag");
  };
  await api.expect(412, "PUT", block("web"), [0], { "if-match": "*" });
  const first = await save([1], { "if-none-match": "*" });
  await api.expect(412, "PUT", block("web"), [0], { "if-none-match": "*" });
  await api.expect(204, "PUT", block("other"), [0]);
  assert.equal((await api.request("GET", block("web"))).headers.get("etag"), first);
  const second = await save([2], { "if-match": `"other", W/${first}` });
  await api.refused(412, /If-Match/, "PUT", block("web"), [0], { "if-match": first });
  await api.expect(412, "DELETE", block("web"), undefined, { "if-match": first });
  assert.deepEqual(await api.get(block("web")), [2]);
  const racing = await times(
    5,
    (n) => api.request("PUT", block("web"), [n + 3], { "if-match": second }),
  );
  assert.deepEqual(racing.map(({ status }) => status).sort(), [204, 412, 412, 412, 412]);
  const etag = racing.find(({ status }) => status === 204).headers.get("etag");
  await api.expect(204, "DELETE", block("web"), undefined, { "if-match": etag });
});

komTest("the version is checked again if another client saves meanwhile", {
  relay: true,
}, async (world) => {
  const { asa, api } = await world.cast();
  await setArea(asa, "5H3Hweb 1H1");
  const [{ etag }] = (await api.get(block(""))).blocks;
  const release = world.relay.hold();
  const saving = api.expect(412, "PUT", block("web"), "3", { "if-match": etag });
  await until(() => world.relay.calls(49).length === 2);
  await setArea(asa, "5H3Hweb 1H2");
  release();
  await saving;
  assert.equal(await storedArea(asa), "5H3Hweb 1H2");
});

komTest("a save that has waited too long leaves the queue, and is never made", async (world) => {
  const { asa, api } = await world.cast();
  const { userAreaSaves } = world.services.store.upstreams.get("kom");
  const endTurn = await userAreaSaves.take(asa.persNo);
  await world.withTimeouts(
    { requestTimeout: 1 },
    () =>
      times(5, () => api.refused(503, /earlier save/, "PUT", block("late"), "x".repeat(100_000))),
  );
  assert.equal(userAreaSaves.countFor(asa.persNo), 1);
  endTurn();
  assert.equal(await asa.call("first-unused-text-no"), 1);
  await api.expect(204, "PUT", block("next"), [1]);
  assert.equal(await storedArea(asa), "7H 4Hnext 3H[1]");
});

komTest("a whole area that is posted as a text can be parsed", async (world) => {
  const { asa, api } = await world.cast();
  const fields = { subject: "", content_type: "x-kom/user-area" };
  const area = '8H 5Helisp 5H"åäö"';
  const countedAsUtf8 = '8H 5Helisp 7H"å€"';
  for (const [body, stored] of [[area, area], [countedAsUtf8, utf8(countedAsUtf8)]]) {
    const user_area = await api.post({ ...fields, body });
    await asa.call("set-user-area", { ...asa.ref, user_area });
    assert.equal(await storedArea(asa), stored);
    assert.equal((await api.get(`texts/${user_area}`)).body, body);
    assert.equal((await api.request("GET", block("elisp"))).text, body.slice(13));
  }
  const copy = await api.post({ ...fields, content_encoding: "base64", body: btoa(utf8(area)) });
  assert.equal((await api.get(`texts/${copy}`)).body, utf8(area));
  await api.refused(400, /"body".*"€"/, "POST", "texts/", {
    ...fields,
    recipient_list: [],
    body: "4H 1Ha 1H€",
  });
});

komTest("a person's texts are not their saved settings", async (world) => {
  const { asa, conf, api } = await world.cast();
  const written = [];
  for (const index of range(3)) {
    written.unshift(await asa.write("a\nb", { to: [conf] }));
    for (const n of range(10)) await api.expect(204, "PUT", block("web"), [index, n]);
  }
  const user_area = await asa.write("0H", { contentType: null });
  await asa.call("set-user-area", { ...asa.ref, user_area });
  const page = async (query) => {
    const { texts, next_before } = await api.get(`persons/current/texts/?${query}`);
    return [texts.map(({ text_no }) => text_no), next_before];
  };
  assert.deepEqual(await page(""), [written, null]);
  assert.deepEqual(await page("no-of-texts=3"), [written, null]);
  const [first, before] = await page("no-of-texts=2");
  assert.deepEqual([first, await page(`before=${before}`)], [written.slice(0, 2), [[1], null]]);
});

komTest("a page passes only so many user areas, and says where to go on", {
  relay: true,
}, async (world) => {
  const { asa, conf, api } = await world.cast();
  const oldest = await asa.write("a\nb", { to: [conf] });
  await times(1500, () => asa.write("0H", { contentType: "x-kom/user-area" }));
  const first = await api.get("persons/current/texts/");
  assert.deepEqual(first.texts, []);
  assert.ok(world.relay.calls(90).length <= 1255 && world.relay.calls(122).length <= 8);
  const second = await api.get(`persons/current/texts/?before=${first.next_before}`);
  assert.partialDeepStrictEqual(second, { texts: [{ text_no: oldest }], next_before: null });
});

komTest("a block that fits alone but not beside the others is refused as that", async (world) => {
  const { api } = await world.cast();
  await api.expect(204, "PUT", block("large"), "x".repeat(100_000));
  await api.refused(400, /"body".*other blocks.*131072/, "PUT", block("b"), "x".repeat(50_000));
});
