import assert from "node:assert/strict";
import { ContentCache } from "../../lib/kom/content_cache.ts";
import { ServerCache } from "../../lib/kom/server_cache.ts";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { confType } from "../../lib/protocol/types.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { keptTest } from "../support/keeping.ts";
import { run } from "../support/programs.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const SECRET = { rd_prot: 1, secret: 1 };
const KITCHEN = { name: "Kitchen", type: confType.none, highest_local_no: 1 };
const inKitchen = (author) => ({
  author,
  misc_info: [{ type: "recpt", value: 1 }, { type: "loc-no", value: 1 }],
});

/** A cache, and two logins that have both begun to use it. */
function cacheWithLogins() {
  const [cache, asa, bo] = [new ServerCache(0), { persNo: 6 }, { persNo: 7 }];
  for (const login of [asa, bo]) cache.nameOf(login, 1);
  return { cache, asa, bo };
}

Deno.test("the caches hold no more than their bounds, and keep the latest", () => {
  const contents = ["x".repeat(1000), "€".repeat(500), new Uint8Array(1000).subarray(999)];
  for (const body of contents) {
    const [server, login] = [new ServerCache(50_000), { persNo: 6 }];
    const cache = server.contents;
    for (const key of range(5000)) {
      cache.set(key, { creation_time: new Date(), aux_items: [] }, { subject: "", body });
      server.onConference(login, key, { name: "x".repeat(6000), type: SECRET });
    }
    const [texts, names] = [
      range(5000).filter((key) => cache.mayHave(key)),
      range(5000).filter((key) => server.nameOf(login, key)),
    ];
    assert.ok(texts.length * 1000 <= 50_000 / 1.25 && names.length * 6000 <= 16 * 2 ** 20);
    assert.deepEqual([texts.at(-1), names.at(-1)], [4999, 4999]);
  }
});

Deno.test("a text cache that is set larger than the heap does not end the process", async () => {
  const fill = `
    import { ContentCache } from "./lib/kom/content_cache.ts";
    const cache = new ContentCache(2 ** 32);
    const stat = { creation_time: new Date(), aux_items: [] };
    const decoder = new TextDecoder();
    const bytes = new Uint8Array(50_000);
    for (let no = 0; no < 10_000; no++) cache.set(no, stat, { subject: "", body: decoder.decode(bytes) });
    console.log(cache.mayHave(0), cache.mayHave(9999));`;
  const smallHeap = "--v8-flags=--max-old-space-size=128,--max-semi-space-size=4";
  const { code, output } = await run([Deno.execPath(), "eval", smallHeap, fill]);
  assert.deepEqual([code, output], [0, "false true\n"]);
});

komTest("a comment that is read after its parent takes no call for the parent's author", {
  relay: true,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const parent = await bo.write("a", { to: [conf] });
  const comment = await bo.write("b", { to: [conf], commentTo: parent });
  await api.get(`texts/${parent}`);
  world.relay.sent = "";
  assert.deepEqual((await api.get(`texts/${comment}`)).comment_to_list[0].author, bo.ref);
  assert.deepEqual(world.relay.calls(90), [`${comment}`]);
});

/** A text whose comment is in another conference, which is also the kitchen's super conference. */
async function commentElsewhere(world, flags, recipient = "recpt") {
  const { asa, bo, conf } = await world.cast();
  const other = await bo.createConference("Other", flags);
  await bo.call("set-super-conf", { conf_no: conf, super_conf: other });
  const parent = await bo.write("a", { to: [conf] });
  const comment = await bo.call("create-text", {
    text: new Uint8Array(1),
    misc_info: [{ type: recipient, value: other }, { type: "comm-to", value: parent }],
    aux_items: [],
  });
  const [reader, owner] = [await world.session(asa), await world.session(bo)];
  const admin = await world.session();
  await admin.expect(201, "POST", "sessions/current/login", ADMINISTRATOR);
  await admin.expect(204, "PUT", "sessions/current/privileges", { level: 255 });
  const look = async (api) => [
    (await api.get(`conferences/${conf}?micro=false`)).super_conf.name,
    (await api.get(`texts/${parent}`)).comment_in_list[0].author,
  ];
  const hidden = [`Conference ${other} (does not exist).`, null];
  const close = () =>
    bo.call("set-conf-type", { conf_no: other, type: { ...confType.none, ...SECRET } });
  return { asa, bo, conf, other, comment, reader, owner, admin, look, hidden, close };
}

komTest("logins share public names and authors, for at most 60 s", {
  relay: true,
}, async (world) => {
  const { bo, other, comment, reader, owner, look, hidden, close } = await commentElsewhere(world);
  await look(owner);
  world.relay.sent = "";
  assert.deepEqual(await look(reader), ["Other", bo.ref]);
  assert.ok(!world.relay.calls(78).includes(`${other}`));
  assert.ok(!world.relay.calls(90).includes(`${comment}`));
  await close();
  world.passTime(59);
  assert.deepEqual(await look(reader), hidden);
});

komTest(
  "the author of a text that was written after its conference closed is never shared",
  async (world) => {
    const { bo, conf, other, reader, owner, look, close } = await commentElsewhere(world);
    await look(owner);
    await close();
    const parent = await bo.write("c", { to: [conf] });
    const hidden = await bo.write("d", { to: [other], commentTo: parent });
    await owner.get(`texts/${hidden}`);
    const authorFor = async (api) => (await api.get(`texts/${parent}`)).comment_in_list[0].author;
    assert.deepEqual([await authorFor(owner), await authorFor(reader)], [bo.ref, null]);
  },
);

komTest("the author of a bcc is the same whether shared or asked for", async (world) => {
  const { asa, reader, owner, look } = await commentElsewhere(world, {}, "bcc-recpt");
  const alone = await look(await world.session(asa));
  world.passTime(59);
  await look(owner);
  assert.deepEqual(await look(reader), alone);
});

Deno.test("a slow link's reply does not give others a name that has been changed", () => {
  const { cache, asa, bo } = cacheWithLogins();
  cache.onConference(asa, 1, KITCHEN);
  cache.onMessage(asa, { name: "new-name", fields: { conf_no: 1 } });
  assert.equal(cache.nameOf(bo, 1), undefined);
  cache.onConference(bo, 1, KITCHEN);
  assert.equal(cache.nameOf(asa, 1), undefined);
});

Deno.test("an author is shared only for as long as its conference is known to be open", () => {
  const { cache, asa, bo } = cacheWithLogins();
  cache.onConference(asa, 1, KITCHEN);
  const between = performance.now();
  cache.onStatus(asa, 10, inKitchen(6), true);
  assert.equal(cache.authorOf(bo, 10), 6);
  cache.prune(between + 58_000);
  assert.equal(cache.authorOf(bo, 10), undefined);
});

Deno.test("closing a conference through the gateway stops the sharing of its authors at once", () => {
  const { cache, asa, bo } = cacheWithLogins();
  cache.onConference(asa, 1, KITCHEN);
  cache.onStatus(asa, 10, inKitchen(6), true);
  assert.equal(cache.authorOf(bo, 10), 6);
  cache.onWrite(asa, { name: "set-conf-type", args: { conf_no: 1 } });
  assert.equal(cache.authorOf(bo, 10), undefined);
});

Deno.test("one caller renews a name that soon expires, while the others go on using it", () => {
  const { cache, asa, bo } = cacheWithLogins();
  const thrice = () => range(3).map(() => cache.nameOf(bo, 1));
  cache.onConference(asa, 1, KITCHEN);
  cache.prune(performance.now() + 25_000);
  assert.deepEqual(thrice(), ["Kitchen", "Kitchen", "Kitchen"]);
  cache.prune(performance.now() + 50_000);
  assert.deepEqual(thrice(), [undefined, "Kitchen", "Kitchen"]);
});

Deno.test("two members keep a secret name side by side, and neither prolongs the other's", () => {
  const { cache, asa, bo } = cacheWithLogins();
  const names = () => [asa, bo].map((login) => cache.nameOf(login, 1));
  cache.onConference(asa, 1, { name: "Board", type: SECRET });
  const between = performance.now();
  assert.deepEqual(names(), ["Board", undefined]);
  cache.onConference(bo, 1, { name: "Board", type: SECRET });
  assert.deepEqual(names(), ["Board", "Board"]);
  cache.prune(between + 58_000);
  cache.onConference(bo, 1, { name: "Board", type: SECRET });
  assert.deepEqual(names(), [undefined, "Board"]);
});

for (const [kind, flags] of [["closed", { rd_prot: 1 }], ["secret", SECRET]]) {
  komTest(`what members see of a ${kind} conference is not shared`, async (world) => {
    const { bo, reader, owner, admin, look, hidden } = await commentElsewhere(world, flags);
    for (const api of [owner, admin]) assert.deepEqual(await look(api), ["Other", bo.ref]);
    assert.deepEqual(await look(reader), flags.secret ? hidden : ["Other", null]);
  });
}

komTest("a login is not shown what was public only before it", async (world) => {
  const { asa, bo, other, reader, owner, look, hidden, close } = await commentElsewhere(world);
  for (const logIn of [() => world.session(asa), () => reader.login(asa)]) {
    await bo.call("set-conf-type", { conf_no: other, type: confType.none });
    world.passTime(59);
    await look(owner);
    await close();
    assert.deepEqual(await look(await logIn()), hidden);
  }
});

komTest(
  "what is hidden through the gateway is hidden from its other logins at once",
  async (world) => {
    const { bo, other, comment, reader, owner, look, hidden } = await commentElsewhere(world);
    assert.deepEqual(await look(reader), ["Other", bo.ref]);
    await owner.expect(204, "DELETE", `texts/${comment}/recipients/${other}`);
    assert.deepEqual(await look(reader), ["Other", null]);
    await owner.expect(204, "PATCH", `conferences/${other}`, { type: SECRET });
    assert.deepEqual(await look(reader), hidden);
  },
);

komTest(
  "a login that is refused a text or a conference forgets what it knew of it",
  async (world) => {
    const { bo, other, comment, reader, look, hidden, close } = await commentElsewhere(world);
    assert.deepEqual(await look(reader), ["Other", bo.ref]);
    await close();
    await reader.expect(404, "GET", `texts/${comment}`);
    await reader.get(`conferences/?name=%23${other}`);
    assert.deepEqual(await look(reader), hidden);
  },
);

Deno.test("a long job's statuses take no room from the names", () => {
  const [cache, login] = [new ServerCache(0), { persNo: 6 }];
  cache.onStatus(login, 1, inKitchen(7), true);
  cache.onStatus(login, 2, inKitchen(7), false);
  assert.deepEqual([cache.authorOf(login, 1), cache.authorOf(login, 2)], [7, undefined]);
});

komTest("a cached text is decoded anew when it gets another content type", async (world) => {
  const { bo, conf, api } = await world.cast();
  const text_no = await bo.write("a\nö", { to: [conf], contentType: null });
  const bodies = [(await api.get(`texts/${text_no}`)).body];
  const add = [encodeAuxItem({ tag: 1, data: "text/plain;charset=iso-8859-1" })];
  await bo.call("modify-text-info", { text_no, delete: [], add });
  bodies.push((await api.get(`texts/${text_no}`)).body);
  assert.deepEqual(bodies, ["ö", "Ã¶"]);
});

komTest("a name or an author that has turned secret is shown for at most 60 s", async (world) => {
  const { bo, conf, api } = await world.cast();
  const hidden = await bo.createConference("Hidden");
  await bo.call("set-super-conf", { conf_no: conf, super_conf: hidden });
  const parent = await bo.write("a", { to: [conf] });
  await bo.write("b", { to: [hidden], commentTo: parent });
  const look = async () => [
    (await api.get(`conferences/${conf}?micro=false`)).super_conf.name,
    (await api.get(`texts/${parent}`)).comment_in_list[0].author,
  ];
  assert.deepEqual(await look(), ["Hidden", bo.ref]);
  await bo.call("set-conf-type", {
    conf_no: hidden,
    type: { ...confType.none, rd_prot: 1, secret: 1 },
  });
  world.passTime(20);
  assert.deepEqual(await look(), ["Hidden", bo.ref]);
  world.passTime(59);
  assert.deepEqual(await look(), [`Conference ${hidden} (does not exist).`, null]);
});

Deno.test("content is not served for another text that has got the same number", () => {
  const cache = new ContentCache(5000);
  const stat = { creation_time: new Date(1000), no_of_chars: 2, aux_items: [] };
  cache.set(1, stat, { subject: "", body: Uint8Array.of(1, 2) });
  assert.deepEqual(cache.get(1, { ...stat }).body, Uint8Array.of(1, 2));
  assert.equal(cache.get(1, { ...stat, creation_time: new Date(2000) }), undefined);
  assert.equal(cache.get(1, { ...stat, no_of_chars: 3 }), undefined);
});

keptTest(
  "nothing is remembered of a text whose number a restored server gives away",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const parent = await bo.write("Parent\n", { to: [conf] });
    const restore = await world.lyskomd.backUp();
    const textNo = await bo.write("Lost\nold", { to: [conf], commentTo: parent });
    const look = async () => [
      (await api.get(`texts/${textNo}`)).body,
      (await api.request("GET", `texts/${textNo}/body`)).text,
      (await api.get(`conferences/${conf}/texts/?bodies=true`)).texts[0].body,
    ];
    const commenter = async () => (await api.get(`texts/${parent}`)).comment_in_list[0].author;
    assert.deepEqual([await look(), await commenter()], [["old", "old", "old"], bo.ref]);

    await restore();
    const comment_to_list = [{ type: "comment", text_no: parent }];
    const again = { subject: "Kept", body: "new", to: [conf], comment_to_list };
    assert.equal(await (await world.session(asa)).post(again), textNo);
    assert.deepEqual([await commenter(), await look()], [asa.ref, ["new", "new", "new"]]);

    // Another text of the same length, written in the same second: only the restart tells them apart.
    await world.lyskomd.restart(async () => {
      const path = `${world.lyskomd.folder}/lyskomd-texts`;
      await Deno.writeTextFile(path, (await Deno.readTextFile(path)).replace("\nnew", "\ntwo"));
    });
    assert.deepEqual(await look(), ["two", "two", "two"]);
  },
);
