// What a device holds, and when it lets go of it.

import assert from "node:assert/strict";
import { query } from "../support/keeping.ts";
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";
import { scratchFolder } from "../support/programs.ts";

const holds = (tab, pattern) => until(async () => pattern.test(await tab.stored()));
const lacks = (tab, pattern) => until(async () => !pattern.test(await tab.stored()));

/** Has Åsa get a letter and a message, and begin a draft. */
async function fill({ asa, bo, write }, tab) {
  await write("Secret letter", { to: [asa.persNo] });
  await tab.sees("Secret letter");
  await bo.call("send-message", { recipient: asa.persNo, message: "Secret message" });
  await tab.sees("Bo Ek: Secret message");
  await tab.go("/write");
  await tab.fill("Text", "Secret draft");
}

webTest(
  "on a shared computer the session is not kept, and nothing outlives the tab",
  async (world) => {
    world.dataDir = await scratchFolder(world);
    world.startGateway({ dataDir: world.dataDir, keepSessions: true });
    const cast = await castForWeb(world);
    const kept = () => query(world, "SELECT * FROM records").length;
    const keptBefore = kept();
    const tab = await openApp(world);
    await tab.page.getByLabel("This is a shared computer").check();
    await tab.checkAccessibility();
    await tab.logIn();
    await fill(cast, tab);
    assert.equal(await tab.page.getByText("Draft saved").count(), 0);
    assert.doesNotMatch(await tab.stored(), /Secret|Åsa|Kitchen/);
    assert.equal(kept(), keptBefore);
    const other = await tab.newTab();
    await other.button("Log in").waitFor();

    const sessions = async () => (await cast.api.get("persons/current/sessions/")).sessions.length;
    assert.equal(await sessions(), 2);
    const asked = tab.page.waitForEvent("dialog");
    await tab.page.close({ runBeforeUnload: true });
    await (await asked).accept();
    await until(async () => await sessions() === 1);
    assert.doesNotMatch(await other.stored(), /Secret|Åsa|Kitchen/);
  },
);

webTest(
  "a device that is ended from elsewhere keeps only drafts, until another logs in",
  async (world) => {
    const cast = await castForWeb(world);
    const tab = await (await openApp(world)).logIn();
    await fill(cast, tab);
    for (const kind of ["letter", "message", "draft"]) {
      await holds(
        tab,
        new RegExp(`Secret ${kind}`),
      );
    }
    // The phone is switched off meanwhile.
    await tab.page.goto(`${world.url}/healthz`);
    await cast.api.request("DELETE", "persons/current/sessions/");
    await tab.page.goto(tab.url);
    await tab.sees(/^Your session has ended/);
    await lacks(tab, /Secret letter|Secret message|Kitchen/);
    assert.match(await tab.stored(), /Secret draft/);
    await tab.logIn("Bo Ek");
    await lacks(tab, /Secret draft/);
  },
);

webTest("a logout asks about read marks that have not been sent", async (world) => {
  const { write, unread } = await castForWeb(world);
  for (const body of ["one", "two"]) await write(body);
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  await tab.reads("one");
  await tab.page.route(/read-markings/, (route) => route.abort());
  await tab.space();
  await tab.go("/account");
  await tab.click("Log out");
  await tab.sees(/^The server has not been told that you read or marked 1 text,/);
  await tab.click("Cancel");
  await tab.page.unrouteAll();
  await until(async () => (await unread()).length === 1);
  await lacks(tab, /"outbox"/);
  await tab.click("Log out");
  await tab.button("Log in").waitFor();
  await lacks(tab, /two|Kitchen|Åsa/);
});

const REFUSALS = {
  "has no database": ({ page }) =>
    page.evaluate(() => {
      IDBFactory.prototype.open = () => {
        throw new DOMException("Forbidden", "SecurityError");
      };
    }),
  async "is full"({ page, context, url }) {
    const devtools = await context.newCDPSession(page);
    const { origin } = new URL(url);
    await devtools.send("Storage.overrideQuotaForOrigin", { origin, quotaSize: 1 });
  },
};

for (const [name, refuse] of Object.entries(REFUSALS)) {
  webTest(`a browser that ${name} says so, and the draft is still sent`, async (world) => {
    const { conf, posted } = await castForWeb(world);
    const tab = await openApp(world, { path: `/write?to=${conf}` });
    await refuse(tab);
    await tab.logIn();
    await tab.sees("Kitchen");
    await tab.fill("Text", "Words");
    await tab.sees(/^The browser stores no more/);
    assert.equal(await tab.page.getByText("Draft saved").count(), 0);
    await tab.click("Send");
    await tab.sees(/^Posted as text/);
    assert.deepEqual((await posted()).map(({ body }) => body), ["Words"]);
  });
}

webTest(
  "a login asks for lasting storage, and the last keystroke outlives the page",
  async (world) => {
    await castForWeb(world);
    const tab = await openApp(world, { path: "/write" });
    await tab.page.evaluate(() => {
      navigator.storage.persist = () => Promise.resolve(globalThis.hasAsked = true);
    });
    await tab.logIn();
    assert.ok(await tab.page.evaluate("hasAsked"));
    await tab.field("Text").waitFor();
    // A transaction that never ends holds back the page's own.
    await tab.page.evaluate(async () => {
      const opening = indexedDB.open((await indexedDB.databases())[0].name);
      await new Promise((resolve) => opening.onsuccess = resolve);
      const rows = opening.result.transaction("rows", "readwrite").objectStore("rows");
      const spin = () => rows.count().onsuccess = spin;
      spin();
    });
    await tab.fill("Text", "Last words");
    await tab.page.reload();
    assert.equal(await tab.field("Text").inputValue(), "Last words");
  },
);
