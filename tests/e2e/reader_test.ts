// The example reader's main jobs.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { openPage } from "../support/browser.ts";
import { startKeepingProcess } from "../support/keeping.ts";
import { ROOT } from "../support/programs.ts";
import { castForReader, openReader, readerTest, userOf } from "../support/reader.ts";
import { range, until } from "../support/waiting.ts";

const MARKUP = '<img src=x onerror="document.title = 1">';
const PNG = Uint8Array.fromBase64(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
);

readerTest("a day's reading and writing, through a reload and a killed gateway", async (world) => {
  const gateway = await startKeepingProcess(world, world.lyskomd);
  const { asa, bo, conf, write, say, unread, posted } = await castForReader(world);
  const garden = await bo.createConference("Garden");
  await asa.join(garden, 50);
  const root = await write("one");
  await write("other");
  const answer = await write("two", { commentTo: root });
  await write("roses", { to: [garden] });
  const user = await openReader(world);
  await user.logIn();
  await user.finds(".row:has(.count)", ["Kitchen3", "Garden1"]);

  await user.follow("Kitchen");
  await user.reads("one");
  const { creation_time } = await (await world.session(bo)).get(`texts/${root}`);
  assert.equal(
    Date.parse(await user.page.locator("time").getAttribute("datetime")),
    Date.parse(creation_time),
  );
  await user.page.evaluate('document.dispatchEvent(new Event("visibilitychange"))');
  await user.space();
  await user.reads("two");
  await user.page.reload();
  await user.reads("other");
  await user.click("Skip");
  await user.reads("two");
  await user.click("Mark");
  await user.sees("Marked");
  await user.comment("Tack så mycket! 🦐");

  await gateway.close();
  await user.sees("No connection. Trying again…");
  await user.click("Send");
  await gateway.start();
  await user.sees(`Comment in ${answer + 2} by Åsa Öberg`);
  await user.page.locator("#offline").waitFor({ state: "hidden" });
  assert.partialDeepStrictEqual(await posted(), [{
    subject: "Fika",
    body: "Tack så mycket! 🦐",
    comment_to_list: [{ text_no: answer }],
    recipient_list: [{ recpt: { conf_no: conf } }],
  }]);
  await say("Still there?");
  await user.sees("Bo Ek: Still there?");
  await user.sees("2 unread");
  await user.click("Next");
  await user.sees("You skipped 1, and have read the rest");
  assert.deepEqual(await unread(), [root + 1]);

  await user.follow("Marks");
  await user.follow("Fika");
  await user.reads("one", "two", "Tack så mycket! 🦐");
  await user.click("Marked");
  await until(async () => (await asa.call("get-marks")).length === 0);
  await user.follow("Search");
  await user.fill("Words", "ros*");
  await user.click("Search");
  await user.follow("roses");
  await user.reads("roses");

  const sessions = await world.openSessions();
  await user.click("Log out");
  await until(async () => await world.openSessions() === sessions - 1);
  await user.page.reload();
  await user.button("Log in").waitFor();
  assert.deepEqual(await user.page.evaluate("[localStorage.length, sessionStorage.length]"), [
    0,
    0,
  ]);
});

readerTest("new texts, long lists and messages", async (world) => {
  const { bo, conf, write, say, posted } = await castForReader(world);
  const root = await write("root");
  for (const index of range(120)) await write(`nr${index}`, { commentTo: root });
  const heard = await bo.collect("send-message");
  const user = await openReader(world);
  await user.logIn();
  await user.page.getByRole("link", { name: "Kitchen", exact: true }).click();
  await user.click("Show more");
  await until(async () => await user.page.locator("a.row").count() === 40);
  await user.follow("Fika");
  await user.reads("nr119");
  await user.follow("Go to the start");
  await user.click("Show more");
  await user.reads("root", ...range(120).map((index) => `nr${index}`));

  await user.follow("Write");
  await user.fill("To (", "nowhere");
  await user.fill("Subject", "Bullar");
  await user.page.keyboard.press("Enter");
  await user.page.keyboard.type("Two words");
  await user.click("Send");
  await user.sees("No conference or person is called “nowhere”.");
  await user.fill("To (", " kit ");
  await user.click("Send");
  await user.reads("Two words");
  assert.partialDeepStrictEqual(await posted(), [{
    subject: "Bullar",
    recipient_list: [{ recpt: { conf_no: conf } }],
  }]);

  await say("Hej");
  await user.finds("nav .count", ["1"]);
  await user.page.reload();
  await user.follow("Messages");
  await user.click("Reply");
  await user.page.keyboard.type("Hej själv\n");
  await user.finds(".row .body", ["Hej själv", "Hej"]);
  await user.fill("To (", "Kitchen");
  await user.fill("Message", "To all");
  await user.click("Send");
  await until(() => heard.length === 2);
  await say("Bye");
  await until(async () =>
    `${(await user.page.locator(".row .body").allTextContents()).sort()}` ===
      "Bye,Hej,Hej själv,To all"
  );
  assert.deepEqual(heard.map(({ message }) => message), ["Hej själv", "To all"]);
});

readerTest(
  "images are shown, users' text stays text, and the connection id is in no address",
  async (world) => {
    const { asa, bo, conf, write } = await castForReader(world);
    const svg = '<svg xmlns="http://www.w3.org/2000/svg"><script>document.title = 1</script></svg>';
    const root = await bo.write(`${MARKUP}\n${MARKUP} javascript:x http://plain.test/a.`, {
      to: [conf],
    });
    const under = (contentType) => ({ to: [conf], commentTo: root, contentType });
    await write(MARKUP, under("text/html"));
    await write(svg, under("image/svg+xml"));
    await write(svg, under("image/png"));
    await bo.write(new Uint8Array([10, ...PNG]), under("image/png"));
    const user = await openReader(world);
    await user.logIn();
    await user.follow("Read all");
    await user.follow("Thread");
    await user.reads(
      `${MARKUP} javascript:x http://plain.test/a.`,
      MARKUP,
      svg,
      "Save the file (image/png)",
      "",
    );
    await (await world.actor(MARKUP.slice(0, 11))).call("send-message", {
      recipient: asa.persNo,
      message: MARKUP,
    });
    await user.sees(`${MARKUP.slice(0, 11)}: ${MARKUP}`);

    const { page } = user;
    assert.deepEqual(
      await page.locator("img, svg, iframe").evaluateAll((all) =>
        all.map((one) => one.naturalWidth)
      ),
      [1],
    );
    await user.finds(".body a", ["http://plain.test/a"]);
    const [saved] = await Promise.all([
      page.waitForEvent("download"),
      user.click("Save the file (image/png)"),
    ]);
    assert.equal(readFileSync(await saved.path(), "utf8"), svg);
    assert.equal(await page.title(), "LysKOM");
    const [id] = /[0-9a-f-]{36}/.exec(await page.evaluate("JSON.stringify(localStorage)"));
    assert.deepEqual(
      [...user.requested, await page.content()].filter((text) => text.includes(id)),
      [],
    );
  },
);

readerTest(
  "unedited, it finds a gateway at /httpkom, also on plain HTTP and with two servers",
  async (world) => {
    const { host, port } = world.lyskomd;
    const servers = [{ id: "other", name: "Other", host, port: 1 }, {
      id: "kom",
      name: "Ours",
      host,
      port,
    }];
    world.startGateway({ basePath: "/httpkom", servers });
    const { write, posted } = await castForReader(world);
    await write("one");
    const site = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request, info) => {
      const path = new URL(request.url).pathname.replace(/^\/$/, "/index.html");
      if (path.startsWith("/httpkom")) return world.gateway(request, info);
      const headers = { "content-type": `text/${path.split(".")[1].replace("js", "javascript")}` };
      return new Response(readFileSync(`${ROOT}/examples${path}`), { headers });
    });
    world.keep({ close: () => site.shutdown() });
    const user = userOf((await openPage(world)).page);
    await user.page.goto(`http://plain.test:${site.addr.port}/#read`);
    assert.equal(await user.page.evaluate("isSecureContext"), false);
    await user.page.getByLabel("Server").selectOption("Ours");
    await user.logIn();
    await user.reads("one");
    await user.page.reload();
    await user.comment("Hej");
    await user.click("Send");
    await until(async () => (await posted()).length === 1);
  },
);
