// A hasty thumb, and screens that could show what is no longer so.

import assert from "node:assert/strict";
import { range, until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

webTest("a double tap and a held Enter mark only the text that was seen", async (world) => {
  const { write, unread } = await castForWeb(world);
  const textNos = [];
  for (const index of range(6)) textNos.push(await write(`${index}`));
  const tab = await openApp(world, { path: "/read" });
  const { page } = tab;
  await page.clock.install();
  await tab.logIn();
  await tab.ready();
  await page.clock.pauseAt(await page.evaluate("Date.now() + 2000"));
  await tab.click("Next");
  await tab.reads("1");
  await page.clock.runFor(100);
  await tab.click("Next");
  await tab.press("s");
  await page.clock.runFor(1000);
  await tab.button("Next").focus();
  for (const _ of range(4)) {
    await page.keyboard.down("Enter");
    await page.clock.runFor(1000);
  }
  await page.clock.resume();
  await tab.reads("2");
  await until(async () => `${await unread()}` === `${textNos.slice(2)}`);
});

webTest("a second tap on Send does not hit the screen behind", async (world) => {
  const { write, unread } = await castForWeb(world);
  const textNos = [await write("one"), await write("two")];
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  await tab.reads("one");
  await tab.press("c");
  await tab.sees("Kitchen");
  await tab.fill("Text", "Comment");
  const { x, y, width, height } = await tab.button("Send").boundingBox();
  const devtools = await tab.context.newCDPSession(tab.page);
  // The taps are stamped 200 ms apart, however slow the machine is.
  const start = Date.now() / 1000;
  async function tap(timestamp) {
    for (const type of ["mousePressed", "mouseReleased"]) {
      const at = { x: x + width / 2, y: y + height / 2, timestamp };
      await devtools.send("Input.dispatchMouseEvent", {
        type,
        button: "left",
        clickCount: 1,
        ...at,
      });
    }
  }
  await tap(start);
  await tab.ready();
  await tap(start + 0.2);
  await tab.sees(/^Posted as text/);
  await tab.reads("one");
  await tap(start + 2);
  await tab.reads("two");
  await until(async () => `${await unread()}` === `${textNos[1]}`);
});

webTest("Next scrolls to remarks below the fold before it goes on", async (world) => {
  const { write, addItem } = await castForWeb(world);
  const textNo = await write("one");
  await write("two");
  for (const index of range(20)) await addItem(textNo, 2, `Remark ${index}`);
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  await tab.button("More").waitFor();
  await tab.space();
  await until(() => tab.page.evaluate("scrollY > 100"));
  await tab.reads("one");
});

webTest(
  "Search searches again for the same words, and Marks is current after Back",
  async (world) => {
    const { write } = await castForWeb(world);
    await write("kaffe first");
    const tab = await (await openApp(world, { path: "/search?q=kaffe" })).logIn();
    await tab.finds(".snippet", ["kaffe first"]);
    await write("kaffe second");
    await tab.click("Search");
    await tab.finds(".snippet", ["kaffe second", "kaffe first"]);

    for (const words of ["first", "second"]) {
      await tab.follow(words);
      await tab.click("Mark");
      await tab.click("Back");
    }
    await tab.go("/marks");
    await tab.follow("second");
    await tab.click("Mark");
    await tab.click("Back");
    await tab.finds(".snippet", ["kaffe first"]);
  },
);

webTest("a conference that is deleted leaves Unread, with no event to say so", async (world) => {
  const { asa, bo, write } = await castForWeb(world);
  const conf_no = await bo.createConference("Doomed");
  await asa.join(conf_no);
  await write("kept");
  await write("lost", { to: [conf_no] });
  const tab = await openApp(world);
  await tab.page.clock.install();
  await tab.logIn();
  await tab.finds("h1", ["2 unread"]);
  await bo.call("delete-conf", { conf_no });
  await tab.page.clock.runFor(60_000);
  await tab.finds(".row-title", ["Kitchen"]);
  await until(async () => !/Doomed/.test(await tab.stored()));
});

webTest("a text that is moved out of reach is not called deleted", async (world) => {
  const { bo, conf, write } = await castForWeb(world);
  const text_no = await write("moved");
  const far = await write("far", { to: [await bo.createConference("Elsewhere")] });
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  await tab.reads("moved");
  await bo.call("add-recipient", { text_no, conf_no: bo.persNo, recpt_type: "recpt" });
  await bo.call("sub-recipient", { text_no, conf_no: conf });
  await tab.sees(`Text ${text_no} can no longer be read.`);

  // Nor does the client claim to leave a text unread where the server would do nothing.
  await tab.go(`/text/${far}`);
  await tab.reads("far");
  await tab.press("u");
  await tab.sees(/^A text can be unread only in a conference/);
  await tab.click("More actions");
  await tab.button("Add a remark").waitFor();
  assert.equal(await tab.button("Mark as unread").count(), 0);
});

webTest(
  "branches that lost their first text before it was seen can be skipped too",
  async (world) => {
    const { bo, conf, write, unread } = await castForWeb(world);
    const root = await write("root");
    for (const name of ["a", "b", "c"]) {
      await write("leaf", {
        commentTo: await write(name, { commentTo: root }),
      });
    }
    const other = await bo.write("Other\nkept", { to: [conf] });
    await bo.call("delete-text", { text_no: root });
    const tab = await (await openApp(world, { path: "/read" })).logIn();
    await tab.reads("a");
    await tab.ready();
    await tab.press("Shift+S");
    await tab.sees("2 other unread threads have the same subject.");
    await tab.click("Skip too");
    await tab.reads("kept");
    await until(async () => `${await unread()}` === `${other}`);
  },
);
