import assert from "node:assert/strict";
import { newText } from "../support/api.ts";
import { cutLinks, keptTest, startKeepingProcess } from "../support/keeping.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const stored = async (actor) => await actor.call("first-unused-text-no") - 1;
const post = (api, status, text, key = "one") =>
  api.expect(status, "POST", "texts/", text, { "Idempotency-Key": key });
const creations = ({ relay }) => relay.calls("8[67]").length;

/** Has `action` happen the moment that the next text is on its way to the server. */
function atCreation(world, action) {
  const before = creations(world);
  world.relay.onSend = () => {
    if (creations(world) === before) return;
    world.relay.onSend = undefined;
    action();
  };
}

keptTest(
  "a post whose reply is lost with the link is found again, among later texts",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    const earlier = await post(api, 201, text, "twin");
    atCreation(world, () => world.relay.cutAfter = 0);
    await post(api, 502, text);
    await times(300, () => asa.write("Subject\nBodx", { to: [conf] }));
    const before = await stored(bo);
    assert.deepEqual(
      await times(3, () => post(api, 201, text)),
      Array(3).fill({ text_no: earlier.text_no + 1 }),
    );
    assert.equal(await stored(bo), before);
  },
);

keptTest(
  "a post that never reached the server is stored by its retry, though it has a twin",
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    atCreation(world, () => (world.relay.strand(), world.relay.dropAll()));
    await post(api, 502, text);
    assert.deepEqual([await post(api, 201, text, "twin"), await post(api, 201, text)], [{
      text_no: 1,
    }, { text_no: 2 }]);
    await cutLinks(world, api);
    await world.restartGateway([api]);
    assert.deepEqual(await post(api, 201, text), { text_no: 2 });
    await post(api, 422, newText());
    assert.equal(await stored(bo), 2);
  },
);

keptTest("an anonymous post that its author cannot read is never stored twice", async (world) => {
  const { bo, api } = await world.cast();
  const text = newText({ to: [bo.persNo], anonymous: true });
  atCreation(world, () => world.relay.cutAfter = 0);
  await post(api, 502, text);
  await post(api, 409, text);
  assert.equal(await stored(bo), 1);
});

komTest(
  "a post is stored once though the gateway is killed before the reply",
  { relay: true },
  async (world) => {
    const gateway = await startKeepingProcess(world, world.relay);
    const { bo, conf, api } = await world.cast();
    const text = newText({ to: [conf] });
    let release;
    atCreation(world, () => release = world.relay.hold());
    const posting = assert.rejects(post(api, 201, text), TypeError);
    await until(async () => await stored(bo) === 1);
    await gateway.killAndStart();
    await posting;
    release();
    assert.deepEqual([await post(api, 201, text), await stored(bo)], [{ text_no: 1 }, 1]);
  },
);
