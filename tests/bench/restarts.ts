import { Actor } from "../../lib/sandbox/actor.ts";
import { lookupHashOf } from "../../lib/storage/seal.ts";
import { SessionTable } from "../../lib/storage/session_table.ts";
import { sparePort } from "../support/ports.ts";
import { scratchFolder } from "../support/programs.ts";
import { pause, range, times } from "../support/waiting.ts";
import { inSequence, keeping, median, openSession, printTable, timed, withRig } from "./rig.ts";
import { ROUND_TRIP_MS, startSlowRelay } from "./slow_relay.ts";
import { fillWorkload } from "./workload.ts";

const SESSIONS = 800;

/** A person can have only 50 kept sessions. */
const PERSONS = 20;

const newPersons = ({ lyskomd }, count) =>
  times(count, (index) => Actor.create(lyskomd, `Member ${index}`));

/** A gateway that keeps sessions, and comes back on its port after `kill -9`. */
async function startKeeper(rig, server, dataDir) {
  const [flags, options] = keeping(dataDir ?? await scratchFolder(rig));
  flags.push("--port", `${sparePort()}`);
  let gateway = await rig.startGateway(server, flags, options);
  const killAndStart = async () => {
    await gateway.close();
    gateway = await rig.startGateway(server, flags, options);
  };
  return { url: gateway.url, pid: () => gateway.pid, killAndStart };
}

async function comeBack(rig) {
  const gateway = await startKeeper(rig, rig.lyskomd);
  const persons = await newPersons(rig, PERSONS);
  const sessions = await inSequence(SESSIONS, (at) => openSession(gateway, persons[at % PERSONS]));
  const row = async (what) => {
    let outcomes;
    const ms = await timed(async () =>
      outcomes = await Promise.allSettled(sessions.map((session) => session.get("texts/marks/")))
    );
    return [
      what,
      `${outcomes.filter(({ status }) => status === "fulfilled").length} of ${SESSIONS}`,
      `${Math.round(ms)} ms`,
    ];
  };
  const rows = [await row("Baseline: no restart")];
  await gateway.killAndStart();
  rows.push(await row("After `kill -9` of the gateway"));
  await rig.lyskomd.restart();
  rows.push(await row("After lyskomd's restart"));
  printTable(
    "Kept sessions that all ask at once (target: all are answered)",
    ["", "Answered as their person", "Time for all"],
    rows,
  );
}

async function firstRequest(rig) {
  const { reader, textNos } = await fillWorkload(rig.lyskomd);
  const gateway = await startKeeper(rig, rig.keep(startSlowRelay(rig.lyskomd)));
  // Each read has a text that is not cached. The threads all have one shape, and ten texts.
  const roots = textNos.filter((_, at) => at % 10 === 0);
  const trips = async (session, textNo) =>
    await timed(() => session.get(`texts/${textNo}`)) / ROUND_TRIP_MS;
  const runs = await inSequence(7, async () => {
    const [usual, early, late] = await inSequence(3, () => openSession(gateway, reader));
    const baseline = await trips(usual, roots.pop());
    await gateway.killAndStart();
    return [baseline, await trips(early, roots.pop()), await trips(late, roots.pop())];
  });
  const names = ["Baseline: just logged in", "The first session after a restart", "A later one"];
  printTable(
    `A session's first text: wall time / ${ROUND_TRIP_MS} ms (target: at most 6.6 for a later one)`,
    ["", "Round trips"],
    names.map((name, index) => [name, median(runs.map((run) => run[index])).toFixed(1)]),
  );
}

/** Sessions that are busy when another client disconnects them. */
async function thrownOut(rig) {
  const gateway = await startKeeper(rig, rig.lyskomd);
  const [person] = await newPersons(rig, 1);
  const comesBack = async (invisible) => {
    const session = await openSession(gateway, person);
    const login = { pers_no: person.persNo, passwd: "hemligt", invisible };
    await session.text("POST", "sessions/current/login", login);
    const { session_no } = JSON.parse(await session.get("sessions/current/who-am-i"));
    const works = () => session.get("texts/marks/").then(() => true, () => false);
    const working = times(4, () => inSequence(100, works));
    await works();
    await person.connection.call("disconnect", { session_no });
    await working;
    return await works();
  };
  const rows = [];
  for (const [name, invisible] of [["Visible", false], ["Invisible", true]]) {
    const outcomes = await times(20, () => comesBack(invisible));
    rows.push([name, `${outcomes.filter(Boolean).length} of 20`]);
  }
  printTable("Busy sessions that are thrown out (target: none)", ["", "Came back"], rows);
}

/** What the gateway writes for broadcasts that no stream takes. */
async function storedBroadcasts(rig) {
  const gateway = await startKeeper(rig, rig.lyskomd);
  const [person] = await newPersons(rig, 1);
  const sessions = await inSequence(50, () => openSession(gateway, person));
  const written = () => +/wchar: (\d+)/.exec(Deno.readTextFileSync(`/proc/${gateway.pid()}/io`))[1];
  const rows = await inSequence(4, async (step) => {
    const before = written();
    await inSequence(60, async () => {
      await person.connection.call("send-message", { recipient: 0, message: "x".repeat(400) });
      await pause(30);
    });
    const each = (written() - before) / 60 / sessions.length;
    return [`${step * 60 + 1} to ${step * 60 + 60}`, `${(each / 1024).toFixed(1)} KiB`];
  });
  printTable(
    "Broadcasts of 400 bytes to 50 kept sessions (target: the same in each row)",
    ["Messages", "Written for each message and session"],
    rows,
  );
}

/** Listing and ending one person's 50 sessions, with few and with many of other persons. */
async function lookUps(rig) {
  const [person] = await newPersons(rig, 1);
  const rows = [];
  for (const others of [0, 9950]) {
    const dataDir = await scratchFolder(rig);
    const table = new SessionTable(dataDir);
    table.write(
      range(others).map((index) => ({
        hash: lookupHashOf(`${index}`),
        times: { created: Date.now(), lastUsed: Date.now() },
        label: {
          server: "kom",
          persNo: 100 + index % 500,
          personCreated: 0,
          clientName: "bench",
          clientVersion: "1",
        },
        parts: [["state", new Uint8Array(540)]],
      })),
    );
    table.close();
    const gateway = await startKeeper(rig, rig.lyskomd, dataDir);
    const [session] = await inSequence(50, () => openSession(gateway, person));
    await gateway.killAndStart();
    const path = "persons/current/sessions/";
    const listing = median(await inSequence(101, () => timed(() => session.get(path))));
    const ending = await timed(() => session.text("DELETE", path));
    rows.push([others + 50, `${listing.toFixed(1)} ms`, `${ending.toFixed(1)} ms`]);
  }
  printTable("One person's 50 sessions", ["Kept sessions in all", "List", "End all"], rows);
}

export async function restarts() {
  for (const measure of [comeBack, firstRequest, thrownOut, storedBroadcasts, lookUps]) {
    await withRig(measure);
  }
}
