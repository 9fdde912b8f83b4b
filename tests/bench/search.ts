// deno run --allow-all tests/bench/search.ts [TEXTS]

import { FrameSplitter } from "../../lib/protocol/frames.ts";
import { decodeLatin1 } from "../../lib/util/latin1.ts";
import {
  COLLECTORS_LETTERS,
  fillArchive,
  RARE_TEXTS,
  RARE_WORD,
  READERS_PRIVATE_TEXTS,
  word,
} from "../search/archive.ts";
import { backlogOf, indexOptions, pathOf } from "../search/support.ts";
import { ROOT, run, scratchFolder } from "../support/programs.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { pause, times } from "../support/waiting.ts";
import { World } from "../support/world.ts";
import { statusesOf } from "./greedy_uses.ts";
import { inSequence, median, memoryOf, openSession, printTable, timed, withRig } from "./rig.ts";

const ROUND_TRIP_MS = 20;
const AT_ONCE = 400;

/** The release whose index the new one is compared with. */
const EARLIER_RELEASE = "4226e23";

const SEARCHES = [
  ["A rare word", { q: RARE_WORD }, 20],
  ["A common word", { q: word(0) }, 20],
  ["A phrase", { q: `"${word(1)} ${word(2)}"` }, 20],
  ["A rare ending", { q: "*pelinare" }, 20],
  ["A common ending", { q: `*${word(200)}` }, 20],
  ["200 marked texts", { marked: true, limit: 200 }, 200],
];

/** Counts one connection's calls, and the longest chain of calls that each came after a reply. */
class CallCounter {
  calls = 0;
  roundTrips = 0;
  #answered = 0;
  #depths = new Map();
  #partial = "";
  #splitter = new FrameSplitter(2 ** 30);

  reset() {
    Object.assign(this, { calls: 0, roundTrips: 0 });
    this.#answered = 0;
  }

  onSent(chunk) {
    const lines = (this.#partial + decodeLatin1(chunk)).split("\n");
    this.#partial = lines.pop();
    for (const line of lines) {
      this.calls++;
      this.#depths.set(parseInt(line), this.#answered + 1);
      this.roundTrips = this.#answered + 1;
    }
  }

  onReceived(chunk) {
    this.#splitter.push(chunk, (frame) => {
      const reference = parseInt(decodeLatin1(frame.subarray(1, 12)));
      if (frame[0] === ":".charCodeAt(0) || !this.#depths.has(reference)) return;
      this.#answered = Math.max(this.#answered, this.#depths.get(reference));
      this.#depths.delete(reference);
    });
  }
}

/**
 * Delays each direction by half a round trip. It never spins, which would take a core from the
 * gateway. The next connection is counted by `nextCounter`, if that is set.
 */
function startDistantRelay({ host, port }) {
  const forward = (from, to, onRead, onWrite, queue) =>
    eachChunk(from, (chunk) => {
      onRead?.(chunk);
      const due = pause(ROUND_TRIP_MS / 2 - 1);
      queue = Promise.all([queue, due]).then(() => {
        onWrite?.(chunk);
        return writeAll(to, chunk);
      }).catch(() => {});
    });
  const relay = listen(async (near) => {
    const counter = relay.nextCounter;
    relay.nextCounter = undefined;
    using far = await Deno.connect({ hostname: host, port });
    far.setNoDelay(true);
    await Promise.race([
      forward(near, far, (chunk) => counter?.onSent(chunk)),
      forward(far, near, undefined, (chunk) => counter?.onReceived(chunk)),
    ]);
  });
  return relay;
}

/** The earlier release's source, or `undefined` outside a clone of the repository. */
async function checkOutEarlier(site) {
  const folder = await scratchFolder(site);
  const script = 'git archive --output "$2/source.tar" "$1" && tar -xf "$2/source.tar" -C "$2"';
  return (await run(["sh", "-c", script, "sh", EARLIER_RELEASE, folder])).code ? undefined : folder;
}

/** Starts a gateway from this source, and waits until its index is whole. */
async function startIndexed(site, source, options) {
  const { dataDir, indexAs: [{ passwordFile }] } = options;
  const gateway = await site.startGateway(
    site.relay,
    ["--data-dir", dataDir, "--index-as", `kom=Indexer:${passwordFile}`, "--index-rate", "1000000"],
    { command: [Deno.execPath(), "run", "--allow-all", "main.ts"], cwd: source },
  );
  const client = Object.assign(new World(), { url: gateway.url });
  while (await backlogOf(client) !== 0) await pause(250);
  return gateway;
}

function cpuSecondsOf({ pid }) {
  const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function build(site, source) {
  const options = await indexOptions(site, "Indexer");
  let gateway;
  const seconds = await timed(async () => gateway = await startIndexed(site, source, options)) /
    1000;
  const cpuSeconds = cpuSecondsOf(gateway);
  const peak = memoryOf(gateway, "VmHWM") / 1024;
  gateway.kill("SIGTERM");
  await gateway.ended;
  const size = Deno.statSync(`${options.dataDir}/index-kom.db`).size / 2 ** 20;
  return { options, figures: [seconds, cpuSeconds, size, peak] };
}

async function compareBuilds(site, size) {
  const earlierSource = await checkOutEarlier(site);
  const earlier = earlierSource && await build(site, earlierSource);
  const { options, figures } = await build(site, ROOT);
  printTable(
    `Building the index of ${size} texts, with no limit on the rate (target: 1.3 times the disk)`,
    ["Measure", "Now", EARLIER_RELEASE, "Ratio"],
    ["Seconds", "CPU seconds", "MiB on disk", "Peak memory, MiB"].map((name, at) => [
      name,
      figures[at].toFixed(0),
      earlier?.figures[at].toFixed(0) ?? "",
      earlier ? (figures[at] / earlier.figures[at]).toFixed(2) : "",
    ]),
  );
  return options;
}

/** Measures each of some requests in turn, on a session that has just logged in. */
async function measureEach({ relay }, gateway, person, requests) {
  const counter = new CallCounter();
  relay.nextCounter = counter;
  const session = await openSession(gateway, person);
  const figures = await inSequence(requests.length, async (at) => {
    counter.reset();
    const ms = await timed(() => requests[at](session));
    return { ms, calls: counter.calls, roundTrips: counter.roundTrips };
  });
  await session.close();
  return figures;
}

const measure = async (site, gateway, person, requests) =>
  (await measureEach(site, gateway, person, [requests]))[0];

/** Follows a search to its end, and checks how many texts it found. */
const findAll = (query, expected) => async (session) => {
  let found = 0;
  for (let cursor = ""; cursor !== null;) {
    const { texts, next } = JSON.parse(await session.get(pathOf({ ...query, cursor })));
    found += texts.length;
    cursor = next;
  }
  if (found !== expected) throw new Error(`${pathOf(query)} found ${found} texts.`);
};

async function singlePages(site, gateway) {
  const rows = await inSequence(SEARCHES.length, async (at) => {
    const [name, query, count] = SEARCHES[at];
    const page = async (session) => {
      const { texts } = JSON.parse(await session.get(pathOf(query)));
      if (texts.length !== count) throw new Error(`${name} gave ${texts.length} texts.`);
    };
    const runs = await inSequence(11, () => measureEach(site, gateway, site.reader, [page, page]));
    const firsts = runs.map(([first]) => first);
    // The first run has nothing in the text cache, and makes the most calls.
    const most = (figure) => Math.max(...firsts.map((run) => run[figure]));
    const ms = median(firsts.map((run) => run.ms)).toFixed(0);
    return [name, most("calls"), most("roundTrips"), `${ms} ms`, runs.at(-1)[1].calls];
  });
  printTable(
    `A login's first page with the index, ${ROUND_TRIP_MS} ms away, with ` +
      `${READERS_PRIVATE_TEXTS} private texts (targets for words: 200 calls, 6 round trips)`,
    ["Search", "Most calls", "Most round trips", "Median time", "Calls if it is repeated"],
    rows,
  );
}

async function againstScans(site, indexed, plain) {
  const { reader, collector } = site;
  const rare = findAll({ q: RARE_WORD }, RARE_TEXTS);
  const inLetterbox = findAll({ q: RARE_WORD, conf_no: collector.persNo }, 0);
  const rows = [];
  for (
    const [name, person, byScan] of [
      ["The reader", reader, rare],
      [`${COLLECTORS_LETTERS} letters, against a scan of those alone`, collector, inLetterbox],
    ]
  ) {
    const both = [
      await measure(site, indexed, person, rare),
      await measure(site, plain, person, byScan),
    ];
    rows.push([
      name,
      ...both.map(({ calls, ms }) => `${calls} calls, ${ms.toFixed(0)} ms`),
      (both[0].calls / both[1].calls).toFixed(3),
    ]);
  }
  printTable(
    "Every text with the rare word (target for the letters: 1.1 times the scan's calls)",
    ["Searcher", "With the index", "By scan", "Ratio of calls"],
    rows,
  );
}

/**
 * Many searches at once, on a new gateway, while one bystander reads and another searches. Each
 * session from loopback counts as a client.
 */
async function crowd(site, options, sessionCount) {
  const gateway = await startIndexed(site, ROOT, options);
  const sessions = [];
  while (sessions.length < sessionCount + 2) {
    const count = Math.min(sessionCount + 2 - sessions.length, 10);
    sessions.push(...await times(count, () => openSession(gateway, site.reader)));
  }
  let isOver = false;
  const waits = [`texts/${site.someTextNo}`, pathOf({ q: RARE_WORD })].map(async (path) => {
    const bystander = sessions.pop();
    let longest = 0;
    for (; !isOver; await pause(10)) {
      longest = Math.max(longest, await timed(() => bystander.get(path)));
    }
    return `${longest.toFixed(0)} ms`;
  });
  const requests = await times(
    AT_ONCE,
    (at) => [sessions[at % sessionCount], pathOf(SEARCHES[at % 3][1])],
  );
  let outcome;
  const ms = await timed(async () => outcome = await statusesOf(gateway, requests));
  isOver = true;
  const row = [
    sessionCount,
    `${(memoryOf(gateway, "VmHWM") / 1024).toFixed(0)} MiB`,
    ...await Promise.all(waits),
    `${outcome} in ${(ms / 1000).toFixed(1)} s`,
  ];
  await gateway.close();
  return row;
}

export const search = (size = 200_000) =>
  withRig(async (rig) => {
    const archive = await fillArchive(rig.lyskomd, size);
    const site = { ...rig, ...archive, relay: rig.keep(startDistantRelay(rig.lyskomd)) };
    const options = await compareBuilds(site, size);

    const indexed = await startIndexed(site, ROOT, options);
    await singlePages(site, indexed);
    await againstScans(site, indexed, await site.startGateway(site.relay));
    await indexed.close();

    const sessionCounts = [1, 40, AT_ONCE];
    printTable(
      `${AT_ONCE} searches at once (targets: under 512 MiB, and a bystander waits under 2 s)`,
      ["Clients", "Peak memory", "A reader's longest wait", "A searcher's", "Outcome"],
      await inSequence(sessionCounts.length, (at) => crowd(site, options, sessionCounts[at])),
    );
  });

if (import.meta.main) await search(...Deno.args.map(Number));
