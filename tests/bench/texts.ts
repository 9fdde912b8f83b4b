// The largest texts that lyskomd takes, in Chromium on what stands in for a slow phone.

import { Actor } from "../../lib/sandbox/actor.ts";
import { LARGE_MAILS, LARGE_TEXTS } from "../support/plain_texts.ts";
import { closeBrowser, openApp } from "../support/web.ts";
import { inSequence, median, printTable, withRig } from "./rig.ts";

const SLOWDOWN = 4;
const TARGET_MS = 200;
const OPENINGS = 3;

/** Runs in the page. Times one text from the arrival of its last byte. */
async function show([textNo, waitsForEnd]) {
  const paint = () =>
    new Promise((resolve) =>
      requestAnimationFrame(() => scheduler.postTask(resolve, { priority: "user-blocking" }))
    );
  const body = () =>
    document.querySelector(`[data-text-no="${textNo}"] :is(.plain-body, .html-body)`);
  performance.clearResourceTimings();
  location.hash = `#/text/${textNo}`;
  await new Promise((resolve) => {
    const observer = new MutationObserver(() => body() && resolve(observer.disconnect()));
    observer.observe(document.body, { childList: true, subtree: true });
  });
  await paint();
  const shownAt = performance.now();
  let [last, pause] = [shownAt, 0];
  while (waitsForEnd && body().getAttribute("aria-busy") === "true") {
    await paint();
    pause = Math.max(pause, performance.now() - last);
    last = performance.now();
  }
  const arrival = () =>
    performance.getEntriesByType("resource")
      .find(({ name }) => new URL(name).pathname.endsWith(`/texts/${textNo}`));
  while (!arrival()) await paint();
  const { responseEnd } = arrival();
  location.hash = "#/help";
  await paint();
  return { shown: shownAt - responseEnd, whole: last - responseEnd, pause };
}

export function texts() {
  return withRig(async ({ lyskomd, keep, startGateway }) => {
    // The reader is no member, so that nothing is fetched ahead.
    const [reader, author] = [
      await Actor.create(lyskomd, "Reader"),
      await Actor.create(lyskomd, "Author"),
    ];
    for (const { connection } of [reader, author]) keep(connection);
    const to = [await author.createConference("Large texts")];
    const { url } = await startGateway();
    keep({ close: closeBrowser });
    const { page, context } = await (await openApp({ url, keep })).logIn("Reader");
    const browser = await context.newCDPSession(page);
    async function time(body, type, waitsForEnd = true) {
      const contentType = `${type};charset=utf-8`;
      const textNo = await author.write(`Large\n${body}`, { to, contentType });
      // What the text before it left behind is not this one's cost.
      await browser.send("HeapProfiler.collectGarbage");
      return await page.evaluate(show, [textNo, waitsForEnd]);
    }
    // The scripts and the fonts are loaded first.
    await time("<p>a 語 🦐 שלום مرحبا", "text/html");
    await time("> a\n\nf(x);", "text/plain");
    await browser.send("Emulation.setCPUThrottlingRate", {
      rate: SLOWDOWN,
    });

    const results = [];
    for (const [type, shapes] of [["text/plain", LARGE_TEXTS], ["text/html", LARGE_MAILS]]) {
      for (const [shape, body] of Object.entries(shapes)) {
        const runs = await inSequence(OPENINGS, (at) => time(body, type, at === 0));
        const shown = median(runs.map(({ shown }) => shown));
        results.push({ name: `${type}: ${shape}`, ...runs[0], shown });
      }
    }
    const ms = (value) => `${value.toFixed(0)} ms`;
    const row = (name, pick) => [name, ...["shown", "whole", "pause"].map((key) => ms(pick(key)))];
    const all = (key) => results.map((result) => result[key]);
    printTable(
      `A text of 128 KB, from its arrival: processor slowed ${SLOWDOWN} times, median of ${OPENINGS}`,
      ["Shape", `On the screen (target: ${TARGET_MS} ms)`, "Its end on the page", "Longest pause"],
      [
        ...results.map((result) => row(result.name, (key) => result[key])),
        row("Median", (key) => median(all(key))),
        row("Worst", (key) => Math.max(...all(key))),
      ],
    );
  });
}
