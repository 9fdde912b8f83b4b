import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { MAX_TEXTS_EXAMINED } from "../../lib/search/page.ts";
import { startCountingRelay } from "../support/relay.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { find, IN_MEMORY, numbersOf, pagesOf, pathOf } from "./support.ts";

komTest("filters combine, and a text comes with its subject", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const other = await bo.createConference("Not joined");
  const root = await bo.write("Fika\nKaffe och bulle", { to: [conf] });
  const comment = await asa.write("Fika\nTe, tack", { to: [conf], commentTo: root });
  const footnote = await bo.write("Obs\nFika klockan tre", { to: [other], footnoteTo: root });
  await asa.call("mark-text", { text_no: root, mark_type: 1 });
  await asa.call("mark-text", { text_no: footnote, mark_type: 0 });

  for (
    const [query, expected] of [
      [{}, [footnote, comment, root]],
      [{ order: "oldest", limit: 1 }, [root, comment, footnote]],
      [{ q: "fika" }, [footnote, comment, root]],
      [{ subject: "fika" }, [comment, root]],
      [{ subject: "fika", q: "te" }, [comment]],
      [{ conf_no: conf }, [comment, root]],
      [{ conf_no: 999 }, []],
      [{ author: bo.persNo }, [footnote, root]],
      [{ author: bo.persNo, conf_no: conf }, [root]],
      [{ roots: true }, [root]],
      [{ marked: true }, [footnote, root]],
      [{ marked: 1 }, [root]],
      [{ marked: 0 }, [footnote]],
      [{ marked: false, q: "", since: " " }, [footnote, comment, root]],
      [{ marked: true, text_nos: `${root}, ${comment}` }, [root]],
      [{ text_nos: `0,${root},999,${footnote},${root}` }, [footnote, root]],
    ]
  ) assert.deepEqual(await find(api, query), expected, JSON.stringify(query));

  const whole = await api.get(`texts/${root}`);
  assert.deepEqual(await api.get("texts/?roots=true"), {
    texts: [{ ...whole, body: null }],
    next: null,
  });
  assert.deepEqual(await api.get("texts/?marked=1&bodies=true&q=bulle&limit=1"), {
    texts: [{ ...whole, mark: 1, matches: ["bulle"], snippet: "Kaffe och bulle" }],
    next: null,
  });
});

komTest("a search covers open conferences, letters and one's own texts", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const closed = await bo.createConference("Closed", { rd_prot: 1 });
  const received = await bo.write("Ord\n", { to: [asa.persNo] });
  const sent = await asa.write("Ord\n", { to: [bo.persNo] });
  await bo.write("Ord\n", { to: [closed] });
  const moved = await bo.write("Ord\n", { to: [conf, closed] });
  await asa.call("mark-text", { text_no: moved, mark_type: 100 });
  await bo.call("sub-recipient", { text_no: moved, conf_no: conf });
  const typed = await asa.write("Ord", { contentType: "x-kom/user-area" });
  const untyped = await asa.write("Ord", { contentType: null });
  await asa.call("set-user-area", { pers_no: asa.persNo, user_area: untyped });

  assert.deepEqual(await find(api, { q: "ord" }), [sent, received]);
  assert.deepEqual(await find(api, { conf_no: bo.persNo }), [sent]);
  assert.deepEqual(await find(api, { conf_no: closed }), []);
  assert.deepEqual(await find(api, { marked: true }), [moved]);
  assert.deepEqual(await find(api, { text_nos: `${typed},${untyped}` }), []);
});

komTest("the texts of a deleted person are found by author", async (world) => {
  const { conf, api } = await world.cast();
  const gone = await world.actor("Gone");
  const textNo = await gone.write("Hej\n", { to: [conf] });
  await gone.call("delete-conf", { conf_no: gone.persNo });
  assert.deepEqual(await find(api, { author: gone.persNo }), [textNo]);
});

komTest("since and until take dates and times, and include both ends", {
  lyskomd: { env: { TZ: "Asia/Tokyo" } },
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const timeOf = async (textNo) => (await api.get(`texts/${textNo}`)).creation_time;
  const first = await bo.write("Ett\n", { to: [conf] });
  const early = await timeOf(first);
  await until(async () => await bo.call("get-time") > new Date(early));
  const second = await bo.write("Två\n", { to: [conf] });
  const late = await timeOf(second);
  const inStockholm = new Date(Date.parse(late) + 3600_000).toISOString().slice(0, 19);

  for (const since of [late, late.slice(0, -1), `${inStockholm}+01:00`, `${inStockholm} 0100`]) {
    assert.deepEqual(await find(api, { since }), [second], since);
  }
  assert.deepEqual(await find(api, { until: early }), [first]);
  assert.deepEqual(await find(api, { since: late, until: early }), []);
  assert.deepEqual(await find(api, { since: late, text_nos: `${first},${second}` }), [second]);
  for (
    const [since, until] of [[early.slice(0, 10), late.slice(0, 10)], ["0001-01-01", "9999-12-31"]]
  ) {
    assert.deepEqual(await find(api, { since, until }), [second, first]);
  }
  assert.deepEqual(await find(api, { since: "9999-12-31" }), []);
  assert.deepEqual(await find(api, { until: "1900-01-01" }), []);
});

komTest("bad input is a 400 that names the parameter", async (world) => {
  const { api } = await world.cast();
  for (
    const [name, values] of Object.entries({
      q: ["?!", '""', "*", "ka*", '"god ka*"', range(17).join(" "), "a".repeat(2001)],
      subject: ["…", "å*"],
      since: ["igår", "2026-02-30", "2026-13-01", "2026-01-31T25:00", "31/1 2026"],
      until: ["2026-01-31T12:00+99:00"],
      marked: ["256", "-1", "maybe"],
      text_nos: ["1,x", ",", range(101).join(), "99999999999"],
      limit: ["0", "201"],
      order: ["rank"],
      cursor: ["x", "A".repeat(43), "å".repeat(43)],
    })
  ) {
    for (const value of values) {
      await api.refused(
        400,
        new RegExp(`^Invalid "${name}": must`),
        "GET",
        pathOf({ [name]: value }),
      );
    }
  }
  await api.get(pathOf({ q: range(16).join(" "), text_nos: range(100).join() }));
});

komTest("a cursor is sealed, and good for its own search and person alone", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const textNos = await times(3, () => bo.write("Ord\n", { to: [conf] }));
  const query = { q: "ord", limit: 1 };
  const [{ next: cursor }, { next: again }] = await times(2, () => api.get(pathOf(query)));
  assert.notEqual(cursor, again);
  assert.ok(
    !Buffer.from(cursor, "base64url").includes(Buffer.from(Uint32Array.of(textNos[2]).buffer)),
  );

  const rest = await (await world.session(asa)).get(pathOf({ q: "ORD", limit: 5, cursor }));
  assert.deepEqual(numbersOf(rest), [textNos[1], textNos[0]]);
  for (
    const [client, change] of [[await world.session(bo), {}], [api, { q: "annat" }], [api, {
      order: "oldest",
    }]]
  ) {
    await client.refused(400, /"cursor"/, "GET", pathOf({ ...query, ...change, cursor }));
  }
});

komTest(
  "a conference's texts come by text number, however they got there",
  IN_MEMORY,
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const old = await bo.write("Flyttad\n", { to: [3] });
    const textNos = await times(1500, () => bo.write("Ord\n", { to: [conf] }));
    const deleted = new Set(textNos.filter((_, at) => at > 300 && at < 900 || at % 7 === 0));
    await Promise.all([...deleted].map((text_no) => bo.call("delete-text", { text_no })));
    await bo.call("add-recipient", { text_no: old, conf_no: conf, recpt_type: "cc-recpt" });
    const expected = [old, ...textNos.filter((textNo) => !deleted.has(textNo))];
    for (const filter of [{ conf_no: conf }, { author: bo.persNo }, {}]) {
      assert.deepEqual(await find(api, { ...filter, limit: 200, order: "oldest" }), expected);
    }
    assert.deepEqual(await find(api, { limit: 200 }), expected.toReversed());
  },
);

komTest("a request does bounded work, and starts from the narrowest source", {
  ...IN_MEMORY,
  relay: true,
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const small = await bo.createConference("Small");
  const hidden = await bo.createConference("Hidden", { rd_prot: 1 });
  const needle = await asa.write("Nål\n", { to: [small] });
  await asa.call("mark-text", { text_no: needle, mark_type: 1 });
  const hay = await times(MAX_TEXTS_EXAMINED + 100, () => bo.write("Hö\n", { to: [conf] }));
  const { creation_time } = await bo.call("get-text-stat", { text_no: hay.at(-1) });
  await until(async () => await bo.call("get-time") > creation_time);
  const since = (await bo.call("get-time")).toISOString();

  assert.deepEqual((await pagesOf(api, { q: "nål" })).map(numbersOf), [[], [needle]]);
  const statusesAskedFor = async (query, expected) => {
    world.relay.sent = "";
    assert.deepEqual(await find(api, query), expected);
    return world.relay.calls(90).length;
  };
  for (const filter of [{ conf_no: small }, { author: asa.persNo }, { marked: true }]) {
    assert.equal(await statusesAskedFor({ q: "nål", ...filter }, [needle]), 1);
  }
  assert.equal(await statusesAskedFor({ q: "nål", since }, []), 0);

  await times(2000, () => bo.write("Hö\n", { to: [hidden] }));
  assert.ok(await statusesAskedFor({ q: "hö", since }, []) < 200, "unreadable runs are skipped");
});

komTest("long texts are searched to their end, within a small memory budget", {
  ...IN_MEMORY,
  options: { memoryBudget: 8 * 2 ** 20 },
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNos = await times(
    300,
    (at) =>
      bo.write(`Lång\n${"fyllnad ".repeat(16_000)}${at % 10 ? "slut" : "nål"}`, { to: [conf] }),
  );
  const needles = textNos.filter((_, at) => at % 10 === 0).toReversed();
  const [pages, withBodies] = await Promise.all([
    pagesOf(api, { q: "nål", limit: 200 }),
    find(api, { q: "nål", limit: 200, bodies: true }),
  ]);
  assert.deepEqual([pages.flatMap(numbersOf), withBodies], [needles, needles]);
  assert.equal((await pagesOf(api, { q: "inget" })).length, 2, "a request searches 32 MiB");
  assert.match(pages[0].texts[0].snippet, /^…(fyllnad ){5,8}nål$/);
});

komTest("a slow server gives a short page, not a timeout", {
  ...IN_MEMORY,
  relay: true,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const needle = await bo.write("Nål\n", { to: [conf] });
  await times(400, () => bo.write("Hö\n", { to: [conf] }));
  const release = world.relay.hold();
  const { reply } = await world.arrival(() => pagesOf(api, { q: "nål" }));
  // The clock jumps past the time for one page, but not past the request's own.
  const now = performance.now.bind(performance);
  performance.now = () => now() + 11_000;
  world.keep({ close: () => delete performance.now });
  release();
  assert.deepEqual((await reply).map(numbersOf), [[], [needle]]);
});

komTest("200 marked texts take one request and a few round trips", {
  ...IN_MEMORY,
  relay: startCountingRelay,
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const parent = await (await world.actor("Cecilia")).write("Start\n", { to: [3] });
  await times(200, async (at) => {
    const text_no = await bo.write(`Nr ${at}\n`, { to: [conf], commentTo: at ? 0 : parent });
    await asa.call("mark-text", { text_no, mark_type: 7 });
  });
  world.relay.rounds = 0;
  const { texts, next } = await api.get("texts/?marked=true&limit=200&order=oldest");
  assert.deepEqual(
    texts.map(({ subject, mark }) => [subject, mark]),
    range(200).map((at) => [`Nr ${at}`, 7]),
  );
  assert.equal(next, null);
  assert.ok(world.relay.rounds <= 4, `${world.relay.rounds} round trips`);
});
