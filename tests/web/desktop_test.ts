// What a wide window adds. Each test runs in both languages.

import assert from "node:assert/strict";
import { range, until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

/** `say` picks the words of the test's language. */
function desktopTest(name, body) {
  for (const [locale, width] of [["en-GB", 1440], ["sv-SE", 1024]]) {
    webTest(`${name} (${locale}, ${width} px)`, async (world) => {
      const open = async (path, options) =>
        (await openApp(world, { path, locale, viewport: { width, height: 800 }, ...options }))
          .logIn();
      const say = (english, swedish) => locale === "en-GB" ? english : swedish;
      await body({ ...await castForWeb(world), world, open, say });
    });
  }
}

desktopTest("the sidebar, the title and the icon count what is unread", async (cast) => {
  const { asa, bo, write, open, say } = cast;
  const garden = await bo.createConference("Garden");
  await asa.join(garden);
  for (const body of ["One", "Two"]) await write(body);
  const tab = await open("/marks");
  const { page } = tab;
  const titleIs = (pattern) => until(async () => pattern.test(await page.title()));
  await tab.finds(".sidebar-unread a", ["Kitchen 2"]);
  await page.evaluate(() => {
    navigator.setAppBadge = (count) => Promise.resolve(globalThis.onIcon = count);
  });
  await write("Three", { to: [garden] });
  await write("Four", { to: [asa.persNo] });
  const letters = `${say("Your letterbox", "Din brevlåda")} 1`;
  await tab.finds(".sidebar-unread a", [letters, "Kitchen 2", "Garden 1"]);
  await titleIs(say(/^\(4\) Marks · /, /^\(4\) Markerade · /));
  await page.waitForFunction(() => globalThis.onIcon === 4);

  await tab.follow("Kitchen 2");
  await tab.reads("One");
  await tab.finds(".sidebar-unread [aria-current]", ["Kitchen 2"]);
  await tab.checkAccessibility();
  await page.evaluate(() => {
    globalThis.changes = [];
    new MutationObserver((all) => changes.push(...all.map(({ type }) => type))).observe(
      document.querySelector(".sidebar-unread"),
      { subtree: true, childList: true, attributes: true, characterData: true },
    );
  });
  await tab.space();
  await tab.finds(".sidebar-unread a", [letters, "Kitchen 1", "Garden 1"]);
  assert.deepEqual(await page.evaluate("changes"), ["characterData"]);
  await tab.space();
  await tab.finds(".sidebar-unread a", [letters, "Garden 1"]);
  await titleIs(/^\(2\) /);

  for (const at of range(26)) {
    const confNo = await bo.createConference(`Zoo ${at}`);
    await asa.join(confNo);
    await write("Roar", { to: [confNo] });
  }
  await page.evaluate("dispatchEvent(new Event('online'))");
  await tab.click(say("3 more", "3 till"));
  await tab.link("Zoo 25 1").waitFor();

  await tab.go("/account");
  await tab.click(say("Log out", "Logga ut"));
  await page.waitForFunction(() => globalThis.onIcon === 0);
  await titleIs(/^[^(·]+$/);
});

desktopTest("all conferences are in order, tell what they are, and can be joined", async (cast) => {
  const { bo, api, write, open, say } = cast;
  const steam = await bo.createConference("Ångmaskiner");
  await bo.createConference("Älgar", { rd_prot: 1 });
  for (const at of range(55)) await bo.createConference(`Zoo ${10 + at}`);
  await bo.createConference("bakning");
  const text_no = await bo.write("Ångmaskiner\nAllt om ånga.\nRegler: inga.", { to: [1] });
  await bo.call("set-presentation", { conf_no: steam, text_no });
  await write("Hot", { to: [steam] });
  const tab = await open("/conferences/all");
  const rows = tab.page.locator(".rows > li");
  const row = (name) => rows.filter({ hasText: name });
  await row("Zoo 10").waitFor();
  assert.equal(await rows.count(), 50);
  await rows.last().scrollIntoViewIfNeeded();
  await row("Älgar").waitFor();
  const names = await tab.page.locator(".row-title").allTextContents();
  assert.deepEqual([...names.slice(0, 2), ...names.slice(-3)], [
    ...["bakning", "Kitchen"],
    ...["Zoo 64", "Ångmaskiner", "Älgar"],
  ]);
  assert.equal(
    await row("Älgar").innerText(),
    `Älgar\n${say("Closed · No texts", "Slutet · Inga inlägg")}`,
  );
  assert.match(
    await row("Ångmaskiner").innerText(),
    /^Ångmaskiner\nAllt om ånga\.\n(Last text|Senaste inlägg) \d+:\d\d\n(Join|Bli medlem)$/,
  );
  assert.equal(await row("Kitchen").getByRole("button").count(), 0);

  await tab.fill(say("Find a conference", "Hitta ett möte"), "maskin");
  await tab.finds(".row .snippet", ["Allt om ånga."]);
  await tab.checkAccessibility();
  await tab.click(say("Join Ångmaskiner", "Bli medlem i Ångmaskiner"));
  await tab.finds(".sidebar-unread a", ["Ångmaskiner 1"]);
  await api.get(`persons/current/memberships/${steam}`);
});

desktopTest("a message that is sent from a phone shows on the desktop", async ({ bo, open }) => {
  const path = `/messages/${bo.persNo}`;
  const desktop = await open(path);
  const phone = await open(path, { viewport: { width: 390, height: 780 } });
  assert.equal(await phone.page.locator(".sidebar-unread").count(), 0);
  await phone.page.locator(".page-bar textarea").fill("Fika?");
  await phone.page.locator(".page-bar button").last().click();
  await desktop.finds(".message.is-own .prose", ["Fika?"]);
  await desktop.finds("h1", ["Bo Ek"]);
  await desktop.checkAccessibility();
});

desktopTest("the reader shows the thread and the parent, and Next stays in place", async (cast) => {
  const { bo, api, write, unread, open, say } = cast;
  const closed = await bo.createConference("Board", { rd_prot: 1 });
  const root = await write(`Who bakes?\n\n${"Someone must. ".repeat(30)}\n\nSay by Friday.`);
  await write("Not for Åsa", { to: [closed], commentTo: root });
  const first = await write("I do", { commentTo: root });
  await api.expect(201, "PUT", `texts/${root}/read-marking`);
  const long = await write(`${"A line.\n".repeat(60)}The end.`, { commentTo: first });
  for (const at of range(9)) await write(`Me too ${at}`, { commentTo: root });
  const tab = await open("/read");
  const { page } = tab;
  await tab.reads("I do");
  await tab.finds(".outline h2", [say("Thread · 2 of 12", "Tråd · 2 av 12")]);
  await tab.finds(".outline [aria-current] small", ["I do"]);
  await tab.sees(say("3 later", "3 senare"));
  assert.equal(await page.locator(".outline li i").count(), 8);

  await page.locator(".reader-parent summary").click();
  await page.locator(".reader-parent .text-content", { hasText: "Say by Friday." }).waitFor();
  await tab.checkAccessibility();
  const place = () => page.locator(".reader-next").boundingBox();
  const before = await place();
  assert.ok(before.y < 30);
  await tab.space();
  await tab.finds(".reader-parent bdi", ["I do"]);
  await tab.finds(".outline h2", [say("Thread · 3 of 12", "Tråd · 3 av 12")]);
  assert.deepEqual(await place(), before);

  await tab.finds(".reader-next", [say("More", "Mer")]);
  await tab.space();
  assert.ok(await page.evaluate("scrollY") > 600);
  assert.ok((await unread()).includes(long));
  await page.getByText("The end.").last().evaluate((end) => end.scrollIntoView({ block: "end" }));
  await tab.finds(".reader-next", [say("Next", "Nästa")]);
  await tab.space();
  await tab.reads("Me too 0");
});

desktopTest("a comment is written below its text, and no word of it is lost", async (cast) => {
  const { bo, write, unread, posted, open, say } = cast;
  const [first, second] = [await write("Who bakes?"), await write("Who brews?")];
  const tab = await open("/read");
  const { page } = tab;
  const field = page.locator("article + .comment-form textarea:focus");
  await tab.reads("Who bakes?");
  await tab.ready();
  await tab.press("c");
  await field.waitFor();
  await page.keyboard.type("I do");
  await tab.finds(".comment-form .recipients li b", ["Kitchen"]);
  assert.ok((await page.locator("#draft-subject").boundingBox()).height < 60);
  await tab.checkAccessibility();

  // Words that miss the field are no commands.
  await page.locator("h1").click();
  await page.keyboard.type("snS");
  await tab.press("Escape");
  await tab.sees(say(/^The comment is not sent/, /^Kommentaren är inte skickad/));
  await tab.reads("Who bakes?");
  await tab.click(say("Comment", "Kommentera"));
  await field.waitFor();
  await page.keyboard.type(", gladly");
  await tab.press("Control+Enter");
  await page.locator(".comment-form").waitFor({ state: "detached" });
  const [comment] = await until(async () => (await posted()).length > 0 && posted());
  assert.deepEqual([comment.body, comment.comment_to_list[0].text_no], ["I do, gladly", first]);
  await tab.finds(".outline li small", ["Who bakes?", "I do, gladly"]);
  assert.ok((await unread()).includes(first));

  await tab.space();
  await tab.reads("Who brews?");
  await tab.press("c");
  await field.waitFor();
  await page.keyboard.type("Not me");
  await bo.call("delete-text", { text_no: second });
  await page.waitForURL(/#\/write/);
  assert.equal(await page.locator("textarea:focus").inputValue(), "Not me");
});
