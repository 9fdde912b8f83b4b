import * as fc from "fast-check";
import assert from "node:assert/strict";
import { formatUserArea, parseUserArea } from "../../lib/kom/persons/user_area_format.ts";
import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { check, trickyBytes } from "../support/arbitraries.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const EMACS_AREA = ' 25H 6Hcommon 5Helisp 5Hjskom 5Ha 1H\n 4H\xe5\0\xff  8H{"a": 1} ';
const block = (name) => `persons/current/user-area/${name}`;

async function setArea(actor, text) {
  const user_area = await actor.write(encodeLatin1(text), { contentType: "x-kom/user-area" });
  await actor.call("set-user-area", { ...actor.ref, user_area });
  return user_area;
}

async function storedArea(actor) {
  const { user_area: text_no } = await actor.call("get-person-stat", actor.ref);
  return decodeLatin1(await actor.call("get-text", { text_no, start_char: 0, end_char: 1e6 }));
}

komTest("blocks are found in an area that the Emacs client wrote", async (world) => {
  const { asa, bo, api } = await world.cast();
  await setArea(asa, EMACS_AREA);
  assert.deepEqual(await api.get(block("jskom")), { a: 1 });
  const { text, headers } = await api.request("GET", block("elisp"));
  assert.deepEqual([text, headers.get("content-type")], ["å\0ÿ ", "text/plain; charset=utf-8"]);
  await api.expect(404, "GET", block("rkom"));
  await (await world.session(bo)).expect(404, "GET", `persons/${asa.persNo}/user-area/jskom`);
});

komTest("saving a block leaves the others byte for byte", async (world) => {
  const { asa, api } = await world.cast();
  await setArea(asa, EMACS_AREA);
  await api.expect(204, "PUT", block("jskom"), { b: "å" });
  await api.expect(204, "PUT", block("ny å"), "\ufeff[1,]");
  assert.equal(
    await storedArea(asa),
    '32H 6Hcommon 5Helisp 5Hjskom 4Hny å 5Ha 1H\n 4H\xe5\0\xff  10H{"b":"\xc3\xa5"} 7H\xef\xbb\xbf[1,]',
  );
  assert.deepEqual([await api.get(block("jskom")), await api.get(block("ny å"))], [{ b: "å" }, [
    1,
  ]]);
});

komTest("a save that cannot be made leaves the area alone", async (world) => {
  const { asa, api } = await world.cast();
  for (const broken of ["Not an area", "5H 1Ha 9Hshort", "4H 1Ha 1Hx 1Hy"]) {
    await setArea(asa, broken);
    await api.refused(409, /left alone/, "PUT", block("jskom"), {});
    assert.equal(await storedArea(asa), broken);
  }
  await setArea(asa, EMACS_AREA);
  await api.refused(400, "StringTooLong", "PUT", block("jskom"), "x".repeat(131_072));
  await api.refused(400, /"block".*Latin-1/, "PUT", block("€"), {});
  assert.equal(await storedArea(asa), EMACS_AREA);
});

komTest(
  "not even a supervisor saves in another's area, which its owner could then not read",
  async (world) => {
    const bo = await world.actor("Bo");
    const ward = await bo.call("create-person", {
      name: "Ward",
      passwd: "hemligt",
      flags: {},
      aux_items: [],
    });
    await (await world.session(bo)).refused(
      400,
      "PermissionDenied",
      "PUT",
      `persons/${ward}/user-area/a`,
      [1],
    );
    assert.equal(await bo.call("first-unused-text-no"), 1);
  },
);

komTest("an area that has been deleted starts afresh", async (world) => {
  const { asa, api } = await world.cast();
  await asa.call("delete-text", { text_no: await setArea(asa, EMACS_AREA) });
  await api.expect(204, "PUT", block("a"), [1]);
  assert.equal(await storedArea(asa), "4H 1Ha 3H[1]");
});

komTest("saves at once by one person lose no block", async (world) => {
  const asa = await world.actor("Asa");
  const sessions = await times(3, () => world.session(asa));
  await times(12, (index) => sessions[index % 3].expect(204, "PUT", block(`b${index}`), [index]));
  assert.deepEqual(
    await times(12, (index) => sessions[0].get(block(`b${index}`))),
    range(12).map((index) => [index]),
  );
});

komTest("a save keeps what another client stores meanwhile", { relay: true }, async (world) => {
  const { asa, api } = await world.cast();
  const release = world.relay.hold();
  const saving = api.expect(204, "PUT", block("ours"), "1");
  await until(() => world.relay.calls(49).length);
  await setArea(asa, "8H6Htheirs 1H2");
  release();
  await saving;
  assert.equal(await storedArea(asa), "16H 6Htheirs 4Hours 1H2 1H1");
});

Deno.test("a user area survives formatting and parsing", () => {
  const blocks = fc.array(
    fc.record({ name: trickyBytes.map(decodeLatin1), content: trickyBytes }, {
      noNullPrototype: true,
    }),
  );
  check(
    fc.property(
      blocks,
      (original) => assert.deepEqual(parseUserArea(formatUserArea(original)), original),
    ),
  );
});

Deno.test("fuzz: a damaged user area is refused, or keeps its blocks when stored again", () => {
  const outcomes = new Set();
  check(
    fc.property(fc.nat(EMACS_AREA.length), fc.nat(3), trickyBytes, (at, cut, added) => {
      const blocks = parseUserArea(
        encodeLatin1(EMACS_AREA.slice(0, at) + decodeLatin1(added) + EMACS_AREA.slice(at + cut)),
      );
      outcomes.add(blocks !== undefined);
      if (blocks) assert.deepEqual(parseUserArea(formatUserArea(blocks)), blocks);
    }),
    2000,
  );
  assert.equal(outcomes.size, 2);
});
