import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MIB = 2 ** 20;
const CHECK_INTERVAL_MS = 50;

/** Below this resident size, V8 is left to itself. */
const COMFORTABLE = 224 * MIB;
const LEAST_GARBAGE = 48 * MIB;

/**
 * On a machine with much memory, V8 lets garbage grow to four times what is in use. This collects
 * sooner once the process is large, so that a bound on what is held bounds the process too.
 */
export function collectGarbageEarly(): void {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("globalThis.gc");
  // Loading the program leaves 15 MiB of garbage.
  collect();
  let live = 0;
  const timer = setInterval(() => {
    const { rss, heapUsed, external } = Deno.memoryUsage();
    live = Math.min(live, heapUsed + external);
    const garbage = heapUsed + external - live;
    if (rss < COMFORTABLE || garbage < Math.max(LEAST_GARBAGE, live / 3)) return;
    collect();
    const left = Deno.memoryUsage();
    live = left.heapUsed + left.external;
  }, CHECK_INTERVAL_MS);
  Deno.unrefTimer(Number(timer));
}
