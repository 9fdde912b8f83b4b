import assert from "node:assert/strict";
import * as fc from "fast-check";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { check } from "../support/arbitraries.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const spell = (list) => list.map(({ type, recpt }) => `${type} ${recpt.name}`);

/** Posts a comment as proposed, asserts that it lands just there, and returns the proposal. */
async function comment(api, text_no) {
  const { recipient_list } = await api.get(`texts/${text_no}/comment-recipients`);
  const posted = await api.post({ recipient_list, comment_to_list: [{ text_no }] });
  const landed = (await api.get(`textstats/${posted}`)).recipient_list;
  assert.deepEqual(spell(landed).sort(), spell(recipient_list).sort());
  return spell(recipient_list);
}

async function wish(actor, data) {
  const key = { conf_no: actor.persNo };
  const old = (await actor.call("get-conf-stat", key)).aux_items.map(({ aux_no }) => aux_no);
  const add = [encodeAuxItem({ tag: 33, data })];
  await actor.call("modify-conf-info", { ...key, delete: old, add });
}

komTest("a commenter who reads none of the recipients is proposed too", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const textNo = await bo.write("a", { to: [await bo.createConference("Attic")] });
  assert.deepEqual(await comment(api, textNo), ["to Attic", "to Åsa Öberg"]);
  const secret = await bo.createConference("Secret", { secret: 1, rd_prot: 1 });
  for (
    const [data, added] of [
      [`${conf}`, ["to Kitchen"]],
      [`${conf} 15`, ["bcc Kitchen"]],
      ["0", []],
      ["999 1", ["to Åsa Öberg"]],
      [`${65_536 + conf}`, ["to Åsa Öberg"]],
      [`${secret}`, ["to Åsa Öberg"]],
    ]
  ) {
    await wish(asa, data);
    assert.deepEqual(await comment(api, textNo), ["to Attic", ...added], data);
  }

  const cia = await world.actor("Cia");
  const visiting = await cia.write("a", { to: [3] });
  assert.deepEqual(await comment(api, visiting), ["to Notices", "to Cia", "to Åsa Öberg"]);
  await wish(cia, `${conf} 1`);
  assert.deepEqual(await comment(api, visiting), ["to Notices", "cc Kitchen"]);
});

komTest("where only some may write, the proposal names where a comment lands", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [editors, conf_no] = [
    await bo.createConference("Editors"),
    await bo.createConference("News"),
  ];
  await asa.join(conf_no);
  await bo.call("set-permitted-submitters", { conf_no, perm_sub: editors });
  const textNo = await bo.write("a", { to: [conf_no] });
  const letters = ["to Bo Ek", "to Åsa Öberg"];
  const secret = await bo.createConference("Secret", { secret: 1, rd_prot: 1 });
  for (
    const [super_conf, expected] of [
      [bo.persNo, letters],
      [0, letters],
      [conf_no, letters],
      [secret, letters],
      [conf, ["to Kitchen"]],
    ]
  ) {
    await bo.call("set-super-conf", { conf_no, super_conf });
    assert.deepEqual(await comment(api, textNo), expected, `super-conference ${super_conf}`);
  }
  assert.deepEqual(await comment(api, await bo.write("a", { to: [conf_no, conf] })), [
    "to Kitchen",
  ]);
  await asa.join(editors, 100, { passive: 1 });
  assert.deepEqual(await comment(api, textNo), ["to News"]);
  await asa.call("sub-member", { conf_no: editors, pers_no: asa.persNo });
  await bo.call("set-supervisor", { conf_no, admin: conf });
  assert.deepEqual(await comment(api, textNo), ["to News"]);
});

komTest("whatever the rights, a proposal can be posted and lands as it says", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const place = fc.nat(6);
  const settings = fc.record({
    original: fc.nat(1),
    isJoined: fc.boolean(),
    submitters: place,
    superConf: place,
  });
  let serial = 0;
  await check(
    fc.asyncProperty(
      fc.array(settings, { minLength: 4, maxLength: 4 }),
      place,
      place,
      async (all, his, hers) => {
        const made = await Promise.all(
          all.map(({ original }) => bo.createConference(`Room ${serial++} x`, { original })),
        );
        const places = [...made, 0, bo.persNo, conf];
        const textNo = await bo.write("a", { to: made.slice(0, 2) });
        for (const at of range(4)) {
          const [conf_no, { isJoined, submitters, superConf }] = [made[at], all[at]];
          if (isJoined) await asa.join(conf_no);
          await bo.call("set-permitted-submitters", { conf_no, perm_sub: places[submitters] });
          await bo.call("set-super-conf", { conf_no, super_conf: places[superConf] });
        }
        await Promise.all([wish(bo, `${places[his]} 1`), wish(asa, `${places[hers]}`)]);
        await comment(api, textNo);
      },
    ),
    40,
  );
});
