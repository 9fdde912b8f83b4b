import { inSequence, median, openSession, printTable, timed, withRig } from "./rig.ts";
import { ROUND_TRIP_MS, startSlowRelay } from "./slow_relay.ts";
import { fillWorkload } from "./workload.ts";

/** The median time of a request, each time on a session that has just logged in. */
async function freshTime(gateway, reader, request) {
  const times = await inSequence(25, async () => {
    const session = await openSession(gateway, reader);
    const ms = await timed(() => request(session));
    await session.close();
    return ms;
  });
  return median(times.slice(10));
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
