import { Actor } from "../../lib/sandbox/actor.ts";
import { pause, range, times } from "../support/waiting.ts";
import {
  inSequence,
  median,
  memoryOf,
  openSession,
  printTable,
  startBare,
  withRig,
} from "./rig.ts";
import { fillWorkload } from "./workload.ts";

const SESSIONS = 800;
const SOAK_SECONDS = 120;
const WORKERS = 8;

/** V8 grows its heap in a burst of work, and gives that back only after half a minute of quiet. */
const SETTLE_SECONDS = 60;

const mib = (kib) => `${(kib / 1024).toFixed(0)} MiB`;

/** Two processes do the same work, but one closes each session that it opens. */
const measureIdle = (name, startOne, openOn) =>
  withRig(async (rig) => {
    const person = await Actor.create(rig.lyskomd, "Idler");
    rig.keep(person.connection);
    const [empty, full] = [await startOne(rig), await startOne(rig)];
    const cold = memoryOf(empty);
    await inSequence(SESSIONS, async () => (await openOn(empty, person)).close());
    await inSequence(SESSIONS, () => openOn(full, person));
    const each = (without) => `${((memoryOf(full) - without) / SESSIONS).toFixed(1)} KiB`;
    const justOpened = each(cold);
    await pause(SETTLE_SECONDS * 1000);
    return [name, mib(cold), justOpened, each(memoryOf(empty))];
  });

export async function idleMemory() {
  const openBare = async ({ url }) => {
    await fetch(url, { method: "POST" });
    return { close: () => fetch(url, { method: "DELETE" }) };
  };
  const rows = await Promise.all([
    measureIdle("The gateway, logged in", (rig) => rig.startGateway(), openSession),
    measureIdle(
      "Baseline: a bare server's sockets",
      (rig) => startBare(rig, "bare_holder.ts", `${rig.lyskomd.port}`),
      openBare,
    ),
  ]);
  printTable(`Resident memory, ${SESSIONS} sessions`, [
    "",
    "At start",
    "Each, just opened",
    `Each, after ${SETTLE_SECONDS} s of rest`,
  ], rows);
}

export const soak = () =>
  withRig(async ({ lyskomd, startGateway }) => {
    const { reader, textNos, requests } = await fillWorkload(lyskomd);
    const gateway = await startGateway();
    const sessions = await inSequence(SESSIONS, () => openSession(gateway, reader));
    const counts = { requests: 0, replaced: 0, errors: 0 };
    const end = performance.now() + SOAK_SECONDS * 1000;

    // Each worker goes round its own sessions: it reads, writes, streams, and replaces every seventh.
    const working = times(WORKERS, async (worker) => {
      for (let turn = 0; performance.now() < end; turn++) {
        const slot = (turn * WORKERS + worker) % SESSIONS;
        const session = sessions[slot];
        try {
          await session.get(
            turn % 11
              ? `texts/${textNos[(turn * 7 + worker) % textNos.length]}`
              : requests[turn % requests.length].path,
          );
          if (turn % 13 === 0) {
            await session.text("POST", "texts/", {
              subject: "Soak",
              body: `${turn}`,
              recipient_list: [],
              content_type: "text/plain",
            });
          }
          if (turn % 17 === 0) {
            await (await session.send("GET", "sessions/current/events")).body.cancel();
          }
          counts.requests += 1 + Number(turn % 13 === 0) + Number(turn % 17 === 0);
          if (turn % 7 === 0) {
            await session.close();
            sessions[slot] = await openSession(gateway, reader);
            counts.replaced++;
          }
        } catch (error) {
          if (counts.errors++ === 0) console.error(error.message);
        }
      }
    });
    const samples = await inSequence(SOAK_SECONDS, () =>
      pause(1000).then(() => memoryOf(gateway) / 1024));
    await working;

    const quarters = range(4).map((quarter) =>
      median(samples.slice(quarter * SOAK_SECONDS / 4, (quarter + 1) * SOAK_SECONDS / 4))
    );
    await Promise.all(sessions.map((session) =>
      session.close()
    ));
    const left = (await (await fetch(`${gateway.url}/stats`)).json())["httpkom.sessions.open.last"];
    printTable(`Soak: ${SESSIONS} sessions with churn for ${SOAK_SECONDS} s`, [
      "Requests",
      "Sessions replaced",
      "Errors",
      "Left open",
      "MiB, by quarter",
    ], [
      [
        counts.requests,
        counts.replaced,
        counts.errors,
        left,
        quarters.map(Math.round).join(", "),
      ],
    ]);
  });
