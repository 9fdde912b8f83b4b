// The real Emacs client and the gateway, as one person on one server.

import assert from "node:assert/strict";
import { LACKS_EMACS, startEmacs } from "../support/emacs.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const setup = { ignore: LACKS_EMACS };
const block = (name) => `persons/current/user-area/${name}`;

komTest("Emacs and the gateway share texts, read marks and messages", setup, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const asBo = await world.session(bo);
  const first = await asBo.post({ to: [conf], subject: "Redan läst", body: "På webben" });
  const second = await asBo.post({ to: [conf], subject: "Åsa’s räka", body: "Smörgås 🦐" });
  await api.expect(201, "PUT", `texts/${first}/read-marking`);
  const unread = async () =>
    (await api.get("persons/current/unread-texts")).texts.map(({ text_no }) => text_no);
  assert.deepEqual(await unread(), [second]);

  const emacs = await startEmacs(world, asa);
  // Its first prompt can come before it has found out what is unread.
  await emacs.shows("Go to next conference - ");
  await emacs.command("kom-go-to-next-conf");
  await emacs.command("kom-view-next-text");
  await emacs.shows("Smörgås 🦐");
  assert.match(await emacs.screen(), /Åsa’s räka/);
  assert.doesNotMatch(await emacs.screen(), /Redan läst/);
  await until(async () => (await unread()).length === 0);

  const events = await asBo.listen();
  for (
    const [index, [subject, body]] of [["Från Emacs", "Hej då"], ["Räka €", "日本 🦐"]].entries()
  ) {
    await emacs.write(subject, body);
    const { text_no } = await events.next("new-text", index + 1);
    assert.partialDeepStrictEqual(await asBo.get(`texts/${text_no}`), {
      subject,
      body,
      author: asa.ref,
    });
  }

  await asBo.expect(204, "POST", "messages/", {
    recipient: { conf_no: asa.persNo },
    text: "Åsa’s “fika”…",
  });
  await emacs.shows(`Åsa's "fika"...`);
});

komTest("Emacs and the gateway save settings in turn, and lose none", setup, async (world) => {
  const { asa, api } = await world.cast();
  await api.expect(204, "PUT", block("web"), { v: 1, name: "Åsa 🦐" });
  const emacs = await startEmacs(world, asa);
  for (const [v, mercial] of [[2, "Läser"], [3, "Läser på tåget"]]) {
    await api.expect(204, "PUT", block("web"), { v, name: "Åsa 🦐" });
    // Until it has read the new area, it would write back only its old copy.
    await emacs.hasReadBlockWith(`"v":${v}`);
    await emacs.save("kom-mercial", mercial);
    assert.deepEqual(await api.get(block("web")), { v, name: "Åsa 🦐" });
    assert.ok((await api.request("GET", block("elisp"))).text.includes(`H"${mercial}"`));
  }
  await emacs.close();
  const { user_area } = await asa.call("get-person-stat", asa.ref);
  assert.match((await api.get(`texts/${user_area}`)).body, /3Hweb 3Hweb/);

  const { text } = await api.request("GET", block("elisp"));
  for (const place of ["tåget", "båten"]) {
    await api.expect(204, "PUT", block("elisp"), text.replace("tåget", place));
    const restarted = await startEmacs(world, asa);
    assert.equal(await restarted.setting("kom-mercial"), `Läser på ${place}`);
    assert.doesNotMatch(await restarted.screen(), /error|broken/i);
    await restarted.close();
  }
  const { blocks } = await api.get(block(""));
  assert.deepEqual(blocks.map(({ name }) => name).sort(), ["common", "elisp", "web"]);
  assert.deepEqual(await api.get(block("web")), { v: 3, name: "Åsa 🦐" });
  assert.deepEqual((await api.get("persons/current/texts/")).texts, []);
});

komTest("a running Emacs brings back a block that was removed", setup, async (world) => {
  const { asa, api } = await world.cast();
  await api.expect(204, "PUT", block("web"), [1]);
  const emacs = await startEmacs(world, asa);
  await api.expect(204, "DELETE", block("web"));
  await api.expect(204, "PUT", block("other"), "later");
  await emacs.hasReadBlockWith("later");
  await emacs.save("kom-mercial", "Läser");
  assert.deepEqual(await api.get(block("web")), [1]);
});
