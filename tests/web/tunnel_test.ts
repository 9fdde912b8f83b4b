// The client in a browser, with no network, a dead stream, or no LysKOM server.

import assert from "node:assert/strict";
import { takeDown } from "../support/keeping.ts";
import { scratchFolder } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb, recipientsOf } from "../support/web_cast.ts";

const OFFLINE = "No connection. Trying again…";

async function openInstalled(world, options) {
  const tab = await (await openApp(world, { serviceWorkers: "allow", ...options })).logIn();
  await until(() => tab.page.evaluate("navigator.serviceWorker.controller !== null"));
  return tab;
}

webTest("a member reads, marks and writes in a tunnel, and all of it arrives", async (world) => {
  const { api, write, unread, posted } = await castForWeb(world);
  const root = await write("root");
  const comment = await write("comment", { commentTo: root });
  const last = await write("last");
  const tab = await openInstalled(world);
  await until(async () => (await tab.stored()).includes(`"proposals",${last}`));
  await tab.context.setOffline(true);
  await tab.page.reload();
  await tab.sees(OFFLINE);
  await tab.follow("Up next");
  await tab.space();
  await tab.reads("comment");
  await tab.press("m");
  await tab.press("r");
  await tab.fill("Remark", "Well said");
  await tab.press("Enter");
  await tab.follow(/^Comment$/);
  await tab.finds(".recipients b", ["Kitchen"]);
  await tab.fill("Text", "From the tunnel");
  await tab.click("Send");
  await tab.sees("Waits to be sent: From the tunnel");
  await tab.page.reload();
  await tab.finds(".remarks p", ["Åsa Öberg Well said Waits to be sent"]);
  await tab.checkAccessibility();
  await tab.press("t");
  await tab.reads("root", "comment");
  await tab.go("/marks");
  await tab.finds(".snippet", ["comment"]);
  await tab.follow("4 waiting");
  await tab.finds(".row-title", [
    `Mark on text ${comment}`,
    `Remark on text ${comment}`,
    "Fika",
    "1 text marked as read",
  ]);
  await tab.checkAccessibility();

  await tab.context.setOffline(false);
  await tab.sees("No drafts");
  assert.partialDeepStrictEqual(await posted(), [
    { body: "From the tunnel", comment_to_list: [{ text_no: comment }] },
  ]);
  assert.deepEqual(await unread(), [comment, last]);
  assert.equal((await api.get("texts/marks/")).marks[0].text_no, comment);
  assert.ok((await api.get(`texts/${comment}`)).aux_items.some(({ data }) => data === "Well said"));
});

webTest(
  "the warning that a text is passed on is there after a reload with no network",
  async (world) => {
    const { bo, conf, posted } = await castForWeb(world);
    const board = await bo.createConference("Board", { rd_prot: 1 });
    await bo.call("set-permitted-submitters", { conf_no: board, perm_sub: bo.persNo });
    await bo.call("set-super-conf", { conf_no: board, super_conf: conf });
    const tab = await openInstalled(world, { path: `/write?to=${board}` });
    const warning = ["You may not write here, so the text goes to Kitchen."];
    await tab.finds(".recipients .problem", warning);
    await tab.fill("Text", "Passed on");
    await until(async () => (await tab.stored()).includes('"conferences",8'));
    await tab.context.setOffline(true);
    await tab.page.reload();
    await tab.finds(".recipients .problem", warning);
    await tab.click("Send");
    await tab.context.setOffline(false);
    await tab.sees(/^Posted as text/);
    assert.deepEqual((await posted()).map(recipientsOf), [["to Kitchen"]]);
  },
);

webTest("a stream that has died in silence is replaced at waking", async (world) => {
  const { asa, bo } = await castForWeb(world);
  for (const how of ["online", "sleep"]) {
    const tab = await openApp(world);
    // The first stream opens, and then nothing more comes through it.
    await tab.page.addInitScript(() => {
      const whole = fetch;
      globalThis.fetch = async (url, init) => {
        const reply = await whole(url, init);
        if (!/\/events\?/.test(url) || globalThis.isDead) return reply;
        const transform = (piece, out) => globalThis.isDead ||= !out.enqueue(piece);
        return new Response(reply.body.pipeThrough(new TransformStream({ transform })));
      };
    });
    await tab.page.reload();
    await tab.logIn();
    await tab.page.waitForFunction(() => globalThis.isDead);
    await bo.call("send-message", { recipient: asa.persNo, message: how });
    await tab.page.evaluate((how) => {
      const { now } = Date;
      if (how === "online") dispatchEvent(new Event("online"));
      else Date.now = () => now() + 3600_000;
    }, how);
    await tab.sees(`Bo Ek: ${how}`);
  }
});

webTest(
  "with the LysKOM server down, the client says just that",
  { relay: true },
  async (world) => {
    world.relay.cutsAll = true;
    world.startGateway({ dataDir: await scratchFolder(world), keepSessions: true }, world.relay);
    const { write, unread } = await castForWeb(world);
    for (const body of ["one", "two"]) await write(body);
    const tab = await (await openApp(world, { path: "/read" })).logIn();
    await tab.reads("one");
    const bringBack = await takeDown(world);
    world.relay.dropAll();
    await tab.space();
    await tab.reads("two");
    await tab.sees("The LysKOM server is down. Trying again…");
    const other = await openApp(world);
    await other.submitLogin();
    await other.sees("The LysKOM server does not answer. Try again in a while.");
    bringBack();
    await tab.page.locator(".banner").waitFor({ state: "detached" });
    await until(async () => (await unread()).length === 1);
  },
);
