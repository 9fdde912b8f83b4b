// axe-core on each screen, light and dark, with names and words that are too long for a phone.

import { range } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb, png } from "../support/web_cast.ts";

const long = (letter) => letter.repeat(58);

const DEVICES = {
  "a narrow phone, in Swedish": { viewport: { width: 320, height: 640 }, locale: "sv-SE" },
  "a desktop, in English": DESKTOP,
};

for (const [device, options] of Object.entries(DEVICES)) {
  webTest(`every screen is accessible on ${device}`, async (world) => {
    const { asa, bo, write, writeImage, addItem } = await castForWeb(world);
    const eva = await world.actor(long("E"));
    const conf = await eva.createConference(long("K"));
    const closed = await eva.createConference("Closed", { rd_prot: 1 });
    await asa.join(conf, 255);
    const body = `> Quoted\nhttp://plain.test/${"w".repeat(200)}\n\nA    ${long("1")}\nB    2`;
    const root = await eva.write(`${"W".repeat(200)}\n${body}`, { to: [conf] });
    let parent = root;
    for (const _ of range(5)) {
      parent = await eva.write("Re\nWords", { to: [conf], commentTo: parent });
    }
    const below = { commentTo: parent };
    await writeImage(png(900, 100), below);
    await write("?", { ...below, contentType: `application/${long("x")}` });
    await write(`<h3>Mail</h3><table><tr><td>${long("t")}<td>${long("d")}</table>`, {
      ...below,
      contentType: "text/html",
    });
    await addItem(root, 2, long("r"));
    await asa.call("mark-text", { text_no: root, mark_type: 100 });
    await bo.createConference("Kiosk");

    const tab = await openApp(world, options);
    const { page } = tab;
    async function check(path, selector, action) {
      await tab.go(path);
      await action?.();
      await page.locator(selector).first().waitFor();
      await tab.checkAccessibility();
    }
    const type = (selector, text) => () => page.locator(selector).fill(text);
    const pressLast = (selector) => () => page.locator(selector).last().click();
    await check("/sign-up", ".problem", type(".field:not(.picker) [autocomplete=username]", "🦊"));
    await check("/", "[role=option]", type("[role=combobox]", "e"));
    await check("/", "[role=alert]", () => tab.submitLogin(long("N")));
    await tab.logIn();
    await check("/", ".row");
    await check("/read", ".remarks");
    await check("/read", ".menu", pressLast("article footer button"));
    await check("/read", "dialog input", () => page.locator(".menu button").nth(1).click());
    await check(`/read/${asa.persNo}`, ".empty");
    await check(`/thread/${parent}`, "article img", () => page.locator(".html-body").waitFor());
    await check(`/text/${parent}`, ".text-links");
    await check("/text/999", ".empty");
    await check("/conferences", ".row");
    await check("/conferences", ".group + .group .row", type("[type=search]", "k"));
    await check("/conferences/all", ".row");
    await check("/conferences/new", "form");
    await check(`/conference/${conf}`, ".row .badge");
    await check(`/conference/${closed}`, ".empty");
    await check("/drafts", ".empty");
    await check("/write", "[role=option]", type("[role=combobox]", "e"));
    await check("/marks", ".row");
    await check(`/write?answer=${root}`, ".recipients li", type("textarea", long("d").repeat(4)));
    await check("/drafts", ".row");
    await check("/help", "kbd");
    await check("/nothing", ".empty");
  });
}
