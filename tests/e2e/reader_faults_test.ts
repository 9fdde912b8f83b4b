// What goes wrong in a simple client, and must not in the example reader.

import assert from "node:assert/strict";
import { sparePort } from "../support/ports.ts";
import { startGatewayProcess } from "../support/programs.ts";
import { castForReader, openReader, readerTest } from "../support/reader.ts";
import { range } from "../support/waiting.ts";

const LONG = range(200).map((line) => `Line ${line}`).join("\n");

async function startReading(world) {
  const user = await openReader(world);
  await user.logIn();
  await user.follow("Read all");
  return user;
}

/** Holds the browser's requests to matching addresses until the returned function is called. */
async function hold(page, pattern) {
  const { promise, resolve } = Promise.withResolvers();
  await page.route(pattern, (route) => promise.then(() => route.continue()));
  return resolve;
}

/** A gateway that keeps no sessions, so that a restart loses them. */
async function forgetfulGateway(world) {
  const flags = ["--port", `${sparePort()}`];
  const start = async () => world.keep(await startGatewayProcess(world.lyskomd, flags));
  let process = await start();
  world.url = process.url;
  return { stop: () => process.close(), start: async () => process = await start() };
}

const isOnScreen = (locator) =>
  locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });

readerTest("space scrolls, and only what was shown is marked", async (world) => {
  const { write, unread, asa } = await castForReader(world);
  const all = [await write(LONG), await write("picture", { contentType: "image/png" })];
  for (const index of range(20)) all.push(await write(`nr${index}`));
  const user = await startReading(world);
  const { page } = user;
  await user.reads(LONG);
  const release = await hold(page, /\/body$/);

  await user.button("Mark").evaluate((button) => button.focus({ preventScroll: true }));
  await user.space();
  await user.click("More");
  assert.ok(await page.evaluate("scrollY > innerHeight"));
  // A key that is held down.
  for (const _ of range(30)) await page.keyboard.down("Space");
  await page.keyboard.up("Space");
  await user.button("Next").waitFor();
  assert.deepEqual([await unread(), await asa.call("get-marks")], [all, []]);

  await user.space();
  await user.reads("Loading…");
  await user.space();
  assert.deepEqual(await unread(), all.slice(1));
  release();
  await user.reads("Save the file (image/png)");

  // A press in the very moment that a text appears.
  await page.evaluate(() =>
    new MutationObserver((_, observer) => {
      if (document.querySelector("article .body").textContent !== "nr0") return;
      observer.disconnect();
      setTimeout(() =>
        document.body.dispatchEvent(new KeyboardEvent("keydown", { key: " ", bubbles: true }))
      );
    }).observe(document.querySelector("main"), { childList: true, subtree: true })
  );
  await user.space();
  await user.reads("nr0");
  await page.locator(".bar .primary:not([aria-disabled])").waitFor();
  await user.click("Comment");
  await page.keyboard.type("a b c");
  await user.follow("Unread");
  await user.sees("20 unread");
  assert.deepEqual(await unread(), all.slice(2));
});

readerTest("a double click opens one session, posts once and marks once", async (world) => {
  const { write, posted, asa } = await castForReader(world);
  await write("one");
  const user = await openReader(world);
  const { page } = user;
  const count = (ending) => user.requested.filter((url) => url.endsWith(ending)).length;
  await user.fill("Name", "åsa");
  await user.fill("Password", "hemligt");
  let release = await hold(page, /\/sessions\/$/);
  await user.button("Log in").dblclick();
  await page.getByLabel("Password").press("Enter");
  release();
  await user.follow("Read all");
  assert.deepEqual([count("/sessions/"), count("/login")], [1, 1]);

  await user.comment("Once");
  release = await hold(page, /\/texts\/$/);
  await user.button("Send").dblclick();
  await user.click("Send");
  release();
  await user.sees("Posted as text 2.");
  assert.deepEqual([count("/texts/"), (await posted()).length], [1, 1]);

  // The second half of a double click may come after the first has been carried out.
  await user.click("Mark");
  await user.button("Marked").hover();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await user.click("Next");
  await user.sees("Nothing unread");
  assert.equal((await asa.call("get-marks")).length, 1);
});

readerTest("a draft outlives moving on, a reload, a lost session and its text", async (world) => {
  const gateway = await forgetfulGateway(world);
  const { bo, write, posted } = await castForReader(world);
  const [first] = [await write("one"), await write("two")];
  const user = await startReading(world);
  const draft = () => user.page.getByLabel("Your comment").inputValue();
  await user.comment("Half a");
  await user.click("Next");
  await user.reads("two");
  await user.comment("Another");
  await user.page.reload();
  assert.equal(await draft(), "Another");

  await gateway.stop();
  await gateway.start();
  await user.sees("The session has ended. Log in again. Your drafts are kept.");
  await user.logIn("bo");
  await user.follow("Unread");
  await user.sees("Browse your conferences");
  assert.equal(await user.page.getByText("Drafts").count(), 0);
  await user.click("Log out");
  await user.logIn();
  await user.follow("Read all");
  assert.equal(await draft(), "Another");
  user.page.once("dialog", (dialog) => dialog.accept());
  await user.click("Discard");

  await bo.call("delete-text", { text_no: first });
  await user.follow("Unread");
  await user.finds("a[href^='#write/'] small", ["Half a"]);
  await user.follow("Half a");
  await user.fill("To (", "Kitchen");
  await user.click("Send");
  await user.reads("Half a");
  assert.deepEqual((await posted()).map(({ body }) => body), ["Half a"]);
});

readerTest("a post whose reply and session were both lost is not posted again", async (world) => {
  const gateway = await forgetfulGateway(world);
  const { write, posted } = await castForReader(world);
  await write("one");
  const user = await startReading(world);
  async function sendAndLose(text) {
    await user.comment(text);
    await user.page.route(/\/texts\/$/, async (route) => {
      await route.fetch();
      await gateway.stop();
      await gateway.start();
      await route.abort();
    }, { times: 1 });
    await user.click("Send");
    await user.logIn();
  }

  await sendAndLose(" Once a\u030a\n");
  await user.click("Send");
  await user.sees("Posted as text 2.");
  await sendAndLose("Twice");
  await user.fill("Your comment", "Twice, I mean");
  await user.click("Send");
  await user.sees("Your earlier try was posted, as text 3. Send again to post this too.");
  assert.deepEqual((await posted()).map(({ body }) => body), [" Once a\u030a\n", "Twice"]);
  await user.click("Send");
  await user.sees("Posted as text 4.");
});

readerTest(
  "errors and messages are sentences on screen, and no failure leaves a dead page",
  async (world) => {
    const gateway = await forgetfulGateway(world);
    const { write, say } = await castForReader(world);
    await write(LONG);
    const user = await openReader(world);
    const { page } = user;
    const refusal = { error_type: "protocol-a", error_msg: "MarkLimit" };
    const refuse = (pattern) =>
      page.route(pattern, (route) =>
        route.fulfill({
          status: 400,
          json: refusal,
          headers: { "access-control-allow-origin": "*" },
        }));
    await user.button("Log in").waitFor();
    await gateway.stop();
    await page.reload();
    await page.getByText("No gateway answers at").waitFor();
    await gateway.start();
    await user.click("Try again");

    await user.logIn("åsa", "fel");
    await user.sees("The password is wrong.");
    await user.logIn("Nils");
    await user.sees("Nobody is called Nils.");
    await refuse(/overview/);
    await user.logIn();
    await user.button("Try again").waitFor();
    await page.unrouteAll();
    await user.click("Try again");
    await user.follow("Read all");

    await user.reads(LONG);
    await refuse(/\/mark$/);
    await user.click("Mark");
    await say("Hej");
    for (const end of [0, 1e6]) {
      await page.evaluate(`scrollTo(0, ${end})`);
      for (const text of ["The server allows no more marks.", "Bo Ek: Hej"]) {
        assert.ok(await isOnScreen(page.getByText(text)), text);
      }
    }
    await page.goto(`${user.url}#thread/%`);
    await user.follow("Unread");
    await user.sees("1 unread");
  },
);

readerTest(
  "live texts come in order, deleted ones go, and “Nothing unread” is true",
  async (world) => {
    const { bo, api, write, unread } = await castForReader(world);
    const remove = (text_no) => bo.call("delete-text", { text_no });
    const user = await openReader(world);
    await user.logIn();
    await user.sees("Nothing unread");
    const root = await write("root");
    await user.finds("h1", ["1 unread"]);
    await user.follow("Read all");
    await user.space();
    await user.sees("Nothing unread");

    const first = await write("first", { commentTo: root });
    await user.reads("first");
    assert.equal(await user.page.getByText("Nothing unread").count(), 0);
    const [second, doomed, elsewhere] = await Promise.all(
      ["second", "doomed", "elsewhere"].map((body) => write(body, { commentTo: root })),
    );
    const [last, late] = [
      await write("last", { commentTo: root }),
      await write("late", { commentTo: second }),
    ];
    await user.sees("6 unread");
    await user.space();
    await user.reads("second");
    await user.space();
    await user.reads("late");
    await remove(doomed);
    await remove(late);
    await user.sees(`Text ${late} was deleted.`);
    await user.reads();
    await user.space();
    await user.reads("elsewhere");
    await api.request("PUT", `texts/${last}/read-marking`);
    await user.sees("1 unread");
    assert.deepEqual(await unread(), [elsewhere]);
    await user.space();
    await user.sees("Nothing unread");

    await user.page.goto(`${user.url}#thread/${last}`);
    await user.reads("root", "first", "second", "elsewhere", "last");
    await user.button("Comment").nth(2).click();
    await write("inserted", { commentTo: first });
    await remove(last);
    await user.reads("root", "first", "inserted", "second", "elsewhere");
    await user.page.keyboard.type("Still here");
    assert.equal(await user.page.getByLabel("Your comment").inputValue(), "Still here");
  },
);

/** Runs in the page. Says what is too wide, too small or too faint. */
function flaws() {
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  const luminance = (colour) =>
    channels(colour).slice(0, 3).map((value) => value / 255)
      .map((value) => value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4)
      .reduce((sum, value, index) => sum + value * [0.2126, 0.7152, 0.0722][index], 0.05);
  const behind = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return channels(colour)[3] === 0 ? behind(element.parentElement) : colour;
  };
  return [...document.querySelectorAll("body *")].filter((element) => element.checkVisibility())
    .flatMap((element) => {
      const { width, height, right } = element.getBoundingClientRect();
      const isControl = element.matches("a, button, input, select, textarea") &&
        !element.matches(".body a");
      const hasText = isControl || [...element.childNodes].some((node) => node.data?.trim());
      const ratio = luminance(getComputedStyle(element).color) / luminance(behind(element));
      return [
        (right > innerWidth || document.documentElement.scrollWidth > innerWidth) && "wide",
        isControl && Math.min(width, height) < 44 && "small",
        hasText && Math.max(ratio, 1 / ratio) < 4.5 && "faint",
      ].filter(Boolean).map((flaw) => `${flaw}: ${element.outerHTML.slice(0, 60)}`);
    });
}

readerTest(
  "every view fits a phone, with large controls and enough contrast, light and dark",
  async (world) => {
    const { asa, write } = await castForReader(world);
    const long = (letter) => letter.repeat(58);
    const eva = await world.actor(long("E"));
    const conf = await eva.createConference(long("K"));
    await asa.join(conf, 200);
    let parent;
    for (const _ of range(12)) {
      parent = await eva.write(`${"W".repeat(300)}\nfika http://plain.test/${"w".repeat(300)}`, {
        to: [conf],
        commentTo: parent,
      });
    }
    await write("?", { contentType: `application/${long("x")}`, commentTo: parent });
    const user = await openReader(world);
    const { page } = user;
    async function check(selector) {
      await page.locator(selector).first().waitFor();
      for (const [colorScheme, width] of [["dark", 390], ["light", 320], ["light", 390]]) {
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: 700 });
        assert.deepEqual(await page.evaluate(flaws), [], `${page.url()} ${colorScheme} ${width}`);
      }
    }

    await user.logIn(long("N"));
    await check(".notice");
    await user.logIn();
    await user.follow("Read all");
    await user.click("Mark");
    await user.comment(long("d").repeat(4));
    await eva.call("send-message", { recipient: asa.persNo, message: long("m").repeat(10) });
    await check(".notice");
    const views = {
      unread: ".row",
      [`conference/${conf}`]: ".row",
      "thread/1": ".body button",
      marks: ".row",
      "search/fika": ".row",
      write: "form",
      messages: ".row",
    };
    for (const [hash, selector] of Object.entries(views)) {
      await page.evaluate(
        (hash) => new Promise((resolve) => (onhashchange = () => resolve(), location.hash = hash)),
        hash,
      );
      await check(selector);
    }
  },
);
