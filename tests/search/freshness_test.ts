// The index learns of a deleted or changed text from any session or search, with no clock moved.

import assert from "node:assert/strict";
import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import { Crawler } from "../../lib/search/index/crawler.ts";
import { Reports } from "../../lib/search/index/reports.ts";
import { pause, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import {
  A_DAY,
  auxItem,
  crawl,
  find,
  IN_MEMORY,
  startIndexed,
  storedBytes,
  watch,
  writeWithAux,
} from "./support.ts";

const WATCHED = { ...IN_MEMORY, relay: true };

const untilErased = (world, word) => until(() => !storedBytes(world).includes(word), word);

/** A status with this is cut down before a list uses it. */
const LONG_HEADERS = { "mx-author": "Greta", "mx-misc": "Received: x\n".repeat(600) };

const addAux = (author, text_no, name, data) =>
  author.call("modify-text-info", { text_no, delete: [], add: [auxItem(name, data)] });

komTest("a deleted text's words are erased once anyone knows", WATCHED, async (world) => {
  const { asa, bo, conf } = await world.cast();
  // FTS5 stores only what a word does not share with the one before, so these start differently.
  const words = ["azqzqzq", "bzqzqzq", "czqzqzq", "dzqzqzq", "ezqzqzq"];
  const [own, searched, moved, heard, kept] = await Promise.all(
    words.map((word) => bo.write(word, { to: [conf] })),
  );
  await startIndexed(world);
  assert.ok(words.every((word) => storedBytes(world).includes(word)));

  await (await world.session(bo)).expect(204, "DELETE", `texts/${own}`);
  await untilErased(world, words[0]);

  const api = await world.session(asa);
  await bo.call("delete-text", { text_no: searched });
  await bo.call("sub-recipient", { text_no: moved, conf_no: conf });
  for (const q of words.slice(1, 3)) {
    assert.deepEqual(await find(api, { q }), []);
    await untilErased(world, q);
    assert.deepEqual((await watch(world, api, { q })).fetched, []);
  }

  await api.listen();
  await bo.call("delete-text", { text_no: heard });
  await untilErased(world, words[3]);
  assert.deepEqual(await watch(world, api, { q: words[4] }), { found: [kept], fetched: [kept] });
});

komTest("a text is indexed again once anyone knows that it reads anew", WATCHED, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const write = (word) =>
    bo.write(`${word}\n<p class="klass">&ouml;l${word}`, { to: [conf], contentType: null });
  const [searched, heard] = [await write("ett"), await write("två")];
  await startIndexed(world);
  const api = await world.session(asa);

  await addAux(bo, searched, "content-type", "text/html");
  assert.deepEqual(await find(api, { q: "ett" }), [searched]);
  assert.deepEqual(await find(api, { q: "ölett" }), [searched]);

  await api.listen();
  await addAux(bo, heard, "content-type", "text/html");
  await addAux(bo, heard, "mx-from", "greta@example.org");
  await api.get("sessions/current/who-am-i");
  await until(async () => (await find(api, { q: "öltvå greta" })).length === 1);
  await crawl(world, 0);
  assert.deepEqual(await watch(world, api, { q: "klass" }), { found: [], fetched: [] });
});

komTest("any request that is given or refused a status tells the index", WATCHED, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const ways = {
    azqzqzq: (textNo) => `texts/${textNo}`,
    bzqzqzq: (textNo) => `texts/${textNo}/body`,
    czqzqzq: (textNo) => `texts/?text_nos=${textNo}`,
    dzqzqzq: () => "texts/?limit=200",
  };
  const texts = {};
  for (const word of Object.keys(ways)) {
    const retyped = await writeWithAux(bo, conf, `Hö\n&ouml;l${word[0]}`, LONG_HEADERS);
    texts[word] = [await bo.write(word, { to: [conf] }), retyped];
  }
  await startIndexed(world);
  const api = await world.session(asa);
  for (const [word, pathTo] of Object.entries(ways)) {
    const [deleted, retyped] = texts[word];
    await bo.call("delete-text", { text_no: deleted });
    await addAux(bo, retyped, "content-type", "text/html");
    assert.ok(storedBytes(world).includes(word));
    for (const textNo of texts[word]) await api.request("GET", pathTo(textNo));
    assert.deepEqual(await find(api, { q: `öl${word[0]}` }), [retyped], word);
    await untilErased(world, word);
  }
});

komTest(
  "a text that is seen to have left the open conferences is erased",
  WATCHED,
  async (world) => {
    const { bo, conf } = await world.cast();
    const text_no = await bo.write("azqzqzq", { to: [conf, bo.persNo] });
    await startIndexed(world);
    assert.ok(storedBytes(world).includes("azqzqzq"));
    await bo.call("sub-recipient", { text_no, conf_no: conf });
    await (await world.session(bo)).get(`texts/${text_no}`);
    await untilErased(world, "azqzqzq");
  },
);

Deno.test("erasing, which rewrites the index, pauses for longer than it takes", async () => {
  let erasures = 0;
  const store = new Proxy({
    confNos: [],
    droppedConferences: 0,
    countWaiting: () => 0,
    indexedAfter: () => [],
    factsOf: () => [],
    eraseLeftovers: () => pause(20).then(() => erasures++),
  }, { get: (known, name) => known[name] ?? (() => {}) });
  const connection = { call: (name) => ({ "lookup-z-name": [], "get-stats": [{}] })[name] ?? 1 };
  const crawler = new Crawler(connection, store, new Reports(), { batchSize: 1, takeTurn() {} });
  const counts = [];
  for (const now of [0, 100, A_DAY * 1000]) {
    counts.push(await crawler.step(now).then(() => erasures));
  }
  assert.deepEqual(counts, [1, 1, 2]);
});

Deno.test("searches that come together share one comparison of what was seen", async () => {
  const reports = new Reports();
  let lookups = 0;
  const lookUp = async (textNos) => {
    // On a busy gateway there is always something new.
    reports.addSeen(++lookups, { signature: 1, confNos: [] });
    await pause(0);
    return new Map(textNos.map((textNo) => [textNo, { signature: 0, confNos: [] }]));
  };
  reports.addSeen(0, null);
  reports.compareSeen(lookUp);
  await pause(0);
  await times(100, () => reports.compareSeen(lookUp));
  assert.deepEqual([lookups, reports.texts.changed()], [2, [1]]);
});

Deno.test("a report stays until its check is done, and one made meanwhile comes again, last", async () => {
  const { texts } = new Reports();
  texts.add(1);
  texts.add(2, false);
  await assert.rejects(texts.handle(2, () => Promise.reject(new Error("Cut."))));
  await texts.handle(1, () => texts.add(1, false));
  assert.deepEqual(texts.changed(), [1]);
  const checked = [];
  while (!texts.isEmpty) await texts.handle(1, (textNos) => checked.push(...textNos));
  assert.deepEqual(checked, [2, 1]);
});

komTest("statuses that tell nothing new cost the crawler no call", WATCHED, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const open = await writeWithAux(bo, conf, "Hö\n", LONG_HEADERS);
  const letters = await times(2, (at) => bo.write("Hö\n", { to: [[asa, bo][at].persNo] }));
  await startIndexed(world);
  world.relay.sent = "";
  await find(await world.session(asa), {});
  await crawl(world, 0);
  // The search asks for each status, and again for the one that it has cut down.
  assert.deepEqual(world.relay.calls(90).map((args) => parseInt(args)).sort(), [
    open,
    open,
    ...letters,
  ]);
});

komTest("reports of changes do not make the crawler try a wrong password again", {
  ...WATCHED,
}, async (world) => {
  const { bo, conf } = await world.cast();
  world.indexer = await world.actor("Indexer");
  await startIndexed(world);
  await Deno.writeTextFile(world.indexing.indexAs[0].passwordFile, "fel");
  world.relay.dropAll();
  await until(() => /InvalidPassword/.test(world.log));
  const api = await world.session(bo);
  world.relay.sent = "";
  for (const textNo of await times(5, () => bo.write("Hö", { to: [conf] }))) {
    await api.expect(204, "DELETE", `texts/${textNo}`);
  }
  assert.deepEqual(world.relay.calls(76), []);
});

komTest("a restored server's new texts are not taken for those that it lost", {
  ...WATCHED,
}, async (world) => {
  const fill = async (lastTexts) => {
    const { asa, bo, conf } = await world.cast();
    world.indexer = await world.actor("Indexer");
    await times(40, (at) => bo.write(`Hö\nstrå${at}`, { to: [conf] }));
    return {
      asa,
      textNos: await Promise.all(lastTexts.map((text) => bo.write(text, { to: [conf] }))),
    };
  };
  await fill(["azqzqzq", ...Array(20).fill("bzqzqzq")]);
  await startIndexed(world);
  const { boot_time } = await world.indexer.call("get-boottime-info");
  await until(async () => await world.indexer.call("get-time") > boot_time);
  // The crawler's connection goes silent, so it does not notice that its server is gone.
  world.relay.strand([[...world.relay.sockets].at(-1)]);
  world.lyskomd = world.relay.target = await startLyskomd(IN_MEMORY.lyskomd);
  world.keep({ close: world.lyskomd.stop });
  const { asa, textNos } = await fill(["czqzqzq"]);

  const api = await world.session(asa);
  assert.deepEqual(await find(api, { q: "czqzqzq" }), textNos);
  assert.deepEqual(await find(api, { q: "azqzqzq" }), []);
  await crawl(world, 0);
  assert.deepEqual(await watch(world, api, { q: "czqzqzq" }), { found: textNos, fetched: textNos });
  assert.doesNotMatch(storedBytes(world), /[ab]zqzqzq/);
});

komTest("a WebSocket's call for a status is answered on a server with an index", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const textNo = await bo.write("a\nb", { to: [conf] });
  await startIndexed(world);
  const { ask } = await (await world.session(asa)).socket();
  assert.match(JSON.stringify(await ask(`90 ${textNo}`)), new RegExp(` 0 ${conf} 6 1 `));
});
