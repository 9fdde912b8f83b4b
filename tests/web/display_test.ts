// How a text's content looks in a browser.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { LARGE_MAILS, LARGE_TEXTS, PLAIN_TEXTS } from "../support/plain_texts.ts";
import { until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb, png } from "../support/web_cast.ts";

const HTML = { contentType: "text/html;charset=utf-8" };
const bodyOf = (sought) => PLAIN_TEXTS.find(({ name }) => name === sought).body;

/** Stores a part of a mail as an importer does. `items` are pairs of a tag and its data. */
const importPart = ({ bo, conf }, content, type, items) =>
  bo.call("create-text", {
    text: Buffer.concat([Buffer.from("Fika\n"), Buffer.from(content)]),
    misc_info: [{ type: "recpt", value: conf }],
    aux_items: [[1, type], ...items].map(([tag, data]) => encodeAuxItem({ tag, data })),
  });

/** The left edge of the first occurrence of some words, within an element. */
const leftOf = (page, selector, words) =>
  page.locator(selector).first().evaluate((element, words) => {
    const nodes = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (nodes.nextNode() && !nodes.currentNode.data.includes(words));
    const range = new Range();
    const at = nodes.currentNode.data.indexOf(words);
    range.setStart(nodes.currentNode, at);
    range.setEnd(nodes.currentNode, at + words.length);
    return range.getBoundingClientRect().left;
  }, words);

webTest("lines are joined only on a narrow screen, and are copied as written", async (world) => {
  const { write } = await castForWeb(world);
  const prose = bodyOf("a paragraph filled by Emacs");
  const body = `${prose}\n\n${bodyOf("nested quotations")}\n\n${bodyOf("ls -l")}`;
  const path = `/text/${await write(body)}`;
  const permissions = ["clipboard-read", "clipboard-write"];
  const tab = await (await openApp(world, { path, permissions })).logIn();
  const { page } = tab;
  await tab.finds(".plain-body > p:first-child", [prose.replaceAll("\n", " ")]);
  assert.ok(await page.locator("article pre").evaluate((pre) => pre.scrollWidth > pre.clientWidth));
  assert.equal(await page.locator("blockquote blockquote").count(), 1);

  const copy = async (selector) => {
    await page.locator(selector).first().selectText();
    await tab.press("ControlOrMeta+c");
    return page.evaluate("navigator.clipboard.readText()");
  };
  assert.equal(await copy(".plain-body"), body);
  assert.equal(await copy("blockquote blockquote"), bodyOf("nested quotations").split("\n>\n")[0]);
  assert.match(await copy("article"), /Bo Ek[^]*Jag har funderat/);

  await page.setViewportSize(DESKTOP.viewport);
  await tab.finds(".plain-body > p:first-child", [prose]);
});

webTest("the whole set of texts is accessible, on a phone and on a desktop", async (world) => {
  const { write } = await castForWeb(world);
  const textNo = await write(PLAIN_TEXTS.map(({ body }) => body).join("\n\n"));
  const tab = await (await openApp(world, { path: `/text/${textNo}` })).logIn();
  await tab.page.locator('.plain-body[aria-busy="false"]').waitFor();
  await tab.checkAccessibility();
  await tab.page.setViewportSize(DESKTOP.viewport);
  await tab.checkAccessibility();
});

webTest("a text as large as the server takes is shown to its end", async (world) => {
  const { write } = await castForWeb(world);
  const tab = await (await openApp(world)).logIn();
  const count = (text) => text.replace(/[\s>]/g, "").length;
  for (const body of [LARGE_TEXTS["the whole set"], LARGE_TEXTS["one line"]]) {
    const textNo = await write(body);
    await tab.go(`/text/${textNo}`);
    const shown = tab.page.locator(`[data-text-no="${textNo}"] .plain-body[aria-busy="false"]`);
    assert.equal(count(await shown.textContent()), count(body));
  }
  await tab.go(`/text/${await write(`${LARGE_MAILS["nested elements"]}end`, HTML)}`);
  await tab.finds('.html-body[aria-busy="false"]', ["aend"]);
  assert.ok(await tab.page.locator(".html-body div").count() < 300);
});

webTest(
  "a mail keeps its pictures' words, its tables, its numbers and its secrets",
  async (world) => {
    const { write } = await castForWeb(world);
    const mail = await write(
      `<style>.preview { display: none } @media (max-width: 600px) { .wide { display: none } }</style>
    <div class=preview>secret</div><section hidden>secret</section>
    <span style="color: red; DISPLAY: none !important">secret <img alt=secret src=cid:a></span>
    <p style="max-height:0;overflow:hidden">secret</p><font style="font-size:0px">secret</font>
    <form hidden><input name=remove><input name=replaceChildren>secret</form>
    <div style="font-size:0"><p class=wide style="font-size:14px;opacity:0.9">Welcome</p></div>
    <a href="https://example.org/party"><img src="https://example.org/a.png" alt="Summer party"></a>
    <img src="https://example.org/map.png" alt="Map"><img src="https://example.org/t" width=1>
    <ol start=3 type=a><li>third<li value=7>seventh</ol><ul><li>שלום Bo</ul>
    <table><tr><th colspan=12>Prices<tr>${"<td>1250".repeat(12)}</table>`,
      HTML,
    );
    const tab = await (await openApp(world, { path: `/text/${mail}` })).logIn();
    const body = tab.page.locator(".html-body");
    await tab.sees("Welcome");
    assert.doesNotMatch(await body.textContent(), /secret/);
    assert.deepEqual(
      await body.locator("a").evaluateAll((links) => links.map((a) => `${a.text} ${a.href}`)),
      ["Summer party https://example.org/party", "Map https://example.org/map.png"],
    );
    assert.deepEqual(
      await body.locator("ol").evaluate((ol) => [ol.start, ol.type, ol.lastChild.value]),
      [3, "a", 7],
    );
    assert.ok((await body.locator("td").first().boundingBox()).height < 40);
    assert.ok(await body.locator(".scrolls").evaluate((box) => box.scrollWidth > box.clientWidth));
    assert.equal(await body.locator("ul").evaluate((ul) => getComputedStyle(ul).direction), "rtl");
    assert.deepEqual(tab.requested.filter((url) => url.includes("example.org")), []);
    await tab.checkAccessibility();
    await tab.go("/");
    await tab.sees(/Welcome/);
  },
);

webTest("right-to-left words start at the right, and a name reorders nothing", async (world) => {
  const cast = await castForWeb(world);
  const { conf } = cast;
  const textNo = await importPart(cast, "שלום Bo!", "text/plain", [[16, "Eva \u202egpj"]]);
  const tab = await (await openApp(world)).logIn();
  const { page } = tab;
  const isBefore = async (selector, left, right) =>
    await leftOf(page, selector, left) < await leftOf(page, selector, right);
  for (
    const [path, place] of [["/", ".up-next"], [`/conference/${conf}`, "main"], [
      `/text/${textNo}`,
      "article",
    ]]
  ) {
    await tab.go(path);
    await page.locator(place).getByText("שלום Bo!").waitFor();
    assert.ok(await isBefore(place, "Bo!", "שלום"), path);
  }
  assert.ok(await isBefore(".text-author", "gpj", "Ek"));
  assert.ok(await leftOf(page, ".plain-body", "שלום") > 200);

  await tab.go(`/write?to=${conf}`);
  const draft = page.locator("main textarea");
  await draft.fill("שלום");
  // In a line that runs from the right, a click in the middle is after the last letter.
  await draft.click({ position: { x: 150, y: 20 } });
  await until(() => draft.evaluate((field) => field.selectionStart === 4));
});

webTest("a mail shows its own pictures, and its own date", async (world) => {
  const cast = await castForWeb(world);
  const html =
    '<p>Hej <img src="cid:logo%40a.se" alt="Logo"> <img src="cid:constructor" alt="Lost">';
  const mail = await importPart(cast, html, "text/html", [[21, "1998-03-03 14:05:00 +0100"]]);
  const attach = async (content, type, id) => {
    const part = await importPart(cast, content, type, [[10100, `${mail}`], [
      10102,
      `Content-ID: <${id}>`,
    ]]);
    await cast.addItem(mail, 10101, `${part}`);
    return part;
  };
  await attach(png(40, 20), "image/png", "logo@a.se");
  await attach(png(90, 20), "image/png", "photo@a.se");
  const part = await attach(html, "text/html", "part@a.se");
  const tab = await (await openApp(world, { path: `/text/${mail}` })).logIn();
  const shows = (...expected) =>
    until(async () =>
      `${expected}` ===
        await tab.page.locator("article img").evaluateAll((images) =>
          images.map((image) =>
            `${image.closest(".html-body") ? image.alt : "below"} ${image.naturalWidth}`
          ).join()
        )
    );
  await shows("Logo 40", "below 90");
  await tab.sees("Lost");
  await tab.sees("3 Mar 1998");
  await tab.checkAccessibility();

  await tab.click("More actions");
  await tab.click("Show as it was written");
  await tab.finds("article pre", [html]);
  await shows("below 40", "below 90");
  await tab.go(`/text/${part}`);
  await shows("Logo 40");
});

webTest("a text can be shown as it was written, and that can be the default", async (world) => {
  const { write } = await castForWeb(world);
  const body = bodyOf("nested quotations");
  const [first, second, mail] = [await write(body), await write(body), await write("<p>Hej", HTML)];
  const tab = await (await openApp(world, { path: `/text/${first}` })).logIn();
  const choose = (action) => tab.click("More actions").then(() => tab.click(action));
  await choose("Show as it was written");
  await tab.finds("article pre", [body]);
  await tab.checkAccessibility();
  await tab.go(`/text/${second}`);
  await tab.page.locator("blockquote blockquote").waitFor();

  await tab.go("/account");
  await tab.page.getByLabel("Show texts as they were written").check();
  await tab.checkAccessibility();
  await until(async () => JSON.stringify(await tab.stored()).includes("asWritten"));
  await tab.go(`/text/${second}`);
  await tab.page.reload();
  await tab.finds("article pre", [body]);
  await choose("Fit to the screen");
  await tab.finds("article pre", []);
  await tab.go(`/text/${mail}`);
  await tab.reads("Hej");
});

webTest("a typed text is stored in short lines, and is shown as it was typed", async (world) => {
  const { conf, posted } = await castForWeb(world);
  const typed = `${"Vi ses i köket på fredag. ".repeat(6).trim()}\n${bodyOf("two lines")}`;
  const tab = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
  await tab.fill("Subject", "Fika");
  await tab.page.locator("main textarea").fill(typed);
  await tab.click("Send");
  const [text] = await until(async () => (await posted()).length > 0 && posted());
  assert.equal(text.content_type, "text/plain;format=flowed");
  assert.ok(text.body.split("\n").every((line) => line.length <= 70));
  await tab.sees(/^Posted as text/);
  await tab.go(`/text/${text.text_no}`);
  await tab.reads(typed);
});
