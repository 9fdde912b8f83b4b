import assert from "node:assert/strict";
import { range, until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb, png } from "../support/web_cast.ts";

const linksIn = (page, selector) =>
  page.locator(`${selector} a`).evaluateAll((links) =>
    links.map((link) => `${link.textContent} ${link.getAttribute("href")}`)
  );

webTest("all that a text refers to is a link, and its words stay words", async (world) => {
  const { bo, conf, write, addItem } = await castForWeb(world);
  const parent = await write("parent");
  const wiki = "https://sv.wikipedia.org/wiki/KOM_(BBS)";
  const body = `<img src=x onerror=alert(1)> See text ${parent} and ${wiki}.`;
  const textNo = await write(body, { commentTo: parent });
  const footnote = await write("footnote", { footnoteTo: textNo });
  const tab = await (await openApp(world, { path: `/text/${textNo}` })).logIn();
  await tab.reads(body);
  const comment = await write("comment", { commentTo: textNo });
  await addItem(textNo, 2, "<b>Well</b> said");
  await tab.finds(".remarks li", ["Bo Ek <b>Well</b> said"]);
  await tab.link(`Comment in text ${comment}`).waitFor();
  assert.deepEqual((await linksIn(tab.page, "article")).slice(2, -1), [
    `Kitchen #/conference/${conf}`,
    `Comment to text ${parent} by Bo Ek #/text/${parent}`,
    `${parent} #/text/${parent}`,
    `${wiki} ${wiki}`,
    `Bo Ek #/person/${bo.persNo}`,
    `Footnote in text ${footnote} by Bo Ek #/text/${footnote}`,
    `Comment in text ${comment} by Bo Ek #/text/${comment}`,
  ]);
  await tab.follow("Comment to text");
  await tab.reads("parent");

  await tab.click("More actions");
  await tab.click("Add a remark");
  await tab.fill("Remark", "Håller med 👍");
  await tab.press("Enter");
  await tab.finds(".remarks p", ["Åsa Öberg Håller med 👍"]);
  await tab.click("Remove your remark");
  await tab.finds(".remarks p", []);

  for (const path of ["/text/%", "/nothing", "/text/99999999999"]) {
    await tab.go(path);
    await tab.sees("There is nothing at this address.");
  }
  await tab.go("/thread/999");
  await tab.sees("The text is deleted, or you may not read it.");
});

webTest(
  "HTML mail loads and runs nothing, and attachments have a name and a size",
  async (world) => {
    const { write, addItem } = await castForWeb(world);
    const outside = `${world.url}/outside`;
    const mail = await write(
      `<html><head><title>Title</title><link rel=stylesheet href=${outside}><base href=${outside}>
    <meta http-equiv=refresh content="0;url=${outside}"><style>p { background: url(${outside}) }</style>
    </head><body background=${outside}><h1 onclick=alert(1)>R&auml;kfest</h1><script>alert(1)</script><p
    class=page-bar style="position:fixed">On <b>Saturday</b><img src=${outside} onerror=alert(1)><iframe
    src=${outside}></iframe><svg><image href=${outside} /></svg><video poster=${outside}></video><form
    action=${outside}><input type=image src=${outside}></form><a href="javascript:alert(1)">bad</a><a
    href="#/account">inner</a><a href="https://example.org/" ping=${outside}>good</a>`,
      { contentType: "text/html; charset=utf-8" },
    );
    const file = await write("x".repeat(48_000), {
      commentTo: mail,
      contentType: "application/pdf",
    });
    const svg = await write('<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>', {
      contentType: "image/svg+xml",
    });
    await addItem(mail, 10101, `${file}`);
    await addItem(file, 10100, `${mail}`);
    await addItem(file, 10104, "räka.pdf");
    // Without the policy, so that it is the sanitizer that is tested.
    const tab = await (await openApp(world, { path: `/text/${mail}`, bypassCSP: true })).logIn();
    await tab.sees("48 kB · application/pdf");
    await tab.sees("Räkfest");
    assert.equal(
      (await tab.page.locator(".html-body").innerHTML()).replace(/ (target|rel)="[^"]*"/g, "")
        .trim(),
      '<p class="heading">Räkfest</p><p>On <b>Saturday</b>' +
        `<a class="mail-picture" href="${outside}">Picture</a></p><a>bad</a><a>inner</a>` +
        '<a href="https://example.org/">good</a>',
    );
    const download = tab.page.waitForEvent("download");
    await tab.page.getByRole("button", { name: "räka.pdf" }).click();
    assert.equal((await download).suggestedFilename().normalize(), "räka.pdf");
    assert.equal((await Deno.stat(await (await download).path())).size, 48_000);
    await tab.go("/");
    await tab.sees(/^Räkfest On Saturday/);
    await tab.go(`/text/${svg}`);
    await tab.sees(/image\/svg\+xml/);
    assert.equal(await tab.page.locator("article img").count(), 0);
    assert.deepEqual(tab.requested.filter((url) => /outside|Httpkom-Connection/i.test(url)), []);
  },
);

webTest("a sought text stays on the screen while images load above it", async (world) => {
  const { bo, write, writeImage, unread } = await castForWeb(world);
  let parent;
  for (const _ of range(4)) parent = await writeImage(png(300, 900), { commentTo: parent });
  const sought = await write("sought", { commentTo: parent });
  const tab = await openApp(world, { path: `/thread/${sought}` });
  const { page } = tab;
  const network = Promise.withResolvers();
  await page.route(/\/body$/, (route) => network.promise.then(() => route.continue()));
  await tab.logIn();
  await tab.sees("sought");
  // Safari has no scroll anchoring, which would hide the fault.
  await page.evaluate(() => document.body.style.overflowAnchor = "none");
  network.resolve();
  await page.locator(`[data-text-no="${parent}"] img`).waitFor();
  await until(async () => {
    const { y } = await page.getByText("sought").boundingBox();
    return y > 60 && y < 716;
  });

  await write("live", { commentTo: sought });
  await tab.sees("live");
  await bo.call("delete-text", { text_no: sought });
  await page.getByText("sought").waitFor({ state: "detached" });
  await tab.click("Mark 4 as read");
  await until(async () => (await unread()).length === 1);
});

webTest("a text far down a long thread is shown, with a way to the start", async (world) => {
  const { write } = await castForWeb(world);
  const root = await write("root");
  const branches = await Promise.all(range(50).map(() => write(".", { commentTo: root })));
  await Promise.all([...branches, ...branches].map((commentTo) => write(".", { commentTo })));
  const sought = await write("sought", { commentTo: branches.at(-1) });
  const tab = await (await openApp(world, { path: `/thread/${sought}` })).logIn();
  await tab.reads("sought");
  await tab.follow("Go to the start of the thread");
  await tab.sees("root");
});
