import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { confType } from "../../lib/protocol/types.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

async function pagesOf(api, query) {
  const pages = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await api.get(`conferences/?${new URLSearchParams({ ...query, cursor })}`);
    pages.push(page.conferences);
    cursor = page.next;
  }
  return pages;
}

const namesOf = async (api, query) => (await pagesOf(api, query)).flat().map(({ name }) => name);

const create = (actor, name, aux_items = []) =>
  actor.call("create-conf", { name, type: confType.none, aux_items });

/** Waits for the server's next second, and returns it. */
async function nextSecond(actor) {
  const now = await actor.call("get-time");
  await until(async () => await actor.call("get-time") > now);
  return new Date(+now + 1000).toISOString();
}

komTest("conferences are listed by filters that combine, at any page size", async (world) => {
  const { asa, bo, api } = await world.cast();
  await create(bo, "Räkor (och) café");
  const created_since = await nextSecond(bo);
  await bo.createConference("Hemliga räkor", { secret: 1, rd_prot: 1 });
  await create(asa, "Rakor");
  await create(bo, "Fler RÄKOR");
  const cases = [
    [{ contains: "räk" }, ["Räkor (och) café", "Fler RÄKOR"]],
    [{ contains: "H) CAFE" }, ["Räkor (och) café"]],
    [{ contains: "ek", "want-confs": false }, ["Bo Ek"]],
    [{ regexp: "^R.kor" }, ["Räkor (och) café", "Rakor"]],
    [{ regexp: "kor$|^Kit" }, ["Kitchen", "Rakor"]],
    [{ creator: bo.persNo, "want-pers": false }, ["Kitchen", "Räkor (och) café", "Fler RÄKOR"]],
    [{ created_since }, ["Rakor", "Fler RÄKOR"]],
    [{ created_since, creator: bo.persNo, contains: "kor" }, ["Fler RÄKOR"]],
    [{ name: "rä", creator: bo.persNo }, ["Räkor (och) café"]],
    [{ created_since: "2999-01-01" }, []],
  ];
  for (const [query, expected] of cases) {
    for (const more of [{ limit: 1 }, { limit: 2, details: true }, {}]) {
      assert.deepEqual(await namesOf(api, { ...query, ...more }), expected, JSON.stringify(query));
    }
  }
  const all = await api.get("conferences/");
  assert.deepEqual([all.conferences.map(({ conf_no }) => conf_no), all.next], [
    [...range(9, 1), 11, 12],
    null,
  ]);
  assert.equal((await api.get("conferences/?cursor=c8&limit=1")).next, "c9");
  assert.equal((await namesOf(await world.session(bo), { contains: "räk" })).length, 3);
  assert.deepEqual((await api.get("conferences/?contains=kitchen&details=true")).conferences, [
    await api.get("conferences/8?micro=false"),
  ]);
});

komTest("a bad listing is refused by parameter", async (world) => {
  const { api } = await world.cast();
  const bad = {
    regexp: [
      "(a",
      "a)",
      "a)(b",
      "(ab){400}",
      "(?i)a",
      "[a",
      "*",
      "(a)\\1",
      "(?=a)",
      "(a{99}){99}",
      "(){9999999999}",
      "a".repeat(257),
    ],
    created_since: ["yesterday", "2026-02-30"],
    cursor: ["4", "c65536"],
    limit: ["0", "1001"],
    creator: ["Bo"],
  };
  for (const [name, values] of Object.entries(bad)) {
    for (const value of values) {
      const path = `conferences/?${name}=${encodeURIComponent(value)}`;
      await api.refused(400, new RegExp(`^Invalid "${name}"`), "GET", path);
    }
  }
  const stranger = await world.session();
  for (const query of ["", "contains=a&details=true", "contains=a&regexp=a", "creator=5"]) {
    await stranger.expect(401, "GET", `conferences/?${query}`);
  }
});

komTest("a pattern that would backtrack is answered, and never reaches the server", {
  relay: true,
}, async (world) => {
  const { bo, api } = await world.cast();
  await create(bo, "a".repeat(59) + "!");
  assert.deepEqual(await namesOf(api, { regexp: "^(a*)*(a|aa)+$" }), []);
  assert.equal((await namesOf(api, { regexp: "^(a*)*(a|aa)+!$" })).length, 1);
  assert.deepEqual(world.relay.calls(74), []);
});

komTest("a request reads a bounded number of statuses", { relay: true }, async (world) => {
  const { asa, bo, api } = await world.cast();
  await times(5500, (index) => create(bo, `${index} x`));
  const created_since = await nextSecond(bo);
  await create(asa, "Newest");
  assert.equal(
    (await api.get("conferences/?created_since=" + created_since)).conferences.length,
    1,
  );
  assert.ok(world.relay.calls(91).length < 200);
  const pages = await pagesOf(api, { creator: asa.persNo, "want-pers": false });
  assert.deepEqual(pages.map((page) => page.length), [0, 1]);
  assert.equal(new Set(await namesOf(api, { limit: 1000 })).size, 5509);
});

komTest("a page of details is bounded in bytes", async (world) => {
  const { bo, api } = await world.cast();
  const items = range(100).map(() => encodeAuxItem({ tag: 10, data: "x".repeat(16_000) }));
  await times(5, (index) => create(bo, `Heavy ${index}`, items));
  const pages = await pagesOf(api, { contains: "heavy", details: true, aux: "all" });
  assert.deepEqual(
    pages.map((page) => page.map(({ aux_items }) => aux_items.length)),
    [[100, 100], [100, 100], [100]],
  );
});
