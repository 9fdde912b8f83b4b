import * as fc from "fast-check";
import assert from "node:assert/strict";
import { check } from "../support/arbitraries.ts";
import { allPages, link, numbersOf, tangles } from "../support/reading.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const UNREAD = "persons/current/unread-texts?";

const markRead = (api, text_nos) => api.expect(204, "POST", "texts/read-markings", { text_nos });

const subjectsOf = ({ texts }) => texts.map(({ subject }) => subject).join(" ");

function isBelow(links, textNo, top) {
  const above = new Set([textNo]);
  for (const at of above) {
    for (const [comment, parent] of links) if (comment === at) above.add(parent);
  }
  return above.has(top);
}

komTest("pages add up to one large page, parents first, whatever is marked", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const confs = [conf, await bo.createConference("High"), await bo.createConference("Low"), 4];
  await asa.join(confs[1], 200);
  await asa.join(confs[2], 50);
  const COUNT = 14;
  const texts = fc.array(
    fc.record({
      to: fc.uniqueArray(fc.constantFrom(...confs), { minLength: 1, maxLength: 2 }),
      isRead: fc.nat(5).map((roll) => roll === 0),
    }),
    { minLength: COUNT, maxLength: COUNT },
  );
  const limits = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1 });
  const marks = fc.array(fc.boolean(), { minLength: COUNT, maxLength: COUNT });
  const seen = { cycles: 0, parentsMovedUp: 0 };
  await check(
    fc.asyncProperty(texts, tangles(COUNT), limits, marks, async (texts, pairs, limits, marks) => {
      const textNos = await Promise.all(texts.map(({ to }) => bo.write("a", { to })));
      const links = await link(bo, textNos, pairs);
      try {
        await markRead(api, textNos.filter((_, at) => texts[at].isRead));
        const unread = textNos.filter((_, at) => !texts[at].isRead && String(texts[at].to) !== "4");
        const order = numbersOf((await api.get(`${UNREAD}limit=1000`)).texts);
        assert.deepEqual(order.toSorted((a, b) => a - b), unread);

        const live = links.filter((pair) => pair.every((textNo) => unread.includes(textNo)));
        for (const [comment, parent] of live) {
          if (order.indexOf(parent) < order.indexOf(comment)) {
            if (parent > comment) seen.parentsMovedUp++;
          } else {
            assert.ok(isBelow(live, parent, comment), `${comment} came before ${parent}`);
            seen.cycles++;
          }
        }

        for (const isMarked of [() => false, (textNo) => marks[textNo - textNos[0]], () => true]) {
          const pages = await allPages(
            api,
            UNREAD,
            (page) => limits[page % limits.length],
            ({ texts }) => markRead(api, numbersOf(texts).filter(isMarked)),
          );
          assert.deepEqual(numbersOf(pages.texts), order);
          await api.expect(204, "POST", "texts/read-markings", { text_nos: unread, read: false });
        }

        const withoutCursor = [];
        for (let page = 0, given; given?.length !== 0; page++) {
          const ask = async () =>
            numbersOf((await api.get(`${UNREAD}limit=${limits[page % limits.length]}`)).texts);
          given = await ask();
          if (page % 3 === 1) assert.deepEqual(await ask(), given);
          withoutCursor.push(...given);
          await markRead(api, given);
        }
        assert.deepEqual(withoutCursor, order);
      } finally {
        await markRead(api, textNos);
      }
    }),
    40,
  );
  assert.ok(seen.cycles > 5 && seen.parentsMovedUp > 5, JSON.stringify(seen));
});

komTest("a thread is read from its oldest unread ancestor, in any conference", async (world) => {
  const { asa, bo, conf: low, api } = await world.cast();
  const high = await bo.createConference("High");
  await asa.join(high, 200);
  const write = (subject, to, commentTo) => bo.write(`${subject}\n`, { to: [to], commentTo });
  await write("other", low);
  const a = await write("a", low);
  await write("b", high);
  await write("a11", high, await write("a1", low, a));
  await write("c", high);
  assert.equal(subjectsOf(await api.get(UNREAD)), "b a a1 a11 c other");
  assert.equal(subjectsOf(await allPages(api, `${UNREAD}conf_no=${high}`, 1)), "b a11 c");
  await asa.join(low, 100, { passive: 1 });
  assert.equal(subjectsOf(await api.get(`${UNREAD}conf_no=${low}`)), "other a a1");
  await api.refused(400, "NotMember", "GET", `${UNREAD}conf_no=4`);
});

komTest("parents come first in a long chain that was linked backwards", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNos = await times(300, () => bo.write("", { to: [conf] }));
  await link(bo, textNos, range(299).map((at) => [at, at + 1]));
  assert.deepEqual(numbersOf((await allPages(api, UNREAD, 70)).texts), textNos.toReversed());
  await link(bo, textNos, [[299, 0]]);
  const inCycle = numbersOf((await allPages(api, UNREAD, 70)).texts);
  assert.deepEqual(inCycle, [299, ...range(298, 1).reverse(), 300]);
});

komTest("a cursor outlasts deletions, new texts, its conference and its session", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [middle, last] = [await bo.createConference("Middle"), await bo.createConference("Last")];
  await asa.join(middle);
  await asa.join(last);
  const write = (subject, to, commentTo) => bo.write(`${subject}\n`, { to: [to], commentTo });
  await write("first", conf);
  const a = await write("a", middle);
  const a1 = await write("a1", middle, a);
  await write("b", middle);
  await write("a2", middle, a);
  await write("last", last);
  const { next } = await api.get(`${UNREAD}limit=2`);
  const other = await world.session(asa);
  const rest = async () => subjectsOf(await other.get(`${UNREAD}cursor=${next}`));
  assert.equal(await rest(), "a1 a2 b last");
  await Promise.all([a, a1].map((text_no) => bo.call("delete-text", { text_no })));
  await write("would come before its parent", last, await write("new", conf));
  await api.expect(201, "PUT", "persons/current/memberships/3", { where: 0 });
  assert.equal(await rest(), "a2 b last");
  for (const left of [3, middle]) {
    await api.expect(204, "DELETE", `persons/current/memberships/${left}`);
  }
  assert.equal(await rest(), "last");
});

komTest("a bad or foreign cursor is a 400 that names it", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await times(3, (commentTo) => bo.write("a", { to: [conf], commentTo }));
  const { next } = await api.get(`${UNREAD}limit=1`);
  const inThread = (await api.get("texts/1/thread?limit=1")).next;
  const refused = (client, path) => client.refused(400, /^Invalid "cursor"/, "GET", path);
  const changed = next.slice(0, 6) + (next[6] === "A" ? "B" : "A") + next.slice(7);
  for (const bad of ["x", "null", "åäö", next.slice(0, -4), `${next}!`, changed, inThread]) {
    await refused(api, `${UNREAD}cursor=${bad}`);
  }
  await api.refused(400, /"cursor".*7600/, "GET", `${UNREAD}cursor=${"A".repeat(7601)}`);
  await refused(api, `${UNREAD}cursor=${next}&conf_no=${conf}`);
  await refused(api, `texts/1/thread?cursor=${next}`);
  await refused(api, `texts/2/thread?cursor=${inThread}`);
  await refused(await world.session(bo), `${UNREAD}cursor=${next}`);
  assert.deepEqual(numbersOf((await api.get(`${UNREAD}cursor=${next}%0A`)).texts), [2, 3]);

  // Anyone can compute the checksum, so what it covers is input too.
  const number = fc.oneof({ weight: 30, arbitrary: fc.nat(3) }, fc.constantFrom(conf, 2 ** 31 - 1));
  const statuses = new Set();
  await check(
    fc.asyncProperty(fc.array(number, { maxLength: 40, size: "max" }), async (numbers) => {
      for (const [path, job] of [[UNREAD, "unread all"], ["texts/1/thread?", "thread 1"]]) {
        const cursor = world.services.store.upstreams.get("kom").cursors.write(
          { login: asa },
          job,
          numbers,
        );
        statuses.add(
          (await api.request("GET", `${path}cursor=${cursor}`)).status,
        );
      }
    }),
  );
  assert.ok(statuses.has(200) && Math.max(...statuses) < 500, String([...statuses]));

  const { host, port } = world.lyskomd;
  world.startGateway({ servers: [{ id: "other", host, port }] });
  await refused(await (await world.api("other").connect()).login(asa), `${UNREAD}cursor=${next}`);
});

komTest("a cursor stays bounded however far ahead comments lead", async (world) => {
  const { bo, conf, api } = await world.cast();
  // Every second text is in one thread, which branches 100 ways.
  const inThread = (index) => index % 2 === 0 && index > 0;
  await times(4400, (index) =>
    bo.write("", {
      to: [conf],
      commentTo: inThread(index) ? 2 * Math.floor((index / 2 - 1) / 100) + 1 : 0,
    }));
  const unmarked = await allPages(api, UNREAD, 1000);
  const marked = await allPages(api, UNREAD, 333, ({ texts }) => markRead(api, numbersOf(texts)));
  const order = numbersOf(unmarked.texts);
  assert.deepEqual(order.slice(0, 4), [1, 3, 203, 205]);
  assert.deepEqual(order.toSorted((a, b) => a - b), range(4400, 1));
  assert.deepEqual(numbersOf(marked.texts), order);
  assert.ok(Math.max(...marked.map(({ next }) => next?.length ?? 0)) < 4000);
});

komTest("parents come first, however many scattered ones are moved up", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const high = await bo.createConference("High");
  await asa.join(high, 200);
  await times(6000, () => bo.write("", { to: [conf] }));
  await times(3000, (index) => bo.write("", { to: [high], commentTo: 2 * index + 1 }));
  const order = numbersOf((await allPages(api, UNREAD, 1000)).texts);
  assert.deepEqual(order.slice(0, 6000), range(3000).flatMap((at) => [2 * at + 1, 6001 + at]));
  assert.deepEqual(order.toSorted((a, b) => a - b), range(9000, 1));
});

komTest("a page that runs out of memory or bytes ends early, and the next goes on", {
  options: { memoryBudget: 8 * 2 ** 20 },
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const high = await bo.createConference("High");
  await asa.join(high, 200);
  await times(1500, (commentTo) => bo.write("", { to: [conf], commentTo }));
  await bo.write("", { to: [high], commentTo: 1500 });
  await times(20, (at) => bo.write("x".repeat(100_000), { to: [conf], commentTo: 1501 + at }));
  const pages = await allPages(api, UNREAD, 1000);
  assert.deepEqual([pages[0].texts, pages[0].has_more], [[], true]);
  assert.deepEqual(numbersOf(pages.texts), range(1521, 1));
});

komTest("a page costs no more calls with much unread behind it", { relay: true }, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(3000, () => bo.write("", { to: [conf] }));
  const { next } = await api.get(`${UNREAD}limit=1000`);
  world.relay.sent = "";
  await api.get(`${UNREAD}limit=5&cursor=${next}`);
  assert.deepEqual([world.relay.calls(103), world.relay.calls(90).length], [[`${conf} 1001 6`], 6]);
});
