// What the real Emacs client shows of what the web client writes.

import assert from "node:assert/strict";
import { asPosted } from "../../web/text/outgoing.ts";
import { LACKS_EMACS, startEmacs } from "../support/emacs.ts";
import { komTest } from "../support/world.ts";

const setup = { ignore: LACKS_EMACS };

async function readInEmacs(world, person, textNos) {
  const emacs = await startEmacs(world, person);
  await emacs.shows("Go to next conference - ");
  await emacs.command("kom-go-to-next-conf");
  for (const _ of textNos) await emacs.command("kom-view-next-text");
  await emacs.shows(`(${textNos.at(-1)}) /Bo Ek/`);
  return emacs;
}

komTest("Emacs shows a photo's subject, and a remark like one of its own", setup, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const api = await world.session(bo);
  const files = [["Båten", "image/jpeg"], ["Åsa’s båt €", "image/png"], ["Kö", "application/zip"]];
  const textNos = [];
  for (const [subject, content_type] of files) {
    const file = { subject, content_type, content_encoding: "base64", body: "AA==" };
    textNos.push(await api.post({ to: [conf], ...file }));
    assert.partialDeepStrictEqual(await api.get(`texts/${textNos.at(-1)}`), {
      subject,
      content_type,
    });
  }
  const remark = (data) =>
    api.expect(201, "POST", `texts/${textNos[0]}/aux-items`, { tag: "fast-reply", data });
  await remark("Åsa’s båt – fin…");
  await remark("Åsa’s 🦐");
  const emacs = await readInEmacs(world, asa, textNos);
  await emacs.setting(`(driver-command 'kom-fast-reply "Åsa's båt - fin...\\r")`);
  await emacs.setting(`(driver-command 'kom-view "${textNos.at(-1)}\\r")`);
  await emacs.shows("/Åsa Öberg/ [*]");
  const screen = await emacs.screen();
  for (const [subject] of files) assert.ok(screen.includes(`Subject: ${subject}\n`), screen);
  // It shows the gateway's remark just as it shows its own.
  const [posted, own] = screen.match(/".*sa's b.*t - fin\.\.\."/g);
  assert.equal(posted, own);
  const { aux_items } = await api.get(`texts/${textNos[0]}`);
  assert.equal(aux_items.at(-1).data, "Åsa’s 🦐");
});

komTest("Emacs shows a text from the web client line for line", setup, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const api = await world.session(bo);
  const long = "Vi ses i köket på fredag, och den som vill får gärna ta med sig något att äta. ";
  const posts = [
    `${long.repeat(3)}\nkort\n${long}\n\n> ${long}\n\n- ${long}\n- te`,
    "The price per person for the whole weekend, with food, is 1200\n300 is already paid",
    `${long.slice(0, 74)}\nen egen rad`,
    `${"a".repeat(60)} ${"b".repeat(9)} c\nen egen rad`,
    `${long}\n\nrsync -a ${"/var/lib/lyskom/db ".repeat(2)}backup:\nrm -rf /backup/old`,
  ].map(asPosted);
  const textNos = [];
  for (const post of posts) textNos.push(await api.post({ to: [conf], ...post }));
  const screen = await (await readInEmacs(world, asa, textNos)).screen();
  for (const { body } of posts) assert.ok(screen.includes(`-\n${body}\n(`), screen);
});
