import * as fc from "fast-check";
import assert from "node:assert/strict";
import { personalFlags } from "../../lib/protocol/types.ts";
import { check } from "../support/arbitraries.ts";
import { unreadIn } from "../support/reading.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("deleted texts and the last, read one are not unread", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await times(600, () => bo.write("a", { to: [conf] }));
  await Promise.all(range(300, 2).map((text_no) => bo.call("delete-text", { text_no })));
  await api.expect(201, "PUT", `conferences/${conf}/texts/600/read-marking`);
  const expected = {
    pers_no: asa.persNo,
    conf_no: conf,
    no_of_unread: 299,
    unread_texts: [1, ...range(298, 302)],
  };
  assert.deepEqual(await api.get(`persons/${asa.persNo}/memberships/${conf}/unread`), expected);
  assert.deepEqual(await api.get(`persons/${asa.persNo}/memberships/unread/`), {
    list: [expected],
  });
  await api.refused(404, "NoSuchLocalText", "PUT", `conferences/${conf}/texts/601/read-marking`);
});

komTest("the unread are exactly the existing texts outside the read ranges", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await times(3000, () => bo.write("a", { to: [conf] }));
  const isDeleted = (no) => no > 700 && no < 1600 || no % 7 === 0 || no > 2990;
  await Promise.all(
    range(3000, 1).filter(isDeleted).map((text_no) => bo.call("delete-text", { text_no })),
  );
  await check(
    fc.asyncProperty(
      fc.uniqueArray(fc.integer({ min: 1, max: 3000 }), { maxLength: 12 }),
      async (edges) => {
        edges.sort((a, b) => a - b);
        const read_ranges = range(edges.length >> 1).map((at) => ({
          first_read: edges[2 * at],
          last_read: edges[2 * at + 1],
        }));
        await asa.call("set-read-ranges", { conf_no: conf, read_ranges });
        const isRead = (no) =>
          read_ranges.some(({ first_read, last_read }) => first_read <= no && no <= last_read);
        assert.deepEqual(
          await unreadIn(api, conf),
          range(3000, 1).filter((no) => !isDeleted(no) && !isRead(no)),
        );
      },
    ),
    40,
  );
});

komTest("read-marking covers the member's conferences, and passes by the others", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await asa.join(3);
  const textNo = await bo.write("a", { to: [4, conf, 3] });
  await api.expect(201, "PUT", `texts/${textNo}/read-marking`);
  assert.deepEqual(await asa.call("get-unread-confs", asa.ref), []);
  await api.expect(204, "DELETE", `texts/${textNo}/read-marking`);
  assert.deepEqual(await asa.call("get-unread-confs", asa.ref), [conf, 3]);
  await api.expect(404, "PUT", "texts/99/read-marking");
});

komTest("a thousand texts are marked as read at once, less those that are gone", async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(1001, () => bo.write("a", { to: [conf, 3] }));
  await bo.call("delete-text", { text_no: 5 });
  await api.refused(400, /"text_nos".*1000/, "POST", "texts/read-markings", {
    text_nos: range(1001, 1),
  });
  await api.expect(204, "POST", "texts/read-markings", { text_nos: [0, 9999, ...range(998, 2)] });
  assert.deepEqual(await unreadIn(api, conf), [1, 1000, 1001]);
});

komTest("unread texts come whole, each once, in reading order", async (world) => {
  const { asa, bo, conf: low, api } = await world.cast();
  const [high, second, passive] = [
    await bo.createConference("High"),
    await bo.createConference("Second"),
    await bo.createConference("Passive"),
  ];
  await asa.join(high, 200);
  await asa.join(second, 100);
  await asa.join(passive, 255, { passive: 1 });
  const write = (subject, to, links) => bo.write(`${subject}\nBody`, { to, ...links });
  await write("second", [second]);
  await write("low", [low]);
  const a = await write("a", [high]);
  await write("b", [high, low]);
  const elsewhere = await write("a1", [low], { commentTo: a });
  const read = await write("read", [high], { commentTo: a });
  await write("under-read", [high], { commentTo: read });
  await write("a11", [high], { commentTo: elsewhere });
  await write("footnote", [high], { footnoteTo: a });
  await write("passive", [passive], { commentTo: a });
  await write("unjoined", [4], { commentTo: a });
  await api.expect(201, "PUT", `texts/${read}/read-marking`);

  const order = ["a", "footnote", "a1", "a11", "b", "under-read", "low", "second"];
  for (const limit of range(9, 1)) {
    const { texts, has_more } = await api.get(`persons/current/unread-texts?limit=${limit}`);
    assert.deepEqual([texts.map(({ subject }) => subject), has_more], [
      order.slice(0, limit),
      limit < order.length,
    ]);
  }
  const { texts } = await api.get("persons/current/unread-texts");
  assert.deepEqual(texts[0], await api.get(`texts/${a}`));
  await api.expect(204, "POST", "texts/read-markings", {
    text_nos: texts.map(({ text_no }) => text_no),
  });
  assert.deepEqual(await api.get("persons/current/unread-texts"), {
    texts: [],
    has_more: false,
    next: null,
  });
});

komTest(
  "the overview counts existing unread texts up to 1,000, in reading order",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const overview = async () => (await api.get("persons/current/overview")).conferences;
    assert.deepEqual(await overview(), []);
    const joined = async (name, ...how) => {
      const confNo = await bo.createConference(name);
      await asa.join(confNo, ...how);
      return confNo;
    };
    const [full, high] = [await joined("Full", 100), await joined("High", 200)];
    const [passive, emptied] = [
      await joined("Passive", 255, { passive: 1 }),
      await joined("Emptied"),
    ];
    await times(1002, () => bo.write("a", { to: [conf, full] }));
    await bo.call("delete-text", { text_no: 500 });
    await api.expect(201, "PUT", `conferences/${full}/texts/7/read-marking`);
    await bo.write("a", { to: [high, passive] });
    await bo.call("delete-text", { text_no: await bo.write("a", { to: [emptied] }) });
    assert.deepEqual(
      (await overview()).map(({ conference, ...row }) => [conference.name, ...Object.values(row)]),
      [["High", 200, 1, false], ["Kitchen", 100, 1000, true], ["Full", 100, 1000, false]],
    );
  },
);

komTest("a person's secret reading does not look like nothing read", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await times(3, () => asa.write("a", { to: [conf] }));
  const base = `persons/${bo.persNo}/memberships/`;
  const seenBy = async (viewer) => [
    await viewer.get(`${base}${conf}/unread`),
    (await viewer.get(`${base}unread/`)).list.length,
    (await viewer.get(`${base}?unread=true&passive=true`)).memberships.length,
  ];
  const key = { pers_no: bo.persNo, conf_no: conf };
  const open = [{ ...key, no_of_unread: 3, unread_texts: [1, 2, 3] }, 1, 1];
  assert.deepEqual(await seenBy(api), open);
  const flags = { ...personalFlags.none, unread_is_secret: 1 };
  await bo.call("set-pers-flags", { pers_no: bo.persNo, flags });
  const secret = [{ ...key, no_of_unread: 0, unread_texts: [], is_secret: true }, 0, 0];
  assert.deepEqual(await seenBy(api), secret);
  assert.deepEqual(await seenBy(await world.session(bo)), open);
  await bo.join(conf, 100, { passive: 1 });
  assert.deepEqual(await seenBy(api), secret);
});
