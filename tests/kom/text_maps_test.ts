import * as fc from "fast-check";
import assert from "node:assert/strict";
import { takeFromMap, walkMap } from "../../lib/kom/text_maps.ts";
import { check } from "../support/arbitraries.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("a walk gives a map's texts once each, both ways, across gaps", async (world) => {
  const bo = await world.actor("Bo");
  const conf_no = await bo.createConference("Kitchen");
  const owners = [{ conf_no }, { pers_no: bo.persNo }];
  for (const owner of owners) {
    for (const newestFirst of [false, true]) {
      const { texts, isLast } = await takeFromMap(bo, owner, 5, { newestFirst });
      assert.deepEqual([texts, isLast], [[], true]);
    }
  }
  const written = await times(1500, () => bo.write("", { to: [conf_no] }));
  const isDeleted = (no) => no < 4 || no > 1490 || no > 300 && no < 900 || no % 7 === 0;
  await Promise.all(
    written.filter(isDeleted).map((text_no) => bo.call("delete-text", { text_no })),
  );
  const existing = written.filter((no) => !isDeleted(no));
  const numbersOf = ({ texts }) => texts.map(({ text_no }) => text_no);
  const walks = fc.record({
    newestFirst: fc.boolean(),
    from: fc.integer({ min: 1, max: 1600 }),
    widest: fc.integer({ min: 1, max: 8 }),
  }, { requiredKeys: [] });
  const counts = fc.integer({ min: 1, max: 900 });
  await check(
    fc.asyncProperty(fc.constantFrom(...owners), walks, counts, async (owner, walk, count) => {
      const expected = walk.newestFirst
        ? existing.filter((no) => no < (walk.from ?? Infinity)).reverse()
        : existing.filter((no) => no >= (walk.from ?? 1));
      const first = await takeFromMap(bo, owner, count, walk);
      assert.deepEqual(numbersOf(first), expected.slice(0, count));
      const rest = first.isLast
        ? []
        : await Array.fromAsync(walkMap(bo, owner, { ...walk, from: first.next }));
      assert.deepEqual(rest.flatMap(numbersOf), expected.slice(count));
    }),
    100,
  );
  const firstWanted = (localNo) => Math.ceil(localNo / 100) * 100;
  const parts = await Array.fromAsync(walkMap(bo, { conf_no }, { count: 2, firstWanted }));
  assert.deepEqual(parts.flatMap(numbersOf), existing.filter((no) => no % 100 === 0));
});
