import assert from "node:assert/strict";
import { IN_BROWSER, openPage } from "../support/browser.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { samplesIn } from "./support.ts";

const [SDK_SAMPLE] = samplesIn("sdk.md");

/** Tabs on plain HTTP/1.1, which run a sample from the manual and note what it shows. */
async function browserFor(world) {
  const cast = await world.cast();
  const { context } = await openPage(world);
  const gateway = world.url.replace("127.0.0.1", "plain.test");
  async function openTab(code) {
    const page = await context.newPage();
    await page.goto(`${gateway}/healthz`);
    await page.evaluate((all) => Object.assign(globalThis, all), {
      gateway,
      passwd: "hemligt",
      shown: [],
    });
    await page.evaluate(`(async () => {
      const show = (...parts) => shown.push(parts.join(": "));
      ${code.replace("/lyskom", "/kom").replace("const session", "globalThis.session")}
    })()`);
    return page;
  }
  const say = (message) => cast.bo.call("send-message", { recipient: cast.asa.persNo, message });
  return { ...cast, context, openTab, say };
}

async function allShow(tabs, expected) {
  for (const tab of tabs) {
    await until(async () => (await tab.evaluate("shown")).length >= expected.length, expected);
    assert.deepEqual(await tab.evaluate("shown"), expected);
  }
}

komTest(
  "eight tabs share a stream, which outlives a tab that closes or freezes",
  IN_BROWSER,
  async (world) => {
    const { context, openTab, say, bo } = await browserFor(world);
    const tabs = [];
    const holders = [];
    context.on(
      "request",
      (request) => request.url().includes("/events") && holders.push(request.frame().page()),
    );
    for (const _ of range(8)) tabs.push(await openTab(`${SDK_SAMPLE}; await session.listening()`));
    await say("one");
    await allShow(tabs, ["Bo Ek: one"]);
    await until(async () => await world.openStreams() === 1);
    assert.equal(await world.openSessions(), 2);

    const takeHolder = () => tabs.splice(tabs.indexOf(holders.at(-1)), 1)[0];
    await takeHolder().close();
    await say("two");
    await allShow(tabs, ["Bo Ek: one", "Bo Ek: two"]);

    await until(async () => await world.openStreams() === 1);
    const frozen = takeHolder();
    const devtools = await context.newCDPSession(frozen);
    await devtools.send("Debugger.enable");
    await devtools.send("Debugger.pause");
    await say("three");
    await allShow(tabs, ["Bo Ek: one", "Bo Ek: two", "Bo Ek: three"]);
    await devtools.send("Debugger.disable");
    await say("four");
    await allShow([frozen, ...tabs], ["Bo Ek: one", "Bo Ek: two", "Bo Ek: three", "Bo Ek: four"]);
    await until(async () => await world.openStreams() === 1);

    const follower = tabs.find((tab) => tab !== holders.at(-1));
    await follower.evaluate(
      `void session.on("login", ({ person }) => globalThis.came = person.pers_name)`,
    );
    await until(async () => {
      await bo.call("login", { pers_no: bo.persNo, passwd: "hemligt", invisible: false });
      return await follower.evaluate("globalThis.came") === "Bo Ek";
    });
    await follower.evaluate("session.logout()");
    for (const tab of tabs) await until(() => tab.evaluate("session.person === null"));
    await follower.evaluate("session.end()");
    for (const tab of tabs) await until(() => tab.evaluate("session.hasEnded"));
  },
);

komTest(
  "eight tabs with a session each leave connections for requests",
  IN_BROWSER,
  async (world) => {
    const { openTab, say } = await browserFor(world);
    const code = `${
      SDK_SAMPLE.replace("localStorage", "sessionStorage")
    }; await session.listening()`;
    const tabs = [];
    for (const _ of range(8)) tabs.push(await openTab(code));
    assert.equal(await world.openSessions(), 9);
    await say("one");
    await allShow(tabs, ["Bo Ek: one"]);
    await until(async () => await world.openStreams() === 2);
  },
);

komTest(
  "a logout reaches every tab with no network, and is finished later",
  IN_BROWSER,
  async (world) => {
    const { context, openTab } = await browserFor(world);
    const start = `
    globalThis.sdk = await import(gateway + "/sdk.js");
    globalThis.where = [gateway + "/kom", { storage: localStorage }];`;
    const first = await openTab(`${SDK_SAMPLE}; ${start}`);
    const listening = await openTab(`${start}
    sdk.storedSession(...where).on("closed", () => show("closed"));`);
    const idle = await openTab(`${start}
    globalThis.session = sdk.storedSession(...where);
    sdk.onStoredSession(...where, () => show("changed"));`);
    assert.equal(await idle.evaluate("session.person.pers_name"), "Åsa Öberg");

    await context.setOffline(true);
    const failureOf = (tab, call) => tab.evaluate(`${call}.catch((error) => error.name)`);
    assert.equal(await failureOf(first, "session.end({ retryFor: 0 })"), "UnavailableError");
    await allShow([listening], ["closed"]);
    await allShow([idle], ["changed"]);
    assert.equal(await failureOf(idle, "session.listMarks()"), "SessionEndedError");
    assert.equal(await idle.evaluate("sdk.storedSession(...where)"), null);
    await first.evaluate(`void sdk.pendingLogout(...where).then(() => shown.push("finished"))`);
    assert.equal(await world.openSessions(), 2);

    await context.setOffline(false);
    await allShow([first], ["finished"]);
    assert.equal(await world.openSessions(), 1);
    assert.deepEqual(await first.evaluate("[localStorage.length, sdk.pendingLogout(...where)]"), [
      0,
      null,
    ]);
  },
);
