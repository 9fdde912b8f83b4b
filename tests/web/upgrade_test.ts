// What earlier releases stored in a browser. Each fixture is the storage that the release's own
// client wrote in Chromium, with the usual cast, and the texts "one", "two" and "three".

import assert from "node:assert/strict";
import first from "../fixtures/browser-0.1.0.json" with { type: "json" };
import second from "../fixtures/browser-0.2.0.json" with { type: "json" };
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

/** Opens the client in a browser that has the fixture, with a session on this test's gateway. */
async function openWith(world, fixture) {
  const cast = await castForWeb(world);
  for (const body of ["one", "two", "three"]) await cast.write(body);
  const { id } = await world.session(cast.asa);
  const oldId = fixture.localStorage[`httpkom session ${fixture.gateway}/kom`];
  const stored = JSON.stringify(fixture).replaceAll(fixture.gateway, world.url).replaceAll(
    oldId,
    id,
  );
  const tab = await openApp(world, { url: `${world.url}/healthz` });
  await tab.page.evaluate((stored) => {
    Object.assign(localStorage, stored.localStorage);
    Object.assign(sessionStorage, stored.sessionStorage);
  }, JSON.parse(stored));
  await tab.page.goto(`${world.url}/kom/app/#/drafts`);
  return { ...cast, tab };
}

const bodiesIn = (tab, expected) =>
  until(async () =>
    `${(await tab.page.locator(".snippet").allTextContents()).sort()}` === `${expected}`
  );

webTest("version 0.1's login, drafts and messages are taken over", async (world) => {
  const { tab, posted } = await openWith(world, first);
  await bodiesIn(tab, ["Old comment", "Old text 🦐"]);
  await tab.page.reload();
  await tab.follow("Old text");
  assert.equal(await tab.field("Add a recipient").inputValue(), "Kit");
  assert.equal(await tab.field("Subject").inputValue(), "Räksmörgås");
  await tab.click("Back");
  // It was sent with no answer, at a time that is not known.
  await tab.follow("Old comment");
  await tab.click("Send");
  await tab.follow("Open");
  await tab.sees(/^It cannot be told whether this was posted/);
  await tab.click("Send");
  await tab.sees(/^Posted as text/);
  assert.partialDeepStrictEqual(await posted(), [{
    body: "Old comment",
    comment_to_list: [{ text_no: 1 }],
  }]);

  await tab.go("/messages");
  await tab.finds(".row .badge", ["1"]);
  await tab.field("New message to").click();
  await tab.page.getByRole("option").first().click();
  await tab.finds(".bubble p", ["Fika?", "Three?"]);
  assert.equal(await tab.field("Message").inputValue(), "Half wri");
  assert.equal(await tab.page.evaluate("sessionStorage.length"), 0);
});

webTest("version 0.2's login, drafts, messages and read marks are taken over", async (world) => {
  const { tab, bo, unread, posted } = await openWith(world, second);
  await bodiesIn(tab, ["Never answered", "With a photo 🦐"]);
  await tab.sees("May have been posted");
  await until(async () => `${await unread()}` === "3");
  await tab.follow("With a photo");
  await tab.page.getByAltText("Photo").waitFor();
  await tab.click("Send");
  await tab.sees(/^Posted as text/);
  assert.partialDeepStrictEqual(await posted(), [
    { subject: "Räksmörgås", body: "With a photo 🦐" },
    { content_type: "image/jpeg" },
  ]);
  await until(() => tab.page.evaluate(() => !/photo|unsent/.test(Object.keys(localStorage))));

  await tab.page.reload();
  await bodiesIn(tab, ["Never answered"]);
  await tab.go("/messages");
  await tab.finds(".row-title", ["Kitchen", "Bo Ek"]);
  await tab.finds(".row .badge", ["1"]);
  await tab.go(`/messages/${bo.persNo}`);
  await tab.finds(".bubble p", ["Fika?", "Yes", "On its way"]);
  await tab.sees("It is not known whether this arrived.");
  assert.equal(await tab.field("Message").inputValue(), "Half wri");

  await tab.go("/account");
  await tab.click("Log out");
  await tab.page.getByRole("dialog").getByRole("button", { name: "Log out" }).click();
  await until(async () => !/Fika|answered|Half|Åsa/.test(await tab.stored()));
});

webTest("a tab of version 0.2 that is still open loses nothing", async (world) => {
  const { tab } = await openWith(world, second);
  await bodiesIn(tab, ["Never answered", "With a photo 🦐"]);
  // It stands in for the old tab, which reads and writes each draft as one item.
  const old = await tab.context.newPage();
  await old.goto(`${world.url}/healthz`);
  const key = `httpkom app ${world.url}/kom 6 draft comment-1`;
  const item = () => old.evaluate((key) => JSON.parse(localStorage.getItem(key)), key);
  const store = (name, value) =>
    old.evaluate(([key, value]) => localStorage.setItem(key, JSON.stringify(value)), [name, value]);
  const draft = await item();
  await store(key, { ...draft, body: "Typed on" });
  await store(`${key}0`, { ...draft, key: "other", body: "Begun later" });
  await bodiesIn(tab, ["Begun later", "Typed on", "With a photo 🦐"]);
  assert.equal((await item()).body, "Typed on");
  await old.evaluate((key) => localStorage.removeItem(key), `${key}0`);
  await bodiesIn(tab, ["Typed on", "With a photo 🦐"]);

  // Once it is changed here, the old tab lets go of it.
  await tab.follow("Typed on");
  await tab.fill("Text", "Changed here");
  await until(async () => await item() === null);
  await store(key, { ...draft, key: "third", body: "Begun anew" });
  await tab.go("/drafts");
  await bodiesIn(tab, ["Begun anew", "Changed here", "With a photo 🦐"]);

  // A week later, the old items go and their copies stay.
  const other = await tab.context.newPage();
  await tab.context.clock.setSystemTime(Date.now() + 8 * 24 * 3600_000);
  await other.goto(`${world.url}/kom/app/`);
  await until(() => old.evaluate(() => !/draft|photo|message/.test(Object.keys(localStorage))));
  await tab.page.reload();
  await bodiesIn(tab, ["Begun anew", "Changed here", "With a photo 🦐"]);
});
