import assert from "node:assert/strict";
import { startKeepingProcess } from "../support/keeping.ts";
import { range, until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb, png } from "../support/web_cast.ts";

const LONG = range(60).map((line) => `Line ${line}`).join("\n");

const becomes = (probe, expected) =>
  until(async () => `${await probe()}` === `${expected}`)
    .catch(async () => assert.deepEqual(await probe(), expected));

webTest(
  "space and thumb go through the texts in order, and mark only what was shown",
  async (world) => {
    const { bo, conf, write, unread } = await castForWeb(world);
    const long = await write(LONG);
    const other = await write("other");
    const comment = await write("comment", { commentTo: long });
    const tab = await (await openApp(world, { hasTouch: true })).logIn();
    await tab.finds("h1", ["3 unread"]);
    await tab.press("Space");
    await tab.reads(LONG);
    await tab.button("More").waitFor();
    await tab.space();
    await until(() => tab.page.evaluate("scrollY > 400"));
    // A key that is held down scrolls to the end, and no further.
    for (const _ of range(8)) await tab.page.keyboard.down("Space");
    await tab.page.keyboard.up("Space");
    await tab.button("Next").waitFor();
    await tab.reads(LONG);
    assert.deepEqual(await unread(), [long, other, comment]);
    await until(async () =>
      (await (await world.session(bo)).get("sessions/")).sessions
        .some(({ working_conference }) => working_conference?.conf_no === conf)
    );

    await tab.ready();
    await tab.button("Next").tap();
    await tab.reads("comment");
    assert.equal(await tab.page.evaluate("scrollY"), 0);
    await becomes(unread, [other, comment]);
    await tab.sees("2 unread");
    await tab.space();
    await tab.reads("other");
    await tab.space();
    await tab.sees("Nothing unread");
    await becomes(unread, []);

    const live = await write("live");
    await tab.reads("live");
    await bo.call("delete-text", { text_no: live });
    await tab.sees(`Text ${live} was deleted.`);
    await tab.space();
    await tab.sees("Nothing unread");
    await tab.space();
    await tab.link("Find conferences").waitFor();
  },
);

webTest("no press waits for the network", async (world) => {
  const { write, unread } = await castForWeb(world);
  const textNos = [];
  for (const index of range(10)) textNos.push(await write(`${index}`));
  const tab = await (await openApp(world)).logIn();
  await tab.follow("Up next");
  await tab.reads("0");
  const network = Promise.withResolvers();
  await tab.page.route(/\/kom\/(?!app)/, (route) => network.promise.then(() => route.continue()));
  for (const _ of range(8)) await tab.space();
  await tab.reads("8");
  await tab.sees("2 unread");
  network.resolve();
  await becomes(unread, textNos.slice(8));
});

webTest(
  "a photo is read only when it has been on the screen, and Next shows that it waits",
  async (world) => {
    const { write, writeImage, unread } = await castForWeb(world);
    const [passed, late, seen] = await Promise.all(range(3).map(() => writeImage(png(300, 200))));
    await write("words");
    const tab = await openApp(world, { path: "/read" });
    const { page } = tab;
    await page.clock.install();
    const network = Promise.withResolvers();
    await page.route(/\/body$/, (route) => network.promise.then(() => route.continue()));
    await tab.logIn();
    await page.locator(`[data-text-no="${passed}"]`).waitFor();
    await page.clock.pauseAt(await page.evaluate("Date.now() + 15_000"));
    await page.locator('.reader-next [aria-busy="true"]').waitFor();
    await tab.press("Space");
    await tab.sees("That text had not been shown yet, so it stays unread.");

    network.resolve();
    await page.locator(`[data-text-no="${late}"]`).waitFor();
    await page.clock.runFor(200);
    await page.locator(`[data-text-no="${late}"] img`).waitFor();
    await page.clock.runFor(200);
    await tab.press("Space");
    await page.clock.resume();
    await page.locator(`[data-text-no="${seen}"] img`).waitFor();
    await tab.space();
    await tab.reads("words");
    await tab.space();
    await tab.sees("You left 2 texts unread");
    await becomes(unread, [passed, late]);
    await tab.click("Read now");
    await page.locator(`[data-text-no="${passed}"] img`).waitFor();
  },
);

webTest("a press that meets a text which came by itself marks nothing", async (world) => {
  const { write, unread } = await castForWeb(world);
  const tab = await openApp(world, { path: "/read" });
  await tab.page.clock.install();
  await tab.logIn();
  await tab.sees("Nothing unread");
  await tab.page.clock.pauseAt(await tab.page.evaluate("Date.now() + 1000"));
  const textNo = await write("sudden");
  await tab.reads("sudden");
  await tab.press("Space");
  await tab.page.clock.resume();
  await tab.page.locator('.reader-next [aria-busy="false"]').waitFor();
  await tab.reads("sudden");
  assert.deepEqual(await unread(), [textNo]);
});

webTest("the keys skip, go back, leave unread and mark, as the help screen says", async (world) => {
  const { api, write, unread } = await castForWeb(world);
  await write("skipped", { commentTo: await write("root") });
  const [kept, last] = [await write("kept"), await write("last")];
  const tab = await (await openApp(world, DESKTOP)).logIn();
  await tab.press("?");
  await tab.sees("Skip the text and its comments");
  await tab.press("h");
  await tab.follow("Up next");
  await tab.reads("root");
  await tab.ready();
  await tab.press("s");
  await tab.reads("kept");
  await tab.press("m");
  await tab.page.getByRole("button", { name: "Mark", pressed: true }).waitFor();
  await until(async () => (await api.get("texts/marks/")).marks.length > 0);
  assert.deepEqual((await api.get("texts/marks/")).marks, [{ text_no: kept, type: 100 }]);
  await tab.space();
  await becomes(unread, [last]);
  await tab.press("b");
  await tab.reads("kept");
  await tab.press("u");
  await tab.reads("last");
  await becomes(unread, [kept, last]);
  await tab.click("Skip");
  await tab.click("Skip the whole thread");
  await becomes(unread, [kept]);

  await tab.follow("Marks");
  await tab.finds(".snippet", ["kept"]);
  await tab.click("Mark: Fika");
  await becomes(async () => (await api.get("texts/marks/")).marks.length, 0);
  await tab.go(`/text/${last}`);
  await tab.click("More actions");
  await tab.click("Mark as unread");
  await becomes(unread, [kept, last]);
});

webTest(
  "with 200 conferences, home is short and has a filter, and Back finds its place",
  async (world) => {
    const { asa, bo, write } = await castForWeb(world);
    const nameOf = (index) => `Programming languages, questions and answers: number ${index}`;
    const confNos = await Promise.all(
      range(200).map((index) => bo.createConference(nameOf(index))),
    );
    await Promise.all(confNos.map((confNo) => asa.join(confNo)));
    await Promise.all(
      range(40).map((index) => write(`${index}`, { to: confNos.slice(index * 5, index * 5 + 5) })),
    );
    await Promise.all(
      range(120).map((index) => bo.write(`Topic ${index}\n.`, { to: [confNos[199]] })),
    );
    const tab = await (await openApp(world)).logIn();
    const { page } = tab;
    await tab.finds("h1", ["160 unread"]);
    assert.ok(await page.evaluate("document.documentElement.scrollHeight") < 1500);
    await tab.fill("Filter by name", "199 numb");
    await tab.finds(".row-title", [nameOf(199)]);
    assert.ok(
      await page.locator(".row-title").evaluate((title) =>
        title.scrollWidth <= title.clientWidth && title.scrollHeight <= title.clientHeight + 1
      ),
    );

    async function leaveAndReturn(row) {
      const place = async () => [await page.locator(".row").count(), (await row.boundingBox()).y];
      await row.evaluate((element) => element.scrollIntoView({ block: "center" }));
      const before = await place();
      await row.click();
      await page.locator("article").waitFor();
      await page.goBack();
      await row.waitFor();
      assert.deepEqual(await place(), before);
    }
    await tab.fill("Filter by name", "");
    await tab.click("Show all 200");
    await leaveAndReturn(tab.link(nameOf(150)));
    await tab.go(`/conference/${confNos[199]}`);
    await tab.link("Topic 70").scrollIntoViewIfNeeded();
    await leaveAndReturn(tab.link("Topic 45"));

    await tab.go("/read");
    await tab.space();
    await tab.reads("1");
    await tab.follow("Bo Ek");
    await page.locator("article").waitFor({ state: "detached" });
    await page.goBack();
    await tab.reads("1");
    await tab.go("/");
    await tab.link("Up next").waitFor();
    await page.goBack();
    await tab.reads("1");
  },
);

webTest("HTML mail that cannot be shown stays unread, and is tried again", async (world) => {
  const { write, unread } = await castForWeb(world);
  const mail = await write("<p>mail", { contentType: "text/html" });
  await write("words");
  const tab = await openApp(world, { path: "/read" });
  await tab.page.route(/sanitizer/, (route) => route.abort());
  await tab.logIn();
  await tab.button("Try again").waitFor();
  await tab.space();
  await tab.reads("words");
  await tab.page.unrouteAll();
  await tab.space();
  await becomes(unread, [mail]);
  await tab.click("Read now");
  await tab.reads("mail");
  await tab.space();
  await becomes(unread, []);
});

webTest(
  "reading goes on through a killed gateway, and another window follows it",
  async (world) => {
    const { write, unread } = await castForWeb(world);
    const [, , three] = [await write("one"), await write("two"), await write("three")];
    const gateway = await startKeepingProcess(world, world.lyskomd);
    const tab = await (await openApp(world, { path: "/read" })).logIn();
    const other = await tab.newTab();
    await other.sees("3 unread");
    await tab.space();
    await other.sees("2 unread");
    await other.sees("two");

    await gateway.close();
    await tab.space();
    await tab.reads("three");
    await tab.sees("No connection. Trying again…");
    const four = await write("four");
    await gateway.start();
    await becomes(unread, [three, four]);
    await tab.space();
    await tab.reads("four");
  },
);

webTest(
  "home counts a text in three conferences once, and shows their long names whole",
  async (world) => {
    const { asa, bo } = await castForWeb(world);
    const names = range(3).map((at) => `Programming languages, questions and answers, part ${at}`);
    const to = [];
    for (const name of names) {
      to.push(await bo.createConference(name));
      await asa.join(to.at(-1));
    }
    for (const subject of ["a", "b", "c"]) await bo.write(`${subject}\nText`, { to });
    const tab = await (await openApp(world)).logIn();
    await tab.finds("h1", ["3 unread"]);
    await tab.finds(".row-title", names);
    const areCut = await tab.page.locator(".row-title").evaluateAll((titles) =>
      titles.map((title) =>
        title.scrollWidth > title.clientWidth || title.scrollHeight > title.clientHeight + 1 ||
        title.getBoundingClientRect().right > innerWidth
      )
    );
    assert.deepEqual(areCut, [false, false, false]);
  },
);
