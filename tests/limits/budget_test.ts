import * as fc from "fast-check";
import assert from "node:assert/strict";
import { Budget } from "../../lib/util/budget.ts";
import { check } from "../support/arbitraries.ts";

const MIB = 2 ** 20;

Deno.test("no holder gets more than its share, and all of them no more than the budget", async () => {
  const size = fc.oneof(fc.nat(32 * 1024), fc.nat(MIB), fc.nat(20 * MIB));
  await check(
    fc.property(
      fc.array(fc.tuple(fc.nat(5), fc.nat(9), size), { maxLength: 300, size: "max" }),
      (steps) => {
        const budget = new Budget(32 * MIB);
        const claims = Array.from(
          { length: 6 },
          (_, holder) => Array.from({ length: 10 }, () => budget.claim(holder)),
        );
        for (const [holder, index, bytes] of steps) {
          claims[holder][index].tryResize(bytes);
          const held = claims.map((all) => all.reduce((sum, claim) => sum + claim.size, 0));
          assert.equal(budget.held, held.reduce((a, b) => a + b));
          assert.ok(Math.max(...held) <= 12 * MIB && budget.held <= 32 * MIB + 6 * 64 * 1024);
        }
        for (const claim of claims.flat()) claim.release();
        assert.equal(budget.held, 0);
      },
    ),
  );
});

Deno.test("large claims leave room for small ones, and holders take turns", async () => {
  const budget = new Budget(32 * MIB);
  const take = (holder) => Object.assign(budget.claim(holder), { holder });
  const running = ["a", "b", "c"].map(take);
  for (const claim of running) assert.equal(claim.tryResize(8 * MIB), undefined);
  assert.deepEqual([
    take("a").tryResize(2 * MIB),
    take("d").tryResize(2 * MIB),
    take("a").tryResize(MIB),
  ], ["share", "whole", undefined]);

  const admitted = [];
  const waits = ["d", "d", "e"].map(take).map((claim) =>
    claim.waitFor(4 * MIB, Infinity).then(() => (admitted.push(claim.holder), claim.release()))
  );
  running[1].release();
  await Promise.all(waits);
  assert.deepEqual(admitted, ["d", "e", "d"]);
  await assert.rejects(take("a").waitFor(8 * MIB, 0), { shortage: "share" });
  await assert.rejects(take("f").waitFor(9 * MIB, Infinity), { shortage: "never" });
});

Deno.test("a claim that stops waiting lets the next one in, and gets nothing", async () => {
  const budget = new Budget(32 * MIB);
  budget.claim("a").resize(6 * MIB);
  const [large, small] = [budget.claim("a"), budget.claim("a")];
  const leaving = new AbortController();
  const [left, admitted] = [
    large.waitFor(8 * MIB, Infinity, leaving.signal),
    small.waitFor(MIB, Infinity),
  ];
  assert.equal(small.size, 0);
  leaving.abort();
  await assert.rejects(left, { name: "AbortError" });
  assert.deepEqual([large.size, small.size], [0, MIB]);
  await admitted;
});

Deno.test("a holder keeps one share while it has a claim, however empty that is", () => {
  const budget = new Budget(32 * MIB);
  const empty = budget.claim("a");
  budget.claim("a").release();
  budget.prune();
  budget.claim("a").resize(6 * MIB);
  assert.equal(empty.tryResize(6 * MIB), "share");
});
