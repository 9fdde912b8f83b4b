// The web client in Chromium, on what stands in for a slow phone.

import { Buffer } from "node:buffer";
import { Actor } from "../../lib/sandbox/actor.ts";
import { range, times } from "../support/waiting.ts";
import { closeBrowser, openApp } from "../support/web.ts";
import { png } from "../support/web_cast.ts";
import { median, printTable, withRig } from "./rig.ts";

const SLOWDOWN = 4;
const LATENCY_MS = 150;
const CONFERENCES = 200;
const TEXTS = 3000;
const TIMED_TEXTS = 100;

/** Quicker than anyone reads, so that fetching ahead is put to the test. */
const PRESS_EVERY_MS = 200;

/** Threads of five, with a photo as every hundredth text. */
async function fill(server) {
  const reader = await Actor.create(server, "Reader");
  const authors = await times(10, (index) => Actor.create(server, `Author ${index}`));
  const confNos = await times(
    CONFERENCES,
    (index) => authors[0].createConference(`Conference ${index}`),
  );
  await Promise.all(confNos.map((confNo) => reader.join(confNo)));
  const photo = Buffer.concat([Buffer.from("Photo\n"), png(300, 200, true)]);
  await times(TEXTS / 5 + 1, async (thread) => {
    let commentTo;
    for (const index of range(5)) {
      const isPhoto = thread % 20 === 10 && index === 4;
      const words = `Thread ${thread}\n${
        `Vi ses i köket vid ${index}. `.repeat(15)
      }https://example.org/`;
      commentTo = await authors[(thread + index) % 10].write(isPhoto ? photo : words, {
        to: [confNos[Math.min(Math.floor(thread / 3), CONFERENCES - 1)]],
        commentTo,
        ...isPhoto && { contentType: "image/png" },
      });
    }
  });
  for (const actor of [reader, ...authors]) actor.connection.close();
}

/** Answers the requests round by round, with nothing cached, until a text shows. */
async function countRounds(page) {
  const waiting = [];
  await page.route("**", (route) => waiting.push(route));
  const shown = page.reload({ waitUntil: "commit" }).then(() => page.locator(".up-next").waitFor());
  const hasShown = (ms) => Promise.race([shown.then(() => true), page.waitForTimeout(ms)]);
  let rounds = 0;
  // The wait lets all of one round be answered, and all of the next be asked for.
  while (!await hasShown(3000)) {
    if (waiting.length > 0) rounds++;
    for (const route of waiting.splice(0)) await route.continue();
  }
  await Promise.all(waiting.map((route) => route.continue()));
  await page.unrouteAll();
  return rounds;
}

/** Runs in the page. Notes for each key press how long it took until another text was painted. */
function watchPresses() {
  const shown = () => document.querySelector("article")?.dataset.textNo;
  globalThis.presses = [];
  addEventListener("keydown", ({ timeStamp }) => {
    const before = shown();
    requestAnimationFrame(() => {
      const hasNext = shown() !== undefined && shown() !== before;
      setTimeout(() => presses.push({ ms: performance.now() - timeStamp, hasNext }));
    });
  }, true);
}

/** Runs in the page. Reads as fast as the client lets it. */
async function readOn(count) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 4));
  const shown = () => document.querySelector("article")?.dataset.textNo;
  for (let read = 0; read < count; await pause()) {
    const before = shown();
    const next = document.querySelector('.reader-next [aria-busy="false"]');
    if (!before || !next) continue;
    next.click();
    await Promise.resolve();
    if (shown() !== before) read++;
  }
}

export function web() {
  return withRig(async ({ lyskomd, keep, startGateway }) => {
    await fill(lyskomd);
    const { url } = await startGateway();
    keep({ close: closeBrowser });
    const tab = await openApp({ url, keep });
    const { page } = tab;
    const bytes = await page.evaluate(() =>
      performance.getEntriesByType("resource").filter(({ name }) => /\.(js|css)\b/.test(name))
        .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0)
    );
    await tab.logIn("Reader");
    const rounds = await countRounds(page);

    const browser = await tab.context.newCDPSession(page);
    await browser.send("Emulation.setCPUThrottlingRate", { rate: SLOWDOWN });
    await browser.send("Network.enable");
    await browser.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: LATENCY_MS,
      downloadThroughput: -1,
      uploadThroughput: -1,
    });
    await page.reload({ waitUntil: "commit" });
    const firstMs = await (await page.waitForFunction(
      () => document.querySelector(".up-next") && performance.now(),
    )).jsonValue();

    async function memory() {
      await page.waitForTimeout(1000);
      await browser.send("HeapProfiler.collectGarbage");
      const { usedSize, embedderHeapUsedSize, backingStorageSize } = await browser.send(
        "Runtime.getHeapUsage",
      );
      return (usedSize + embedderHeapUsedSize + backingStorageSize) / 1e6;
    }
    await tab.sees(/^3,005 unread$/);
    await tab.follow("Up next");
    await page.evaluate(watchPresses);
    for (const _ of range(TIMED_TEXTS)) {
      await page.waitForTimeout(PRESS_EVERY_MS);
      // A photo must have been on the screen for a moment before it counts as read.
      if (await page.evaluate("!!document.querySelector('.picture')")) {
        await page.waitForTimeout(800);
      }
      await tab.press("Space");
    }
    const early = await memory();
    const presses = await page.evaluate("presses");
    await page.evaluate(readOn, TEXTS - presses.filter(({ hasNext }) => hasNext).length);
    const late = await memory();
    await tab.sees("5 unread");

    const delays = presses.map(({ ms }) => ms).sort((a, b) => a - b);
    const ms = (value) => `${value.toFixed(0)} ms`;
    printTable(
      `The web client: processor slowed ${SLOWDOWN} times, ${LATENCY_MS} ms of latency, ${CONFERENCES} conferences`,
      ["", "Measured", "Target"],
      [
        ["Script and style, gzipped", `${(bytes / 1000).toFixed(1)} KB`, "under 100 KB"],
        ["Requests in a row to the first unread text, nothing cached", rounds, "at most 3"],
        ["Time to that text", ms(firstMs), ""],
        [
          "From a key to the next text: median, 95th percentile, worst",
          [median(delays), delays[Math.floor(delays.length * 0.95)], delays.at(-1)].map(ms).join(
            ", ",
          ),
          "under 100 ms",
        ],
        [
          `Of ${presses.length} presses, those that waited for the network`,
          presses.filter(({ hasNext }) => !hasNext).length,
          "0",
        ],
        [
          `Memory after ${TIMED_TEXTS} and after ${TEXTS} texts`,
          `${early.toFixed(1)} MB, ${late.toFixed(1)} MB (${(late / early).toFixed(2)} times)`,
          "at most 2 times",
        ],
      ],
    );
  });
}
