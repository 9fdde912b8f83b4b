// Each test gives a real session some work of its own making, to reach one guard of the request path.

import assert from "node:assert/strict";
import { MAX_OUTSTANDING } from "../../lib/client/pipeline.ts";
import { backgroundRead, runRequest } from "../../lib/sessions/request.ts";
import { cutLinks, keptTest, takeDown } from "../support/keeping.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const RELAY = { relay: true };
const CLIENT = { address: "127.0.0.1", key: undefined };
const GET_TIME = 35;

async function setUp(world) {
  const cast = await world.cast();
  const { store } = world.services;
  const session = store.get(cast.api.id);
  const newClaim = () => store.limits.claim(CLIENT, session);
  function run(options, work = () => assert.fail("The work ran.")) {
    const claim = newClaim();
    const all = { client: CLIENT, claim, effect: "read", needsLogin: true, ...options };
    return runRequest(session, all, work).finally(() => claim.release());
  }
  return { ...cast, session, run, newClaim };
}

const failsWith = (name, promise) => assert.rejects(promise, { name });
const getTime = (kom) => kom.call("get-time", {});
const setDoing = (kom) => kom.call("change-what-i-am-doing", { what_am_i_doing: "x" });

komTest("work is not begun without its login or its session", async (world) => {
  const { api, bo, session, run } = await setUp(world);
  const body = Promise.withResolvers();
  const overtaken = run({ needsLogin: false, readBody: () => body.promise });
  await api.login(bo);
  body.resolve();
  await failsWith("LoginChangedError", overtaken);

  await api.expect(204, "POST", "sessions/current/logout");
  await assert.rejects(run({}), { kind: "login-first" });

  const ending = run({ needsLogin: false, effect: "login", readBody: () => session.dismiss("") });
  const queued = run({ needsLogin: false, readBody: () => assert.fail("The body was read.") });
  await Promise.all([failsWith("NoSessionError", ending), failsWith("NoSessionError", queued)]);
});

komTest("work that waits for its turn is dropped if its time or its client goes", async (world) => {
  const { session, run } = await setUp(world);
  const login = session.queue.join("login");
  await world.withTimeouts({ requestTimeout: 0.01 }, () => failsWith("NotStartedError", run({})));
  const request = { signal: AbortSignal.abort() };
  const read = run({ request });
  const write = run({ request, effect: "write" }, (kom) => kom.signal.aborted);
  session.queue.leave(login);
  await failsWith("ClientLeftError", read);
  assert.equal(await write, false);
});

komTest(
  "no call is made as the next person, nor while nobody knows who that is",
  RELAY,
  async (world) => {
    const { api, bo, session, newClaim } = await setUp(world);
    const before = world.relay.calls(GET_TIME).length;
    const release = world.relay.hold();
    const login = api.login(bo);
    await until(() => session.link.loginChange !== undefined);
    const read = backgroundRead(session, { client: CLIENT, claim: newClaim() }, getTime);
    release();
    await Promise.all([login, failsWith("LoginChangedError", read)]);
    assert.equal(world.relay.calls(GET_TIME).length, before);
  },
);

komTest("memory stops a read, even one that hides the error, but never a write", async (world) => {
  const { run } = await setUp(world);
  const readTooMuch = (kom) => kom.holdings.countReply(kom.holdings.memory.bytesLeft + 1);
  const hiding = run({}, (kom) => assert.throws(() => readTooMuch(kom)));
  await failsWith("OverBudgetError", hiding);
  await run({ effect: "write" }, (kom) => setDoing(kom).then(() => readTooMuch(kom)));
});

komTest(
  "a read that waits for memory holds little, and stops when its client leaves",
  async (world) => {
    const { run, newClaim } = await setUp(world);
    const { budget } = world.services.store.limits;
    const other = newClaim();
    other.resize(other.largest);
    const leaving = new AbortController();
    let attempts = 0;
    const waiting = run({ request: leaving }, (kom) => {
      attempts++;
      for (;;) kom.holdings.countReply(2 ** 20);
    });
    await until(() => attempts === 1 && budget.held < other.size + 2 ** 16);
    leaving.abort();
    await failsWith("ClientLeftError", waiting);
    assert.equal(attempts, 1);
  },
);

komTest("calls that nobody wants any more are never sent", RELAY, async (world) => {
  const { api, run } = await setUp(world);
  const flood = (kom) =>
    Promise.allSettled(range(MAX_OUTSTANDING + 50).map((at) => kom.textStat(1000 + at)));
  const sentBy = async (start) => {
    const before = world.relay.calls(90).length;
    const release = world.relay.hold();
    await start();
    release();
    await api.get("sessions/current/who-am-i");
    return world.relay.calls(90).length - before;
  };
  assert.equal(await sentBy(() => run({}, (kom) => void flood(kom))), MAX_OUTSTANDING);

  const leaving = new AbortController();
  const leavesEarly = async () => {
    const { promise, resolve } = Promise.withResolvers();
    const request = run({ request: leaving }, (kom) => {
      flood(kom);
      const last = kom.textStat(1);
      resolve();
      return last;
    });
    await promise;
    leaving.abort();
    await failsWith("ClientLeftError", request);
  };
  assert.equal(await sentBy(leavesEarly), MAX_OUTSTANDING);

  const { kom } = await run({}, (kom) => ({ kom }));
  await failsWith("ClientLeftError", getTime(kom));
});

keptTest("a write is made again only if it never reached the link", async (world) => {
  const { api, run } = await setUp(world);
  let attempts = 0;
  await run({ effect: "write" }, async (kom) => {
    if (++attempts === 1) await cutLinks(world, api);
    await setDoing(kom);
  });
  assert.equal(attempts, 2);
  const cutAfterwards = run({ effect: "write" }, async (kom) => {
    attempts++;
    await setDoing(kom);
    if (attempts === 3) await cutLinks(world, api);
    await getTime(kom);
  });
  await failsWith("UncertainWriteError", cutAfterwards);
  assert.equal(attempts, 3);
});

komTest("a read that a login has overtaken is judged once that login is over", async (world) => {
  const { session, run } = await setUp(world);
  const slow = Promise.withResolvers();
  const read = run({}, () => slow.promise);
  const logout = run({ effect: "logout" }, async (kom) => {
    slow.resolve("private");
    await kom.call("logout", {});
  });
  await Promise.all([failsWith("LoginChangedError", read), logout]);
  assert.equal(session.persNo, 0);
});

keptTest("work does not wait for a link that will never be replaced", async (world) => {
  const { api, session, run } = await setUp(world);
  await takeDown(world, api);
  session.persistence.release();
  await failsWith("NoSessionError", run({}));
});
