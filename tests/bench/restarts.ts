import { sparePort } from "../support/ports.ts";
import { scratchFolder } from "../support/programs.ts";
import { inSequence, keeping, median, openSession, printTable, timed, withRig } from "./rig.ts";
import { ROUND_TRIP_MS, startSlowRelay } from "./slow_relay.ts";
import { fillWorkload } from "./workload.ts";

const SESSIONS = 800;

/** A gateway that keeps sessions, and comes back on its port after `kill -9`. */
async function startKeeper(rig, server) {
  const [flags, options] = keeping(await scratchFolder(rig));
  flags.push("--port", `${sparePort()}`);
  let gateway = await rig.startGateway(server, flags, options);
  const killAndStart = async () => {
    await gateway.close();
    gateway = await rig.startGateway(server, flags, options);
  };
  return { url: gateway.url, killAndStart };
}

async function comeBack(rig, { reader }) {
  const gateway = await startKeeper(rig, rig.lyskomd);
  const sessions = await inSequence(SESSIONS, () => openSession(gateway, reader));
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
    "Kept sessions that all ask at once",
    ["", "Answered as their person", "Time for all"],
    rows,
  );
}

async function firstRequest(rig, { reader, textNos }) {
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
    `A session's first text: wall time / ${ROUND_TRIP_MS} ms`,
    ["", "Round trips"],
    names.map((name, index) => [name, median(runs.map((run) => run[index])).toFixed(1)]),
  );
}

export async function restarts() {
  for (const measure of [comeBack, firstRequest]) {
    await withRig(async (rig) => measure(rig, await fillWorkload(rig.lyskomd)));
  }
}
