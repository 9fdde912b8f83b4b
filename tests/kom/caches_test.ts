import assert from "node:assert/strict";
import { ContentCache } from "../../lib/kom/content_cache.ts";
import { Login } from "../../lib/kom/login.ts";
import { Recent } from "../../lib/kom/recent.ts";
import { confType } from "../../lib/protocol/types.ts";
import { keptTest } from "../support/keeping.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

Deno.test("the caches hold no more than their bounds, and keep the latest", () => {
  const [cache, login] = [new ContentCache(50_000), new Login(6, new Recent())];
  for (const key of range(5000)) {
    cache.set(key, { creation_time: new Date() }, new Uint8Array(1000));
    login.names.set(key, "x".repeat(6000));
  }
  const [texts, names] = [
    range(5000).filter((key) => cache.mayHave(key)),
    range(5000).filter((key) => login.names.get(key)),
  ];
  assert.ok(texts.length * 1000 <= 50_000 && names.length * 6000 <= 16 * 2 ** 20);
  assert.deepEqual([texts.at(-1), names.at(-1)], [4999, 4999]);
});

komTest("a name or an author that has turned secret is shown for at most 60 s", async (world) => {
  const { bo, conf, api } = await world.cast();
  const hidden = await bo.createConference("Hidden");
  await bo.call("set-super-conf", { conf_no: conf, super_conf: hidden });
  const parent = await bo.write("a", { to: [conf] });
  await bo.write("b", { to: [hidden], commentTo: parent });
  const look = async () => [
    (await api.get(`conferences/${conf}?micro=false`)).super_conf.name,
    (await api.get(`texts/${parent}`)).comment_in_list[0].author,
  ];
  assert.deepEqual(await look(), ["Hidden", bo.ref]);
  await bo.call("set-conf-type", {
    conf_no: hidden,
    type: { ...confType.none, rd_prot: 1, secret: 1 },
  });
  world.passTime(20);
  assert.deepEqual(await look(), ["Hidden", bo.ref]);
  world.passTime(59);
  assert.deepEqual(await look(), [`Conference ${hidden} (does not exist).`, null]);
});

Deno.test("content is not served for another text that has got the same number", () => {
  const cache = new ContentCache(5000);
  const stat = { creation_time: new Date(1000), no_of_chars: 2 };
  cache.set(1, stat, Uint8Array.of(1, 2));
  assert.deepEqual(cache.get(1, { ...stat }), Uint8Array.of(1, 2));
  assert.equal(cache.get(1, { ...stat, creation_time: new Date(2000) }), undefined);
  assert.equal(cache.get(1, { ...stat, no_of_chars: 3 }), undefined);
});

keptTest(
  "nothing is remembered of a text whose number a restored server gives away",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const parent = await bo.write("Parent\n", { to: [conf] });
    const restore = await world.lyskomd.backUp();
    const textNo = await bo.write("Lost\nold", { to: [conf], commentTo: parent });
    const look = async () => [
      (await api.get(`texts/${textNo}`)).body,
      (await api.request("GET", `texts/${textNo}/body`)).text,
      (await api.get(`conferences/${conf}/texts/?bodies=true`)).texts[0].body,
    ];
    const commenter = async () => (await api.get(`texts/${parent}`)).comment_in_list[0].author;
    assert.deepEqual([await look(), await commenter()], [["old", "old", "old"], bo.ref]);

    await restore();
    const comment_to_list = [{ type: "comment", text_no: parent }];
    const again = { subject: "Kept", body: "new", to: [conf], comment_to_list };
    assert.equal(await (await world.session(asa)).post(again), textNo);
    assert.deepEqual([await commenter(), await look()], [asa.ref, ["new", "new", "new"]]);

    // Another text of the same length, written in the same second: only the restart tells them apart.
    await world.lyskomd.restart(async () => {
      const path = `${world.lyskomd.folder}/lyskomd-texts`;
      await Deno.writeTextFile(path, (await Deno.readTextFile(path)).replace("\nnew", "\ntwo"));
    });
    assert.deepEqual(await look(), ["two", "two", "two"]);
  },
);
