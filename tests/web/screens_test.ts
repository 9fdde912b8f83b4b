// What a member's own browser, clock and habits do to the screens.

import assert from "node:assert/strict";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

for (const locale of ["en-GB", "sv-SE"]) {
  webTest(
    `the bar's buttons keep their words whole with a 32 px font, in ${locale}`,
    async (world) => {
      const { conf, write } = await castForWeb(world);
      await write("Hej");
      const viewport = { width: 360, height: 740 };
      const tab = await (await openApp(world, { viewport, locale })).logIn();
      await tab.page.evaluate("document.documentElement.style.fontSize = '32px'");
      for (const [path, shown] of [["/read", "Hej"], [`/write?to=${conf}`, "Kitchen"]]) {
        await tab.go(path);
        await tab.sees(shown);
        const { width, height, x } = await tab.page.locator(".page-bar .primary").boundingBox();
        assert.ok(width > 120 && height < 70 && x + width <= 360, `${path}: ${width} by ${height}`);
        await tab.checkAccessibility();
      }
    },
  );
}

/** Does what Chrome's translation does to the page, with capitals for the other language. */
function translate() {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const nodes = [];
  while (walker.nextNode()) nodes.push(walker.currentNode);
  for (const [at, node] of nodes.entries()) {
    if (!node.data.trim() || node.parentNode.nodeName === "FONT") continue;
    const font = document.createElement("font");
    font.textContent = node.data.toUpperCase();
    font.original = node.data;
    if (at % 2) node.replaceWith(font);
    else node.before(font), node.remove();
  }
}

webTest("counts and buttons go on changing when the browser translates the page", async (world) => {
  const { write } = await castForWeb(world);
  for (const body of ["one", "two", "three"]) await write(body);
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  const shows = (...words) => tab.finds(".reader-count, .reader-next", words);
  await shows("3 unread", "Next");
  await tab.page.evaluate(translate);
  await shows("3 UNREAD", "NEXT");
  await tab.space();
  await shows("2 unread", "NEXT");
  await tab.page.evaluate(translate);
  await tab.page.locator(".reader-count font").evaluate((font) => font.replaceWith(font.original));
  await shows("2 unread", "NEXT");
  await tab.space();
  await shows("1 unread", "NEXT");
  await tab.space();
  await shows("Done");
});

webTest("a time of day gets its date after midnight", async (world) => {
  const { write } = await castForWeb(world);
  const textNo = await write("Good night");
  const tab = await openApp(world, { path: `/text/${textNo}` });
  await tab.page.clock.install();
  await tab.page.reload();
  await tab.logIn();
  const time = tab.page.locator("article time");
  await time.waitFor();
  await tab.page.clock.fastForward(24 * 3600_000);
  await time.filter({ hasText: /^\d+ [A-Z][a-z]+/ }).waitFor();
});

webTest("a surname is enough to log in with", async (world) => {
  await castForWeb(world);
  await world.actor("Siv Lindberg");
  const tab = await openApp(world);
  await tab.fill("Name", "berg");
  await tab.finds("[role=option] .grow", ["Åsa Öberg", "Siv Lindberg"]);
  await tab.submitLogin("berg");
  await tab.sees(/^Several persons match: Åsa Öberg, Siv Lindberg/);
  await tab.logIn("öberg");
  await tab.go("/account");
  await tab.sees("Åsa Öberg");
});

webTest("a password that the server takes for the old one is no change", async (world) => {
  const { asa } = await castForWeb(world);
  const session = await world.session();
  await session.expect(201, "POST", "sessions/current/login", {
    pers_no: asa.persNo,
    passwd: "håmligt",
  });
  const tab = await (await openApp(world, { path: "/account/password" })).logIn();
  await tab.fill("Current password", "hemligt");
  for (const label of ["New password", "New password again"]) await tab.fill(label, "håmligt");
  await tab.click("Change password");
  await tab.sees(/^LysKOM cannot tell this from the old password/);
});
