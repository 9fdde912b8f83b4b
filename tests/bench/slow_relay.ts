import { setImmediate } from "node:timers";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { pause } from "../support/waiting.ts";

export const ROUND_TRIP_MS = 20;

/** Timers fire a millisecond or so late, which would add a tenth to every round trip. */
async function pauseExactly(ms) {
  const due = performance.now() + ms;
  await pause(ms - 2);
  while (performance.now() < due) await new Promise((resolve) => setImmediate(resolve));
}

/** Delays each direction by half a round trip, without limiting the rate. */
export function startSlowRelay({ host, port }) {
  const delay = (from, to) => {
    let queue = Promise.resolve();
    return eachChunk(from, (chunk) => {
      queue = Promise.all([queue, pauseExactly(ROUND_TRIP_MS / 2)]).then(() => writeAll(to, chunk))
        .catch(
          () => {},
        );
    }).then(() => queue);
  };
  return listen(async (near) => {
    using far = await Deno.connect({ hostname: host, port });
    far.setNoDelay(true);
    await Promise.race([delay(near, far), delay(far, near)]);
  });
}
