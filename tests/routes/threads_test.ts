import * as fc from "fast-check";
import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { check } from "../support/arbitraries.ts";
import { allPages, link, numbersOf, startDelayingRelay, tangles } from "../support/reading.ts";
import { startCountingRelay } from "../support/relay.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const outline = (
  { texts, has_more },
) => [texts.map(({ subject, depth }) => `${subject}${depth}`).join(" "), has_more];

const levelsOf = ({ texts }) => texts.map(({ text_no, depth }) => [text_no, depth]);

function depthFirst(top, links) {
  const depths = new Map();
  const visit = (textNo, depth) => {
    depths.set(textNo, depth);
    for (const [comment, parent] of links) {
      if (parent === textNo && !depths.has(comment)) visit(comment, depth + 1);
    }
  };
  visit(top, 0);
  return [...depths];
}

komTest("a thread goes depth first, footnotes before comments, each text once", async (world) => {
  const { bo, conf, api } = await world.cast();
  const write = (subject, links) => bo.write(`${subject}\nBody`, { to: [conf], ...links });
  const a = await write("a");
  const b = await write("b", { commentTo: a });
  const c = await write("c", { commentTo: a });
  const d = await write("d", { commentTo: b });
  await write("f", { footnoteTo: a });
  await bo.call("add-comment", { text_no: d, parent: c });
  const hidden = await write("hidden", { to: [bo.persNo], commentTo: c });
  const below = await write("g", { commentTo: hidden });

  const thread = await api.get(`texts/${a}/thread`);
  assert.deepEqual(outline(thread), ["a0 f1 b1 d2 c1", false]);
  assert.deepEqual(thread.texts[0], { ...await api.get(`texts/${a}`), depth: 0 });
  assert.deepEqual(outline(await api.get(`texts/${a}/thread?limit=4`)), ["a0 f1 b1 d2", true]);
  assert.deepEqual(outline(await api.get(`texts/${a}/thread?limit=5`)), ["a0 f1 b1 d2 c1", false]);
  assert.deepEqual(outline(await api.get(`texts/${b}/thread`)), ["b0 d1", false]);
  assert.deepEqual(await api.get(`texts/${d}/thread?root=true`), thread);
  assert.deepEqual(outline(await api.get(`texts/${below}/thread?root=true`)), ["g0", false]);
  await api.refused(404, "NoSuchText", "GET", `texts/${hidden}/thread`);

  await bo.call("add-comment", { text_no: a, parent: d });
  assert.deepEqual(outline(await api.get(`texts/${a}/thread`)), ["a0 f1 b1 d2 c1", false]);
  assert.deepEqual(outline(await api.get(`texts/${d}/thread?root=true`)), [
    "a0 f1 b1 d2 c1",
    false,
  ]);
});

komTest("a thread of 5,000 levels ends within its limit", { relay: true }, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(5000, (index) => bo.write("a\nb", { to: [conf], commentTo: index }));
  const thread = await api.get("texts/1/thread");
  assert.deepEqual([thread.texts.map(({ depth }) => depth), thread.has_more], [range(200), true]);
  assert.ok(world.relay.calls(90).length < 1000);
  let page = await api.get("texts/5000/thread?root=true&limit=2");
  while (page.above) page = await api.get(`texts/5000/thread?limit=2&cursor=${page.above}`);
  assert.deepEqual(numbersOf(page.texts), [1, 2]);
});

komTest("a thread of huge texts ends early, and says that there is more", {
  options: { memoryBudget: 256 * 2 ** 20 },
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(140, (index) => bo.write("x".repeat(131_072), { to: [conf], commentTo: index }));
  const pages = await allPages(api, "texts/1/thread?", 200);
  assert.deepEqual(pages.map(({ texts, has_more }) => [texts.length, has_more]), [[128, true], [
    12,
    false,
  ]]);
  assert.deepEqual(levelsOf(pages), range(140).map((depth) => [depth + 1, depth]));
});

komTest(
  "a thread's pages add up to a plain depth-first walk, however it is linked",
  async (world) => {
    const { bo, conf, api } = await world.cast();
    await check(
      fc.asyncProperty(tangles(12), fc.integer({ min: 1, max: 4 }), async (pairs, limit) => {
        const textNos = await times(12, () => bo.write("a", { to: [conf] }));
        const links = await link(bo, textNos, pairs);
        const pages = await allPages(api, `texts/${textNos[0]}/thread?`, limit);
        assert.deepEqual(levelsOf(pages), depthFirst(textNos[0], links));
      }),
      60,
    );
  },
);

komTest("a thread with more forks than a cursor holds is paged whole", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  // A chain with a side comment at each level. One text in it has an outside first parent.
  await times(1000, (at) => bo.write("", { to: [conf], commentTo: at === 50 ? 0 : at }));
  const outside = await bo.write("", { to: [conf] });
  for (const parent of [outside, 50]) await bo.call("add-comment", { text_no: 51, parent });
  const sides = await times(1000, (at) => bo.write("", { to: [conf], commentTo: at + 1 }));
  const pages = await allPages(api, "texts/1/thread?", 450);
  assert.deepEqual(levelsOf(pages), [
    ...range(1000).map((depth) => [depth + 1, depth]),
    ...sides.map((textNo, at) => [textNo, at + 1]).reverse(),
  ]);
  assert.ok(pages[1].next.length < 1200);
  await bo.call("delete-text", { text_no: 300 });
  const path = `texts/1/thread?limit=5000&cursor=${pages[1].next}`;
  assert.deepEqual(
    numbersOf((await (await world.session(asa)).get(path)).texts),
    numbersOf(pages.texts.slice(900)).filter((textNo) => textNo !== sides[299]),
  );
  await (await world.session(bo)).refused(400, /^Invalid "cursor"/, "GET", path);
  await (await world.startGateway().session(asa)).refused(409, /from the start/, "GET", path);
});

komTest("a thread where every text has two parents is paged whole", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNos = await times(2500, (commentTo) => bo.write("", { to: [conf], commentTo }));
  await link(bo, textNos, range(2498).map((at) => [at + 2, at]));
  const pages = await allPages(api, "texts/1/thread?", 1200);
  assert.deepEqual(numbersOf(pages.texts), textNos);
});

komTest(
  "a thread with over a thousand joins and cycles is paged as a plain walk",
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const COUNT = 1500;
    let seed = 19;
    const random = () => (seed = seed * 48_271 % 2_147_483_647) % COUNT;
    for (const at of range(2)) {
      const pairs = range(3 * COUNT).map(() => [random(), random()]);
      // In the second graph, every text's first parent is outside the thread.
      const outside = await times(COUNT / 50, () => bo.write("", { to: [conf] }));
      const textNos = await times(
        COUNT,
        (index) => bo.write("", { to: [conf], commentTo: at && outside[index % outside.length] }),
      );
      const links = await link(bo, textNos, pairs);
      const top = links[0][1];
      const expected = depthFirst(top, links);
      assert.ok(expected.length > 1200, `${expected.length} texts`);
      const pages = await allPages(
        api,
        `texts/${top}/thread?`,
        (page) => [1, 7, 400][page % 3],
        (_, page) => assert.ok(page < 50),
      );
      assert.deepEqual(levelsOf(pages), expected);
    }
  },
);

komTest("a deletion between pages costs a thread no other text", async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(6, (at) => bo.write("", { to: [conf], commentTo: at && 1 }));
  const { next } = await api.get("texts/1/thread?limit=3");
  const rest = async () => numbersOf((await api.get(`texts/1/thread?cursor=${next}`)).texts);
  await bo.call("delete-text", { text_no: 2 });
  assert.deepEqual(await rest(), [4, 5, 6]);
  await bo.call("delete-text", { text_no: 4 });
  assert.deepEqual(await rest(), [5, 6]);
});

komTest("the root of a deep thread in one conference takes few round trips", {
  relay: startCountingRelay,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(2000, (commentTo) => bo.write("", { to: [conf], commentTo }));
  const pages = [await api.get("texts/2000/thread?root=true&limit=2")];
  while (pages[0].above) {
    pages.unshift(await api.get(`texts/2000/thread?limit=2&cursor=${pages[0].above}`));
  }
  assert.deepEqual(levelsOf(pages[0]), [[1, 0], [2, 1]]);
  assert.ok(world.relay.rounds < 60 * pages.length, `${world.relay.rounds} round trips`);
});

komTest("a thread too deep for the time gives what was reached, and goes on both ways", {
  relay: startDelayingRelay,
}, async (world) => {
  const { bo, api } = await world.cast();
  // No two are neighbours in a conference, so each level takes a round trip.
  const confs = await times(120, (at) => bo.createConference(`Conference ${at}`));
  await times(120, (commentTo) => bo.write("", { to: [confs[commentTo]], commentTo }));
  world.relay.delay = 20;
  const hurried = (path) => world.withTimeouts({ requestTimeout: 4 }, () => api.get(path));
  let page = await hurried("texts/120/thread?root=true");
  const [{ text_no, depth }] = page.texts;
  assert.ok(text_no > 1 && text_no < 120 && depth === 0 && page.has_more && page.above);
  while (page.above) page = await api.get(`texts/120/thread?limit=1&cursor=${page.above}`);
  assert.deepEqual(levelsOf(page), [[1, 0]]);
  const down = await allPages({ get: hurried }, "texts/1/thread?", 200);
  assert.ok(down.length > 1);
  assert.deepEqual(levelsOf(down), range(120).map((depth) => [depth + 1, depth]));
});

komTest("a comment's recipients follow the conventions", async (world) => {
  const { bo, conf, api } = await world.cast();
  const cia = await world.actor("Cia");
  const proposed = async (textNo) =>
    (await api.get(`texts/${textNo}/comment-recipients`)).recipient_list.map(({ type, recpt }) =>
      `${type} ${recpt.name}`
    );

  const copied = await bo.write("a", { to: [conf] });
  await bo.call("add-recipient", { text_no: copied, conf_no: 3, recpt_type: "cc-recpt" });
  assert.deepEqual(await proposed(copied), ["to Kitchen"]);

  const news = await bo.createConference("News", { original: 1 });
  await bo.call("set-super-conf", { conf_no: news, super_conf: conf });
  assert.deepEqual(await proposed(await bo.write("a", { to: [news, conf] })), ["to Kitchen"]);

  const visiting = await cia.write("a", { to: [conf] });
  assert.deepEqual(await proposed(visiting), ["to Kitchen", "to Cia"]);
  await cia.join(conf, 100, { passive: 1 });
  assert.deepEqual(await proposed(visiting), ["to Kitchen", "to Cia"]);
  const wish = (data, old) =>
    cia.call("modify-conf-info", {
      conf_no: cia.persNo,
      delete: old,
      add: [encodeAuxItem({ tag: 33, data }, "")],
    });
  await wish("3 1", []);
  assert.deepEqual(await proposed(visiting), ["to Kitchen", "cc Notices"]);
  await wish("0", [1]);
  assert.deepEqual(await proposed(visiting), ["to Kitchen"]);

  assert.deepEqual(await proposed(await api.post({ to: [conf], anonymous: true })), ["to Kitchen"]);
});
