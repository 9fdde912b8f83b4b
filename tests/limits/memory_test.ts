// These count bytes and calls. What the process then takes is the benchmark's to say.

import assert from "node:assert/strict";
import { heavilyRemarked, heavyThread } from "../support/heavy.ts";
import { connectTo } from "../support/raw_http.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const MIB = 2 ** 20;
const BUDGET = 16 * MIB;
const SHARE = 6 * MIB;
const SMALL = { options: { memoryBudget: BUDGET } };
const WHO_AM_I = "sessions/current/who-am-i";

const budgetOf = (world) => world.services.store.limits.budget;

/** Notes the most that the budget holds from now on. */
function watchBudget(world) {
  const budget = budgetOf(world);
  const watch = { most: 0 };
  const claims = Object.getPrototypeOf(budget.claim("watcher"));
  const { resize } = claims;
  claims.resize = function (size) {
    resize.call(this, size);
    watch.most = Math.max(watch.most, budget.held);
  };
  world.keep({ close: () => claims.resize = resize });
  return watch;
}

/** Called directly, so that no socket buffer reads on the client's behalf. */
function ask(world, { id }, path, init) {
  const request = new Request(`${world.url}/kom/${path}`, {
    headers: { "Httpkom-Connection": id },
    ...init,
  });
  return world.gateway(request, { remoteAddr: { hostname: "127.0.0.1" } });
}

komTest("large replies that nobody reads stay within a share, and the rest are refused in time", {
  ...SMALL,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  const other = await world.session(bo);
  const [root] = await heavyThread(bo, conf, 20);
  const watch = watchBudget(world);
  const replies = await world.withTimeouts(
    { requestTimeout: 4 },
    () => times(46, () => ask(world, api, `texts/${root}/thread`)),
  );
  const [served, refused] = [200, 429].map((wanted) =>
    replies.filter(({ status }) => status === wanted)
  );
  assert.ok(served.length > 0 && refused.length > 30, String(replies.map(({ status }) => status)));
  assert.match((await refused[0].json()).error_msg, /--memory-budget/);
  assert.ok(refused[0].headers.has("retry-after"));
  assert.ok(
    served.reduce((sum, { headers }) => sum + Number(headers.get("content-length")), 0) <=
      budgetOf(world).held,
  );
  assert.ok(watch.most <= SHARE, `${watch.most} bytes`);
  await Promise.all([other.get(`texts/${root}/thread`), api.get(WHO_AM_I)]);
  await Promise.all(served.map(({ body }) => body.cancel()));
  assert.equal(budgetOf(world).held, 0);
});

komTest("a reply that is not read is dropped, and ends short of its length", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [root] = await heavyThread(bo, conf, 3);
  const reply = await world.withTimeouts(
    { bodyTimeout: 0.2 },
    () => ask(world, api, `texts/${root}/thread`),
  );
  assert.ok(budgetOf(world).held > 3 * 128_000);
  await until(() => budgetOf(world).held === 0);
  assert.ok((await reply.bytes()).length < Number(reply.headers.get("content-length")));
});

komTest("costly requests wait their turn, and each gets its whole answer", SMALL, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(200, () => bo.write("x".repeat(500), { to: [conf] }));
  const path = "persons/current/unread-texts?limit=200";
  const alone = await api.get(path);
  const watch = watchBudget(world);
  for (const reply of await times(40, async () => await (await ask(world, api, path)).json())) {
    assert.deepEqual(reply.texts, alone.texts);
  }
  assert.ok(
    alone.texts.length === 200 && watch.most > SHARE / 2 && watch.most <= SHARE,
    `${watch.most} bytes`,
  );
  assert.equal(budgetOf(world).held, 0);
});

komTest(
  "a page is bounded in bytes, aux-items included, and says how to go on",
  SMALL,
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const textNos = await heavilyRemarked(bo, conf, 20, 20);
    const watch = watchBudget(world);
    const pages = [];
    for (let before = ""; before !== null; before = pages.at(-1).next_before) {
      pages.push(await api.get(`conferences/${conf}/texts/?no-of-texts=200&before=${before}`));
    }
    const texts = pages.flatMap((page) => page.texts);
    assert.deepEqual(
      texts.map(({ text_no, aux_items }) => [text_no, aux_items.length]),
      textNos.toReversed().map((textNo) => [textNo, 20]),
    );
    assert.ok(
      pages.length > 3 && watch.most <= SHARE,
      `${pages.length} pages, ${watch.most} bytes`,
    );
    const statuses = [];
    for (let cursor = ""; cursor !== null;) {
      const page = await api.expect(200, "POST", `textstats?cursor=${cursor}`, {
        text_nos: [999, ...textNos, ...textNos],
      });
      statuses.push(...Object.values(page.text_stats).map((stat) => stat?.text_no ?? 0));
      cursor = page.next;
    }
    assert.deepEqual(statuses.toSorted((a, b) => a - b), [0, ...textNos]);
    await api.refused(503, /more memory than one client may have/, "POST", "textstats", {
      text_nos: await heavilyRemarked(bo, conf, 1),
    });
  },
);

komTest(
  "a list of subjects goes on in pages, whether its texts are cached or are all one line",
  SMALL,
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const cached = await heavyThread(bo, conf, 30);
    for (const textNo of cached) await api.get(`texts/${textNo}`);
    const path = `conferences/${conf}/texts/?no-of-texts=200&subjects=true`;
    assert.equal((await api.get(path)).texts.length, 30);
    const long = await times(30, () => bo.write(`${"x".repeat(130_000)}\n`, { to: [conf] }));
    const listed = [];
    for (let page = { next_before: "" }; page.next_before !== null;) {
      page = await api.get(`${path}&before=${page.next_before}`);
      listed.push(...page.texts.map(({ text_no, subject }) => [text_no, subject.length]));
    }
    assert.deepEqual(listed.reverse(), [
      ...cached.map((no) => [no, 7]),
      ...long.map((no) => [no, 130_000]),
    ]);
  },
);

komTest("a page of control characters is bounded by what it takes as JSON", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [root] = await heavyThread(bo, conf, 40, "\x01");
  const { bytes, json } = await api.request("GET", `texts/${root}/thread`);
  assert.ok(json.has_more && bytes.length < 17 * MIB, `${bytes.length} bytes`);
});

komTest(
  "unfinished bodies with no session stay within a share, and others get in",
  SMALL,
  async (world) => {
    const watch = watchBudget(world);
    const start = `POST /kom/sessions/ HTTP/1.1\r\nHost: x\r\nContent-Length: ${MIB}\r\n\r\n{`;
    await (await world.arrival(() => times(60, () => connectTo(world, start)), 60)).reply;
    assert.ok(watch.most > 3 * MIB && watch.most <= SHARE, `${watch.most} bytes`);
    await (await world.session(await world.actor("Bo"))).post({ body: "x".repeat(100_000) });
    for (const socket of world.open.filter((open) => open.remoteAddr)) socket.closeWrite();
    await until(() => budgetOf(world).held === 0);
  },
);

komTest("a body of no stated length gets only the room that there is", {
  options: { memoryBudget: BUDGET },
}, async (world) => {
  const controllers = [];
  const start = (controller) =>
    controllers.push(controller) && controller.enqueue(new Uint8Array(MIB));
  const bodies = range(4).map(() => new ReadableStream({ start }));
  const replies = bodies.map((body) =>
    ask(world, { id: "" }, "sessions/", { method: "POST", body })
  );
  assert.equal((await Promise.race(replies)).status, 429);
  assert.ok(budgetOf(world).held <= SHARE);
  for (const controller of controllers) controller.error(new Error());
  await Promise.all(replies);
});

komTest(
  "broadcasts to many sessions stay within their part of the budget",
  SMALL,
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const sessions = [api, ...await times(30, () => world.session(asa))];
    await bo.call("send-message", { recipient: asa.persNo, message: "For you" });
    const watch = watchBudget(world);
    await times(256, () => bo.call("send-message", { recipient: 0, message: "\x01".repeat(1000) }));
    for (const session of sessions) await session.get(WHO_AM_I);
    assert.ok(
      watch.most > BUDGET / 16 && watch.most <= BUDGET / 8 + 16 * 1024,
      `${watch.most} bytes`,
    );
    const stream = await api.listen();
    await stream.next("missed");
    assert.equal(stream.events[0].data.text, "For you");
  },
);

komTest("lists whose clients leave stop, also those that wait for room or for the link", {
  relay: true,
  ...SMALL,
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(600, () => bo.write("a\nb", { to: [conf] }));
  const leaving = new AbortController();
  let release;
  world.relay.onSend = () => world.relay.calls(90).length > 0 && (release ??= world.relay.hold());
  const replies = times(
    20,
    () =>
      ask(world, api, `conferences/${conf}/texts/?no-of-texts=600&subjects=true`, {
        signal: leaving.signal,
      }),
  );
  await until(() => release);
  world.relay.onSend = undefined;
  leaving.abort();
  release();
  assert.deepEqual(new Set((await replies).map(({ status }) => status)), new Set([499]));
  await api.get(WHO_AM_I);
  const [stats, contents] = [90, 25].map((number) => world.relay.calls(number).length);
  assert.ok(stats <= 1024 && contents === 0, `${stats} statuses, ${contents} contents`);
});

komTest("only so many links gather a large reply at once", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const [textNo] = await heavilyRemarked(bo, conf, 1);
  const sessions = await times(4, () => world.session(asa));
  const { turns } = world.services.store.upstreams.get("kom").largeReplies.tiers.at(-1);
  const endTurn = await turns.take();
  let answered = 0;
  const replies = Promise.all(
    sessions.map((api) => api.get(`textstats/${textNo}`).then(() => answered++)),
  );
  await until(() => turns.countFor() === 5);
  await (await world.session(asa)).get(`conferences/${conf}`);
  assert.equal(answered, 0);
  endTurn();
  await replies;
});
