import * as fc from "fast-check";
import assert from "node:assert/strict";
import { check } from "../support/arbitraries.ts";
import { link, startDelayingRelay, tangles } from "../support/reading.ts";
import { startCountingRelay } from "../support/relay.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const sorted = (numbers) => numbers.toSorted((one, other) => one - other);

async function recipientsOf(actor, text_no) {
  const { misc_info } = await actor.call("get-text-stat", { text_no });
  return misc_info.filter(({ type }) => /recpt/.test(type)).map(({ type, value }) =>
    `${type} ${value}`
  );
}

komTest("a tree gains and loses a recipient, and what is refused is reported", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const root = await asa.write("a", { to: [conf] });
  const his = await bo.write("a", { to: [conf], commentTo: root });
  const below = await asa.write("a", { to: [conf], commentTo: his });
  const footnote = await asa.write("a", { to: [3], footnoteTo: root });
  await asa.call("add-comment", { text_no: root, parent: below });
  const path = (confNo, textNo = root) => `texts/${textNo}/recipients/${confNo}?tree=true`;

  for (const _again of range(2)) {
    const added = await api.expect(200, "PUT", path(4), { type: "cc" });
    assert.deepEqual([sorted(added.done), added.refused, added.remaining], [range(4, 1), [], []]);
  }
  const removed = await api.expect(200, "DELETE", path(conf));
  assert.deepEqual([sorted(removed.done), removed.refused], [[root, below, footnote], [
    { text_no: his, error_code: 12, error_msg: "PermissionDenied" },
  ]]);
  assert.deepEqual(await times(4, (at) => recipientsOf(bo, at + 1)), [
    ["cc-recpt 4"],
    [`recpt ${conf}`, "cc-recpt 4"],
    ["cc-recpt 4"],
    ["recpt 3", "cc-recpt 4"],
  ]);
  for (const method of ["PUT", "DELETE"]) {
    await api.refused(404, "UndefinedConference", method, path(999));
    await api.refused(404, "NoSuchText", method, path(4, 99));
  }
});

komTest("the walk goes on below a text that it has made unreadable", async (world) => {
  const { asa, bo, api } = await world.cast();
  const own = await asa.createConference("Own");
  for (const parent of range(3)) await bo.write("a", { to: [own], commentTo: parent });
  const { done } = await api.expect(200, "DELETE", `texts/1/recipients/${own}?tree=true`);
  assert.deepEqual(done, [1, 2, 3]);
  await api.expect(404, "GET", "texts/1");
});

komTest("a large tree takes a round trip a level, and says where to go on", {
  relay: startCountingRelay,
}, async (world) => {
  const { asa, conf, api } = await world.cast();
  // Each text has five comments, which makes four levels.
  await times(156, (at) => asa.write("a", { to: [conf], commentTo: Math.ceil(at / 5) }));
  const before = world.relay.rounds;
  const whole = await api.expect(200, "PUT", "texts/1/recipients/3?tree=true");
  assert.deepEqual([whole.done.length, world.relay.rounds - before], [156, 4]);

  const [roots, done] = [[1], []];
  for (const root of roots) {
    const part = await api.expect(
      200,
      "DELETE",
      `texts/${root}/recipients/${conf}?tree=true&limit=20`,
    );
    assert.ok(part.done.length <= 20);
    done.push(...part.done);
    roots.push(...part.remaining);
  }
  assert.deepEqual(sorted(done), range(156, 1));
  assert.equal((await asa.call("get-conf-stat", { conf_no: conf })).first_local_no, 157);
});

komTest("a tree that is too deep for the time says where to go on", {
  relay: startDelayingRelay,
}, async (world) => {
  const { asa, conf, api } = await world.cast();
  await times(100, (at) => asa.write("a", { to: [conf], commentTo: at }));
  world.relay.delay = 100;
  const { done, remaining } = await world.withTimeouts(
    { requestTimeout: 6 },
    () => api.expect(200, "PUT", "texts/1/recipients/3?tree=true"),
  );
  assert.deepEqual([done, remaining], [range(done.length, 1), [done.length + 1]]);
});

komTest(
  "a tree's pages change each text below the first once, however it is linked",
  async (world) => {
    const { asa, conf, api } = await world.cast();
    await check(
      fc.asyncProperty(tangles(12), fc.integer({ min: 1, max: 4 }), async (pairs, limit) => {
        const textNos = await times(12, () => asa.write("a", { to: [conf] }));
        const links = await link(asa, textNos, pairs);
        const below = new Set([textNos[0]]);
        for (const at of below) {
          for (const [comment, parent] of links) if (parent === at) below.add(comment);
        }
        const done = [];
        for (let cursor = ""; cursor !== null && done.length <= 12;) {
          const path = `texts/${textNos[0]}/recipients/3?tree=true&limit=${limit}&cursor=${cursor}`;
          const page = await api.expect(200, "PUT", path);
          done.push(...page.done);
          cursor = page.next;
        }
        assert.deepEqual(sorted(done), sorted([...below]));
      }),
      60,
    );
  },
);
