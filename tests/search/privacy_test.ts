import assert from "node:assert/strict";
import { MAX_TEXTS_EXAMINED } from "../../lib/search/page.ts";
import { confType, membershipType } from "../../lib/protocol/types.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { find, IN_MEMORY, numbersOf, pagesOf, startIndexed, watch } from "./support.ts";

komTest("what the indexer can read and the viewer cannot is not even asked for", {
  relay: true,
}, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const { persNo: pers_no } = world.indexer = await world.actor("Indexer");
  const closing = await bo.createConference("Closing");
  const seen = await bo.write("Hemlig\n", { to: [conf] });
  await bo.write("Hemlig\n", { to: [pers_no] });
  await bo.write("Hemlig\n", { to: [closing] });
  for (const secret of [0, 1]) {
    const conf_no = await bo.createConference(`Closed ${secret}`, { rd_prot: 1, secret });
    await bo.call("add-member", {
      conf_no,
      pers_no,
      priority: 1,
      where: 0,
      type: membershipType.none,
    });
    await bo.write("Hemlig\n", { to: [conf_no] });
  }
  await startIndexed(world);
  await bo.call("set-conf-type", { conf_no: closing, type: { ...confType.none, rd_prot: 1 } });

  assert.equal((await find(await world.session(bo), { q: "hemlig" })).length, 5);
  const api = await world.session(asa);
  for (const filter of [{}, { author: bo.persNo }]) {
    assert.deepEqual(await watch(world, api, { q: "hemlig", ...filter }), {
      found: [seen],
      fetched: [seen],
    });
  }
  assert.deepEqual(await watch(world, api, { q: "hemlig", conf_no: closing }), {
    found: [],
    fetched: [seen],
  });
});

komTest("pages look the same whether or not hidden texts match", IN_MEMORY, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const closed = await bo.createConference("Closed", { rd_prot: 1 });
  const hidden = [];
  const visible = [];
  for (const count of [3, MAX_TEXTS_EXAMINED + 1, 3]) {
    hidden.push(...await times(count, () => bo.write("Uppköp\n", { to: [conf, closed] })));
    visible.unshift(await bo.write("Uppköp väder\n", { to: [conf] }));
  }
  await startIndexed(world);
  // The index goes on believing that these are in the open conference.
  await Promise.all(hidden.map((text_no) => bo.call("sub-recipient", { text_no, conf_no: conf })));

  const api = await world.session(asa);
  const shapeOf = async (query) =>
    (await pagesOf(api, query)).map((page) => [numbersOf(page), page.next?.length]);
  assert.deepEqual(await shapeOf({ q: "väder", limit: 3 }), [[visible, undefined]]);
  for (const query of [{ limit: 1 }, { limit: 3 }, { limit: 2, order: "oldest" }]) {
    assert.deepEqual(
      await shapeOf({ q: "uppköp", ...query }),
      await shapeOf({ q: "väder", ...query }),
    );
  }
});
