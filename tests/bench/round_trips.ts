import { inSequence, openSession, printTable, timed, withRig } from "./rig.ts";
import { ROUND_TRIP_MS, startSlowRelay } from "./slow_relay.ts";
import { fillWorkload } from "./workload.ts";

/**
 * lyskomd sends what it has whenever a session's turn ends, which is after about this many calls. A
 * wave that is split in that way takes one more round trip, so each place in the turn is measured.
 */
const CALLS_A_TURN = 9;

/** The mean time of a request, each time on a session that has just logged in. */
async function freshTime(gateway, reader, request) {
  const times = await inSequence(3 * CALLS_A_TURN, async (index) => {
    const session = await openSession(gateway, reader);
    await inSequence(index % CALLS_A_TURN, () => session.text("POST", "sessions/current/active"));
    const ms = await timed(() => request(session));
    await session.close();
    return ms;
  });
  const measured = times.slice(CALLS_A_TURN);
  return measured.reduce((sum, ms) => sum + ms) / measured.length;
}

export const roundTrips = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const { reader, requests } = await fillWorkload(lyskomd);
    const [far, near] = [await startGateway(keep(startSlowRelay(lyskomd))), await startGateway()];
    const baseline = await freshTime(far, reader, (session) =>
      session.text("POST", "sessions/current/active"));
    const rows = [["Baseline: one call", (baseline / ROUND_TRIP_MS).toFixed(1), ""]];
    for (const { name, path, holds } of requests) {
      const request = async (session) => {
        if (!holds(JSON.parse(await session.get(path)))) {
          throw new Error(`${name} gave a wrong reply`);
        }
      };
      const trips = await freshTime(far, reader, request) / ROUND_TRIP_MS;
      const direct = await freshTime(near, reader, request);
      rows.push([name, trips.toFixed(1), `${direct.toFixed(1)} ms`]);
    }
    printTable(
      `Round trips: wall time / ${ROUND_TRIP_MS} ms`,
      ["Request", "Round trips", "Without the relay"],
      rows,
    );
  });
