import assert from "node:assert/strict";
import { KeyStore } from "../../lib/posting/key_store.ts";
import { newText } from "../support/api.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { stored } from "./support.ts";

const KEY = { "Idempotency-Key": "first" };

komTest("retries at the same moment, and later, store one text", async (world) => {
  const { bo, api } = await world.cast();
  const post = () => api.request("POST", "texts/", newText(), KEY);
  for (const { status, json, headers } of [...await times(10, post), await post()]) {
    assert.deepEqual([status, json, headers.get("location")], [
      201,
      { text_no: 1 },
      "/kom/texts/1",
    ]);
  }
  await api.refused(422, /Idempotency-Key/, "POST", "texts/", newText({ body: "Other" }), KEY);
  await api.refused(400, /"Idempotency-Key"/, "POST", "texts/", newText(), {
    "Idempotency-Key": "x".repeat(256),
  });
  assert.equal(await stored(bo), 1);
});

komTest("a retry after a 504 gets the text that the first attempt stored", {
  relay: true,
}, async (world) => {
  const { bo, api } = await world.cast();
  const release = world.relay.hold();
  await world.withTimeouts(
    { requestTimeout: 1 },
    () => api.expect(504, "POST", "texts/", newText(), KEY),
  );
  const waiting = api.expect(201, "POST", "texts/", newText(), KEY);
  release();
  assert.deepEqual([await waiting, await api.expect(201, "POST", "texts/", newText(), KEY)], [{
    text_no: 1,
  }, { text_no: 1 }]);
  assert.equal(await stored(bo), 1);
});

komTest(
  "a key belongs to one person on every session, and a refusal does not use it up",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const post = async (client) =>
      (await client.expect(201, "POST", "texts/", newText(), KEY)).text_no;
    await api.expect(400, "POST", "texts/", newText({ to: [999] }), KEY);
    assert.equal(await post(api), 1);
    assert.equal(await post(await world.session(asa)), 1);
    assert.equal(await post(await api.login(bo)), 2);
    assert.equal(await post(await api.login(asa)), 1);
  },
);

Deno.test("when memory is full, the person with the most keys loses their oldest", () => {
  const memory = new KeyStore(undefined, { addLasting: assert.fail }, 100_000);
  const key = (owner, number) => ({ owner, secret: `${owner} ${number}` });
  memory.update(key("member", 0), { state: "sent" });
  for (let number = 0; number < 1000; number++) {
    memory.update(key("bot", number), { state: "sent" });
  }
  assert.deepEqual(
    [key("member", 0), key("bot", 0), key("bot", 999)].map((it) => memory.get(it)?.state),
    ["sent", undefined, "sent"],
  );
  memory.close();
});
