// A club's own server: its start, its saves and its backup. The database is on the real disk.

import { cpSync, existsSync, rmSync, statSync } from "node:fs";
import { readWholeSave } from "../../lib/own_server/data_file.ts";
import { findLyskomd } from "../../lib/own_server/install.ts";
import {
  folderOf,
  GENERAL,
  httpkom,
  killAtOnce,
  launchClub,
  memberOf,
  partsOf,
  startClub,
  startOwnServer,
} from "../support/own_server.ts";
import { pause, range, times, until } from "../support/waiting.ts";
import { World } from "../support/world.ts";
import { inSequence, median, openSession, percent, printTable, timed } from "./rig.ts";

const BATCH = 500;
const SAVING_SECONDS = 30;

/** The index has no part in saving, and would otherwise still be reading the old texts. */
const FLAGS = ["--index-rate", "1", "--log-level", "debug"];

const WORDS = range(20_000).map((no) => (no * 2654435761 % 2 ** 32).toString(36).slice(no % 4));
const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;

function randomText() {
  const word = () => WORDS[Math.floor(Math.random() ** 3 * WORDS.length)];
  return `${word()} ${word()}\n${range(80).map(word).join(" ")}`;
}

const post = async (session) =>
  JSON.parse(
    await session.text("POST", "texts/", {
      subject: "New",
      body: randomText(),
      content_type: "text/plain",
      recipient_list: [{ type: "to", recpt: { conf_no: GENERAL } }],
    }),
  ).text_no;

/** Fills a database in memory, since lyskomd syncs a file for each text, and copies it to the disk. */
async function fill(world, count) {
  const quick = await Deno.makeTempDir({ dir: existsSync("/dev/shm") ? "/dev/shm" : undefined });
  const server = await startOwnServer(world, { dataDir: quick });
  const writer = await memberOf(world, "Writer", quick);
  await writer.connection.call("accept-async", { request_list: [] });
  await inSequence(
    count / BATCH,
    () => times(BATCH, () => writer.write(randomText(), { to: [GENERAL] })),
  );
  await server.stop();
  world.dataDir = `${world.root}/${count}`;
  cpSync(quick, world.dataDir, { recursive: true });
  rmSync(quick, { recursive: true });
  return writer;
}

async function stop(club) {
  club.kill("SIGTERM");
  await club.ended;
}

async function firstStart(world, round) {
  world.dataDir = `${world.root}/new-${round}`;
  let club;
  const ms = await timed(() => (club = launchClub(world)).prints(/#\/join\//));
  await stop(club);
  return ms;
}

/** The server is killed after the last post, to show that the file is what a crash would leave. */
async function untilLasting(world) {
  const writer = await fill(world, 20_000);
  const club = await startClub(world, FLAGS);
  const session = await openSession(world, writer);
  const folder = folderOf(world.dataDir);
  let textNo;
  const waits = await inSequence(10, async (round) => {
    // A post just after a save has the longest to wait.
    await pause(round % 2 * Math.random() * 1000);
    textNo = await post(session);
    const answered = performance.now();
    for (let saves = club.output.split("own-server-saved").length;; saves++) {
      await until(() => club.output.split("own-server-saved").length > saves);
      const waited = performance.now() - answered;
      if ((await readWholeSave(folder)).nextTextNo > textNo) return waited;
    }
  });
  await killAtOnce(partsOf(club).all);
  const again = await startClub(world, FLAGS);
  await (await openSession(world, writer)).get(`texts/${textNo}`);
  await stop(again);
  return waits;
}

async function whileSaving(world) {
  const writer = await fill(world, 200_000);
  let club;
  const start = await timed(async () => club = await startClub(world, FLAGS));
  const [poster, reader] = await times(2, () => openSession(world, writer));
  const saves = () =>
    [...club.output.matchAll(/^.*"own-server-saved".*$/gm)].map(([line]) => JSON.parse(line));
  const spanOf = (all) => Date.parse(all.at(-1)?.time) - Date.parse(all[0]?.time);
  let isOver = false;
  let longest = 0;
  const reading = (async () => {
    for (; !isOver; await pause(20)) {
      longest = Math.max(longest, await timed(() => reader.get("texts/1")));
    }
  })();
  const posts = [];
  while (!(spanOf(saves()) > SAVING_SECONDS * 1000)) posts.push(post(poster)), await pause(1000);
  const all = saves();
  isOver = true;
  await Promise.all([reading, ...posts]);

  const file = `${world.root}/backup.tar.gz`;
  const run = async (...flags) => {
    const { code, output } = await httpkom(world, ...flags);
    if (code !== 0) throw new Error(output);
  };
  const backup = await timed(() => run("--backup", file));
  await stop(club);
  const restore = await timed(() => run("--restore", file, "--data-dir", `${world.root}/back`));
  const share = all.slice(1).reduce((sum, { ms }) => sum + ms, 0) / spanOf(all);
  const interval = spanOf(all) / (all.length - 1);
  return { start, share, interval, longest, backup, restore, size: statSync(file).size };
}

export async function ownServer() {
  await findLyskomd();
  const world = new World();
  world.root = await Deno.makeTempDir();
  try {
    const starts = await inSequence(5, (round) => firstStart(world, round));
    const waits = await untilLasting(world);
    const large = await whileSaving(world);
    const spread = (all) => `${seconds(median(all))}, at most ${seconds(Math.max(...all))}`;
    printTable("An own server", ["", "Measured", "Target"], [
      ["From the command to the printed link", spread(starts), "Under 3 s"],
      ["From a 201 until the text outlives kill -9, 20,000 texts", spread(waits), "Under 5 s"],
      ["Time spent saving, 200,000 texts and a post a second", percent(large.share), "Under 10%"],
      ["The longest pause that a reader feels then", seconds(large.longest), ""],
      ["From one save to the next then", seconds(large.interval), ""],
      [
        "A backup of 200,000 texts",
        `${seconds(large.backup)}, ${Math.round(large.size / 1e6)} MB`,
        "Under 30 s",
      ],
      ["Its restore", seconds(large.restore), ""],
      ["A start with 200,000 texts", seconds(large.start), ""],
    ]);
  } finally {
    await world.close();
    rmSync(world.root, { recursive: true });
  }
}
