import assert from "node:assert/strict";
import { Seal } from "../../lib/storage/seal.ts";

Deno.test("a sealed value opens only whole, with its secret and in its context", () => {
  for (const secret of ["secret", new Uint8Array(32).fill(200)]) {
    const seal = new Seal(secret);
    const sealed = seal.sealBytes("här", Uint8Array.of(1, 2, 3, 4));
    assert.deepEqual([...new Seal(secret).openBytes("här", sealed)], [1, 2, 3, 4]);
    assert.throws(() => new Seal("other").openBytes("här", sealed));
    assert.throws(() => new Seal(new Uint8Array(32).fill(201)).openBytes("här", sealed));
    assert.throws(() => seal.openBytes("där", sealed));
    for (const at of sealed.keys()) {
      assert.throws(() => seal.openBytes("här", Uint8Array.from(sealed).with(at, sealed[at] ^ 1)));
      assert.throws(() => seal.openBytes("här", sealed.subarray(0, at)));
    }
  }
});

Deno.test("sealed JSON does not show its length, or that it is the same twice", () => {
  const seal = new Seal("secret");
  const [short, again, long] = ["å", "å", "a much longer password"].map((text) =>
    seal.seal("state", { text })
  );
  assert.equal(short.length, long.length);
  assert.notDeepEqual(short, again);
  assert.deepEqual(seal.open("state", short), { text: "å" });
});
