// deno run --allow-all tests/bench/search.ts [TEXTS]

import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import { fillArchive, RARE_TEXTS, RARE_WORD, word } from "../search/archive.ts";
import { backlogOf, indexOptions, pathOf } from "../search/support.ts";
import { startGatewayProcess } from "../support/programs.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { pause, range, times } from "../support/waiting.ts";
import { World } from "../support/world.ts";
import { inSequence, median, memoryOf, openSession, printTable, timed } from "./rig.ts";

const ROUND_TRIP_MS = 20;
const READERS = 128;

const SEARCHES = [
  ["A rare word", { q: RARE_WORD }, RARE_TEXTS],
  ["A common word", { q: word(0) }, 20],
  ["A phrase", { q: `"${word(1)} ${word(2)}"` }, 20],
  ["200 marked texts", { marked: true, limit: 200 }, 200],
];

/** Delays each direction by half a round trip. It never spins, which would take a core from the reads. */
function startDistantRelay({ host, port }) {
  const forward = (from, to, queue) =>
    eachChunk(from, (chunk) => {
      const due = pause(ROUND_TRIP_MS / 2 - 1);
      queue = Promise.all([queue, due]).then(() => writeAll(to, chunk)).catch(() => {});
    });
  return listen(async (near) => {
    using far = await Deno.connect({ hostname: host, port });
    far.setNoDelay(true);
    await Promise.race([forward(near, far), forward(far, near)]);
  });
}

/** A filled server, 20 ms away. */
async function startSite(world, size) {
  const lyskomd = await startLyskomd({ parent: "/dev/shm" });
  world.keep({ close: lyskomd.stop });
  const archive = await fillArchive(lyskomd, size);
  const relay = world.keep(startDistantRelay(lyskomd));
  const start = async (flags = []) => {
    const command = [Deno.execPath(), "run", "--allow-all", "main.ts"];
    return world.keep(await startGatewayProcess(relay, flags, { command, stderr: "null" }));
  };
  const startIndexing = async (...flags) => {
    const { dataDir, indexAs: [{ passwordFile }] } = await indexOptions(world, "Indexer");
    const gateway = await start([
      "--data-dir",
      dataDir,
      "--index-as",
      `kom=Indexer:${passwordFile}`,
      ...flags,
    ]);
    const backlog = () => backlogOf(Object.assign(new World(), { url: gateway.url }));
    return Object.assign(gateway, { dataDir, backlog });
  };
  return { ...archive, start, startIndexing };
}

async function untilBacklog(gateway, isEnough) {
  while (!isEnough(await gateway.backlog())) await pause(250);
}

/** Text reads a second, with many clients that each ask again as soon as they are answered. */
async function readRate(gateway, { reader, someTextNos }, ms) {
  const sessions = await times(8, () => openSession(gateway, reader));
  let reads = 0;
  const end = performance.now() + ms;
  const took = await timed(() =>
    times(READERS, async (at) => {
      while (performance.now() < end) {
        await sessions[at % 8].get(`texts/${someTextNos[reads++ % 1000]}`);
      }
    })
  );
  await Promise.all(sessions.map((session) => session.close()));
  return reads / took * 1000;
}

/** Reads from a gateway that is building its index, and then from one that has none. */
async function build(site, size, plain) {
  const started = performance.now();
  const gateway = await site.startIndexing();
  await untilBacklog(gateway, (backlog) => backlog >= 0);
  const ms = Math.min(size / 16, 4000);
  await readRate(gateway, site, ms);
  const building = await inSequence(3, () => readRate(gateway, site, ms));
  if (!await gateway.backlog()) throw new Error("The index was built before the reads were over.");
  await untilBacklog(gateway, (backlog) => backlog === 0);
  const seconds = (performance.now() - started) / 1000;
  const peak = memoryOf(gateway, "VmHWM");
  await readRate(plain, site, ms);
  const usual = await inSequence(3, () => readRate(plain, site, ms));
  const bytes = Deno.statSync(`${gateway.dataDir}/index-kom.db`).size;
  printTable(
    `Building the index of ${size} texts: ${seconds.toFixed(0)} s, ${
      (bytes / 2 ** 20).toFixed(0)
    } MiB on disk`,
    ["Measure", "While building", "With no index"],
    [
      ["Text reads a second", ...[building, usual].map((rates) => median(rates).toFixed(0))],
      [
        "Peak memory, MiB",
        ...[peak, memoryOf(plain, "VmHWM")].map((kib) => (kib / 1024).toFixed(0)),
      ],
    ],
  );
  return gateway;
}

/** One request on a session that has just logged in, and so knows no names. */
async function timeOnce(gateway, reader, request) {
  const session = await openSession(gateway, reader);
  const ms = await timed(() => request(session));
  await session.close();
  return ms;
}

/** The median time of a request at each site, taken in turn. */
async function timeAt(sites, request) {
  const runs = await inSequence(
    15,
    () => inSequence(sites.length, (at) => timeOnce(sites[at].gateway, sites[at].reader, request)),
  );
  return range(sites.length).map((at) => median(runs.slice(4).map((run) => run[at])));
}

async function scanFor(session, query) {
  let [requests, found, cursor] = [0, 0, ""];
  for (; cursor !== null; requests++) {
    const page = JSON.parse(await session.get(pathOf({ ...query, cursor })));
    [found, cursor] = [found + page.texts.length, page.next];
  }
  if (found !== RARE_TEXTS) throw new Error(`The scan found ${found} texts.`);
  return requests;
}

export async function search(size = 200_000) {
  const world = new World();
  try {
    const [small, large] = [await startSite(world, size / 10), await startSite(world, size)];
    const plain = await large.start();
    large.gateway = await build(large, size, plain);
    small.gateway = await small.startIndexing("--index-rate", "100000");
    await untilBacklog(small.gateway, (backlog) => backlog === 0);

    const rowOf = (name, [full, tenth]) => [
      name,
      `${full.toFixed(0)} ms`,
      (full / ROUND_TRIP_MS).toFixed(1),
      `${tenth.toFixed(0)} ms`,
      (full / tenth).toFixed(2),
    ];
    const sites = [large, small];
    const baseline = await timeAt(
      sites,
      (session) => session.text("POST", "sessions/current/active"),
    );
    const measured = await inSequence(SEARCHES.length, (at) =>
      timeAt(sites, async (session) => {
        const [name, query, count] = SEARCHES[at];
        const { texts, next } = JSON.parse(await session.get(pathOf(query)));
        if (texts.length !== count || count !== 20 && next !== null) {
          throw new Error(`${name} took more than one request.`);
        }
      }));
    printTable(
      `One request with the index, ${ROUND_TRIP_MS} ms away`,
      ["Request", `${size} texts`, "In round trips", `${size / 10} texts`, "Ratio"],
      [
        rowOf("Baseline: one call", baseline),
        ...SEARCHES.map(([name], at) => rowOf(name, measured[at])),
      ],
    );

    let requests;
    const scan = await timeOnce(
      plain,
      large.reader,
      async (session) => requests = await scanFor(session, { q: RARE_WORD }),
    );
    const [[rare]] = measured;
    printTable(`The rare word among ${size} texts`, ["With the index", "By scan", "Ratio"], [
      [
        `${rare.toFixed(0)} ms`,
        `${scan.toFixed(0)} ms in ${requests} requests`,
        (scan / rare).toFixed(0),
      ],
    ]);
  } finally {
    await world.close();
  }
}

if (import.meta.main) await search(...Deno.args.map(Number));
