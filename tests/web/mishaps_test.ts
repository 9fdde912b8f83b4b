// What is left of a member's work after a break, a lost reply or a step back.

import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb, png, recipientsOf } from "../support/web_cast.ts";

const MARKS = /read-marking/;

webTest(
  "a thread skipped in one conference is gone from all reading, in each tab",
  async (world) => {
    const { conf, write } = await castForWeb(world);
    const root = await write("root");
    await write("comment", { commentTo: root });
    await write("other");
    const tab = await (await openApp(world)).logIn();
    const other = await tab.newTab();
    for (const each of [tab, other]) await each.sees("root");
    await tab.go(`/read/${conf}`);
    await tab.reads("root");
    await tab.ready();
    await tab.press("Shift+S");
    await tab.reads("other");
    await tab.go("/");
    for (const each of [tab, other]) await each.sees("other");
    await other.sees("1 unread");
  },
);

webTest(
  "what was read with no network stays read, after a reload or a lost session",
  async (world) => {
    const { api, write, unread } = await castForWeb(world);
    const [, two, three] = [await write("one"), await write("two"), await write("three")];
    const tab = await (await openApp(world, { path: "/read" })).logIn();
    await tab.reads("one");
    await tab.page.route(MARKS, (route) => route.abort());
    await tab.space();
    await tab.reads("two");
    await tab.page.reload();
    await tab.reads("two");
    assert.equal((await unread()).length, 3);
    await tab.space();
    await tab.reads("three");
    await api.request("DELETE", "persons/current/sessions/");
    await tab.sees(/^Your session has ended/);
    assert.ok((await unread()).includes(two));
    await tab.page.unrouteAll();
    await tab.logIn();
    await tab.reads("three");
    await until(async () => `${await unread()}` === `${three}`);
    await until(() => tab.stored().then((stored) => !stored.includes('"outbox"')));
  },
);

webTest(
  "a post whose reply was lost is stored once, though the gateway forgets its key",
  async (world) => {
    const { conf, posted } = await castForWeb(world);
    const tab = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
    await tab.sees("Kitchen");
    await tab.fill("Text", "Once");
    await tab.page.route(/\/texts\/$/, (route) => route.fetch());
    await tab.click("Send");
    await until(async () => (await posted()).length === 1);

    const first = world.url;
    world.startGateway();
    await tab.page.route(/\/kom\/(?!app)/, async (route) => {
      if (route.request().url().includes("events")) return route.abort();
      const url = route.request().url().replace(first, world.url);
      await route.fulfill({ response: await route.fetch({ url }) });
    });
    await tab.page.reload();
    await tab.logIn();
    await tab.sees(/^Posted as text/);
    assert.equal((await posted()).length, 1);
    await tab.page.unrouteAll({ behavior: "ignoreErrors" });
  },
);

webTest("Forward to a comment that was sent gives its place to no other text", async (world) => {
  const { write } = await castForWeb(world);
  const parent = await write("Who is in?");
  const tab = await (await openApp(world, { path: `/write?comment=${parent}` })).logIn();
  await tab.sees("Kitchen");
  await tab.fill("Text", "I am");
  await tab.go("/drafts");
  await tab.follow("I am");
  await tab.click("Send");
  await tab.sees("No drafts");
  await tab.page.goForward();
  await tab.fill("Text", "Something else");
  await tab.go(`/write?comment=${parent}`);
  await tab.finds("h1", ["Comment"]);
  assert.equal(await tab.field("Text").inputValue(), "");
});

webTest("a sign-up outlives a lost reply, and a phone's quotes work in names", async (world) => {
  await castForWeb(world);
  const tab = await openApp(world, { path: "/sign-up" });
  await tab.page.route(/\/persons\/$/, (route) => route.fetch().then(() => route.abort()), {
    times: 1,
  });
  await tab.fill("Name", "Pat O’Brien");
  for (const label of ["Password", "Repeat the password"]) await tab.fill(label, "hemligt");
  await tab.click("Create an account");
  await tab.sees(/^No answer came/);
  await tab.click("Create an account");
  await tab.follow("Create");
  await tab.fill("Name", "Pat’s – corner");
  await tab.click("Create");
  await tab.finds("h1", ["Pat's - corner"]);
  await tab.go("/conferences");
  await tab.fill("Find a conference", "t’s");
  await tab.finds(".row-title", ["Pat's - corner"]);

  // Back finds what was typed, though no search was made.
  await tab.go("/search");
  await tab.fill("Words, name or number", "o’br");
  await tab.follow("Pat O'Brien");
  await tab.sees("Texts written");
  await tab.page.goBack();
  await tab.finds(".row-title", ["Pat O'Brien"]);
});

webTest(
  "a message that was not sent is asked about at logout, and becomes a letter",
  async (world) => {
    const { bo, posted } = await castForWeb(world);
    await bo.call("logout");
    const tab = await (await openApp(world, { path: `/messages/${bo.persNo}` })).logIn();
    await tab.sees("Bo Ek");
    const words = "Many words. ".repeat(70).trim();
    await tab.page.locator("textarea").fill(words);
    await tab.press("Enter");
    await tab.sees(/^Not sent/);
    await tab.page.locator("textarea").fill("🦊\n\n\n🦊");
    await until(() =>
      tab.page.evaluate(() => {
        const edges = (selector) => document.querySelector(selector).getBoundingClientRect();
        return edges(".page-bar").height > 120 &&
          edges(".message-trouble").bottom <= edges(".page-bar").top;
      })
    );
    await tab.page.locator("textarea").fill("");
    await tab.go("/account");
    await tab.click("Log out");
    await tab.sees("You have an unsent draft");
    await tab.click("Cancel");
    await tab.page.goBack();
    await tab.click("Write a letter");
    await tab.finds(".recipients b", ["Bo Ek", "Åsa Öberg"]);
    await tab.click("Send");
    await tab.sees("No messages");
    await tab.sees(/^Posted as text/);
    assert.deepEqual((await posted()).map(({ body }) => body.replaceAll("\n", "")), [words]);
  },
);

webTest("an image that is cut off on its way can be tried again", async (world) => {
  const { writeImage } = await castForWeb(world);
  const image = await writeImage(png(40, 30));
  const tab = await (await openApp(world, { path: "/marks" })).logIn();
  await tab.page.evaluate(() => {
    const whole = fetch;
    globalThis.fetch = (url, init) => {
      if (!url.endsWith("/body")) return whole(url, init);
      globalThis.fetch = whole;
      const body = new ReadableStream({ pull: (stream) => stream.error(new TypeError("network")) });
      return Promise.resolve(new Response(body));
    };
  });
  await tab.go(`/text/${image}`);
  await tab.sees(/^No connection/);
  await tab.page.locator("article img").waitFor();
});

webTest("a recipient that would pass a text on says where it goes", async (world) => {
  const { bo, conf, posted } = await castForWeb(world);
  const news = await bo.createConference("News");
  await bo.call("set-permitted-submitters", { conf_no: news, perm_sub: bo.persNo });
  await bo.call("set-permitted-submitters", { conf_no: conf, perm_sub: conf });
  await bo.call("set-super-conf", { conf_no: news, super_conf: 0 });
  const tab = await (await openApp(world, { path: `/write?to=${news}` })).logIn();
  await tab.finds(".recipients .problem", ["You may not write here."]);
  await bo.call("set-super-conf", { conf_no: news, super_conf: conf });
  await tab.page.reload();
  await tab.finds(".recipients .problem", ["You may not write here, so the text goes to Kitchen."]);
  await tab.checkAccessibility();
  await tab.fill("Text", "Passed on");
  await tab.click("Send");
  await tab.sees(/^Posted as text/);
  assert.deepEqual(recipientsOf((await posted())[0]), ["to Kitchen"]);
});

webTest(
  "a member's new name is shown, also if it was changed while they were away",
  async (world) => {
    const { asa } = await castForWeb(world);
    const rename = (new_name) => asa.call("change-name", { conf_no: asa.persNo, new_name });
    const tab = await (await openApp(world, { path: "/account" })).logIn();
    await rename("Åsa Ny");
    await tab.sees("Åsa Ny");
    await tab.page.goto("about:blank");
    await rename("Åsa Nyare");
    await tab.page.goBack();
    await tab.sees("Åsa Nyare");
  },
);
