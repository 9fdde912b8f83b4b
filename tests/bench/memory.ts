import { Actor } from "../../lib/sandbox/actor.ts";
import { pause, range, times } from "../support/waiting.ts";
import { inSequence, median, memoryOf, openSession, printTable, verdict, withRig } from "./rig.ts";
import { fillWorkload } from "./workload.ts";

const SESSIONS = 800;
const SOAK_SECONDS = 120;
const WORKERS = 8;

/** V8 grows its heap in a burst of work, and gives that back only after half a minute of quiet. */
const SETTLE_SECONDS = 60;

const mib = (kib) => `${(kib / 1024).toFixed(0)} MiB`;

export const idleMemory = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const person = await Actor.create(lyskomd, "Idler");
    keep(person.connection);
    // The two gateways do the same work, but one closes each session that it opens.
    const [empty, full] = [await startGateway(), await startGateway()];
    const cold = memoryOf(empty);
    await inSequence(SESSIONS, async () => (await openSession(empty, person)).close());
    await inSequence(SESSIONS, () => openSession(full, person));
    const row = (when, without) => {
      const each = (memoryOf(full) - without) / SESSIONS;
      return [
        when,
        mib(without),
        mib(memoryOf(full)),
        `${each.toFixed(1)} KiB`,
        "30 KiB",
        verdict(each <= 30),
      ];
    };
    const rows = [row("Just opened, against a gateway that has just started", cold)];
    await pause(SETTLE_SECONDS * 1000);
    rows.push(
      row(`Idle for ${SETTLE_SECONDS} s, against one whose sessions have closed`, memoryOf(empty)),
    );
    printTable(`Resident memory, ${SESSIONS} sessions that are logged in`, [
      "",
      "Baseline",
      "With sessions",
      "For each",
      "Target",
      "",
    ], rows);
  });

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
    // The first quarter fills the caches and sizes the heap.
    const isFlat = quarters[3] <= quarters[1] * 1.1;
    printTable(`Soak: ${SESSIONS} sessions with churn for ${SOAK_SECONDS} s`, [
      "Requests",
      "Sessions replaced",
      "Errors",
      "Left open",
      "MiB, by quarter",
      "",
    ], [
      [
        counts.requests,
        counts.replaced,
        counts.errors,
        left,
        quarters.map(Math.round).join(", "),
        verdict(isFlat && counts.errors + left === 0),
      ],
    ]);
  });
