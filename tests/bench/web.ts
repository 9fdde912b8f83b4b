// The web client in Chromium, on what stands in for a slow phone.

import { Buffer } from "node:buffer";
import { Actor } from "../../lib/sandbox/actor.ts";
import { filterKey } from "../../lib/sdk/filters.ts";
import { connect } from "../../lib/sdk/mod.ts";
import { formatPreferences, PREFERENCES_BLOCK } from "../../lib/sdk/preferences.ts";
import { openProfile } from "../support/browser.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { pause, range, times } from "../support/waiting.ts";
import { png } from "../support/web_cast.ts";
import { inSequence, median, printTable, timed, withRig } from "./rig.ts";

const SLOWDOWN = 4;
const LATENCY_MS = 150;
const CONFERENCES = 200;
const TEXTS = 3000;
const TIMED_TEXTS = 60;
const KEPT = 1000;
const FILTERS = 200;
const RETURNS = 9;

/** A full device has by then replaced the texts that were read. */
const TOP_UP_MS = 17_000;

/** Quicker than anyone reads, so that fetching ahead is put to the test. */
const PRESS_EVERY_MS = 400;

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
  return { readerNo: reader.persNo, authorNo: authors.at(-1).persNo };
}

/** Of each kind a third. They hide one author of ten, and about every fifth thread. */
async function saveFilters(gatewayUrl, { readerNo, authorNo }) {
  const filters = range(FILTERS).map((at) =>
    [{ author: authorNo + at }, { subject: `Thread ${3 * at}` }, { thread: 3 * at + 1 }][at % 3]
  );
  const entries = Object.fromEntries(filters.map((value) => [filterKey(value), { at: 1, value }]));
  const session = await connect(`${gatewayUrl}/kom`, { client: { name: "bench", version: "1" } });
  await session.login({ pers_no: readerNo, passwd: "hemligt" });
  const body = formatPreferences({ version: 1, entries });
  await session.saveBlock({ block: PREFERENCES_BLOCK, body });
  await session.end();
}

/**
 * The network between the browser and the gateway. It adds the latency, counts the bytes in each
 * direction, and while `isCut` lets nothing through.
 */
function startNetwork(gatewayUrl) {
  const network = { sent: 0, received: 0, isCut: false };
  const delay = (from, to, direction) => {
    let queue = Promise.resolve();
    return eachChunk(from, (chunk) => {
      if (network.isCut) throw new Error("Cut");
      network[direction] += chunk.length;
      queue = Promise.all([queue, pause(LATENCY_MS / 2)]).then(() => writeAll(to, chunk))
        .catch(() => {});
    }).catch(() => {}).then(() => queue);
  };
  return Object.assign(
    network,
    listen(async (near) => {
      using far = await Deno.connect({ hostname: "127.0.0.1", port: +new URL(gatewayUrl).port });
      for (const connection of [near, far]) connection.setNoDelay(true);
      await Promise.race([delay(near, far, "sent"), delay(far, near, "received")]);
    }),
  );
}

/** Runs in the page. Notes when the first unread text is painted, and how many requests preceded it. */
function watchFirstText() {
  const observer = new MutationObserver(() => {
    if (!document.querySelector(".up-next")) return;
    observer.disconnect();
    const answered = [
      ...performance.getEntriesByType("navigation"),
      ...performance.getEntriesByType("resource"),
    ];
    // What the service worker answers from its cache has no protocol.
    const requests = answered.filter(({ nextHopProtocol, transferSize }) =>
      nextHopProtocol && transferSize
    ).length;
    requestAnimationFrame(() =>
      setTimeout(() => globalThis.first = { ms: performance.now(), requests })
    );
  });
  observer.observe(document, { childList: true, subtree: true });
}

/** Runs in the page. Waits until each of the database's tables has this many rows. */
async function waitUntilStored([count, tables = ["texts", "proposals"]]) {
  const done = (request) =>
    new Promise((resolve) => request.onsuccess = () => resolve(request.result));
  const stamp = Object.entries(localStorage).find(([key]) => key.endsWith(" stamp"))[1];
  const database = await done(indexedDB.open((await indexedDB.databases())[0].name));
  const rows = (table) =>
    done(
      database.transaction("rows").objectStore("rows").count(
        IDBKeyRange.bound([stamp, table], [stamp, table, []]),
      ),
    );
  while (Math.min(...await Promise.all(tables.map(rows))) < count) {
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  database.close();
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

/** Runs in the page. Reads up to `count` texts as fast as it can, and says how many it got. */
async function readOn(count) {
  // The reader ignores a press that comes before anyone could have read the text.
  const later = setTimeout;
  globalThis.setTimeout = (action, ms) => later(action, ms === 300 || ms === 600 ? 0 : ms);
  const shown = () => document.querySelector("article")?.dataset.textNo;
  const seen = new Set();
  for (let lastAt = Date.now(); seen.size < count && Date.now() - lastAt < 3000;) {
    if (shown() && !seen.has(shown())) lastAt = Date.now();
    if (shown()) seen.add(shown());
    if (shown()) document.querySelector(".reader-next.is-ready button")?.click();
    await new Promise((resolve) => later(resolve));
  }
  globalThis.setTimeout = later;
  return seen.size;
}

export function web() {
  return withRig(async ({ lyskomd, keep, startGateway }) => {
    const persons = await fill(lyskomd);
    const gateway = await startGateway();
    const network = keep(startNetwork(gateway.url));
    const url = `http://127.0.0.1:${network.port}/kom/app/`;
    // A profile on disk, since a private window keeps its database in memory.
    const page = await openProfile({ keep });
    await page.setViewportSize({ width: 390, height: 780 });
    await page.addInitScript(watchFirstText);
    const browser = await page.context().newCDPSession(page);
    const slowDown = (rate) => browser.send("Emulation.setCPUThrottlingRate", { rate });
    await slowDown(SLOWDOWN);
    await page.goto(url);
    await page.locator("input[autocomplete=username]").fill("Reader");
    await page.locator("input[type=password]").fill("hemligt");
    const storedMs = await timed(async () => {
      await page.keyboard.press("Enter");
      await page.locator(".up-next").waitFor();
      await page.evaluate(waitUntilStored, [KEPT]);
    });
    const bytes = await page.evaluate(() =>
      performance.getEntriesByType("resource").filter(({ name }) => /\.(js|css)\b/.test(name))
        .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0)
    );
    await page.waitForFunction(() => navigator.serviceWorker.controller !== null);

    const returns = await inSequence(RETURNS, async () => {
      // The same site, so that the page stays in the process that is slowed.
      await page.goto(new URL("/healthz", url).href);
      await pause(1000);
      network.sent = network.received = 0;
      await page.goto(url, { waitUntil: "commit" });
      // Playwright's waits would load its own script into the page, within the time that is taken.
      await pause(3000);
      const first = await page.evaluate("first");
      return { ...first, sent: network.sent, received: network.received };
    });

    async function memory() {
      await page.waitForTimeout(1000);
      await browser.send("HeapProfiler.collectGarbage");
      const { usedSize, embedderHeapUsedSize, backingStorageSize } = await browser.send(
        "Runtime.getHeapUsage",
      );
      return (usedSize + embedderHeapUsedSize + backingStorageSize) / 1e6;
    }

    async function timePresses() {
      await page.evaluate(watchPresses);
      for (const _ of range(TIMED_TEXTS)) {
        await page.waitForTimeout(PRESS_EVERY_MS);
        // A photo must have been on the screen for a moment before it counts as read.
        if (await page.evaluate("!!document.querySelector('.picture')")) {
          await page.waitForTimeout(800);
        }
        await page.keyboard.press("Space");
      }
    }
    await page.locator(".up-next").click();
    await timePresses();
    const early = await memory();
    const presses = await page.evaluate("presses");
    await slowDown(1);
    await pause(TOP_UP_MS);
    network.isCut = true;
    await page.reload();
    const readOffline = await page.evaluate(readOn, TEXTS);
    const late = await memory();

    await saveFilters(gateway.url, persons);
    network.isCut = false;
    await page.reload();
    await page.evaluate(waitUntilStored, [TEXTS - TIMED_TEXTS - readOffline, ["outlines"]]);
    await page.evaluate(waitUntilStored, [KEPT]);
    await pause(3000);
    await slowDown(SLOWDOWN);
    await timePresses();
    const filtered = await page.evaluate("presses");

    const ms = (value) => `${value.toFixed(0)} ms`;
    function spreadOf(presses) {
      const delays = presses.map(({ ms }) => ms).sort((a, b) => a - b);
      const high = delays[Math.floor(delays.length * 0.95)];
      return [median(delays), high, delays.at(-1)].map(ms).join(", ");
    }
    printTable(
      `The web client: processor slowed ${SLOWDOWN} times, ${LATENCY_MS} ms of latency, ${CONFERENCES} conferences`,
      ["", "Measured", "Target"],
      [
        ["Script and style, gzipped", `${(bytes / 1000).toFixed(1)} KB`, "under 100 KB"],
        [
          `A return: requests answered before the first unread text, most of ${RETURNS}`,
          Math.max(...returns.map(({ requests }) => requests)),
          "none",
        ],
        ["Time to that text, median", ms(median(returns.map(({ ms }) => ms))), "within 500 ms"],
        [
          "Bytes for a return with no change, with headers: received, and sent",
          ["received", "sent"].map((way) =>
            `${(median(returns.map((each) => each[way])) / 1000).toFixed(1)} KB`
          ).join(", "),
          "under 10 KB received",
        ],
        [
          `From the login until ${KEPT} texts are stored`,
          `${(storedMs / 1000).toFixed(1)} s`,
          "within 20 s",
        ],
        ["Texts read after a reload with no network", readOffline, `${KEPT}`],
        [
          "From a key to the next text: median, 95th percentile, worst",
          spreadOf(presses),
          "median at most 34 ms",
        ],
        [`The same with ${FILTERS} filters`, spreadOf(filtered), "within 100 ms"],
        [
          `Of ${presses.length} presses, those that waited for the network; with the filters`,
          [presses, filtered].map((all) => all.filter(({ hasNext }) => !hasNext).length).join("; "),
          "0",
        ],
        [
          `Memory after ${TIMED_TEXTS} and after ${TIMED_TEXTS + readOffline} texts`,
          `${early.toFixed(1)} MB, ${late.toFixed(1)} MB (${(late / early).toFixed(2)} times)`,
          "at most 2 times",
        ],
      ],
    );
  });
}
