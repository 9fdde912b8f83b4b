import { deadlineIn, withDeadline } from "../util/deadline.ts";
import { TimeoutError } from "../client/errors.ts";
import type { Address } from "../client/transport.ts";
import type { Log } from "./log.ts";

const INTERVAL_SECONDS = 10;

async function send({ host, port }: Address, lines: string, seconds: number): Promise<void> {
  const signal = AbortSignal.timeout(seconds * 1000);
  const socket = await Deno.connect({ hostname: host, port, signal });
  try {
    const bytes = new TextEncoder().encode(lines);
    const deadline = deadlineIn(seconds);
    for (let sent = 0; sent < bytes.length;) {
      sent += await withDeadline(
        socket.write(bytes.subarray(sent)),
        deadline,
        () => new TimeoutError(),
      );
    }
  } finally {
    socket.close();
  }
}

/** Sends the counters to Graphite at intervals, and returns a function that stops it. */
export function reportToGraphite(
  address: Address,
  counters: () => Record<string, number>,
  log: Log,
  seconds: number = INTERVAL_SECONDS,
): () => void {
  const timer = setInterval(() => {
    const now = Math.floor(Date.now() / 1000);
    const lines = Object.entries(counters()).map(([name, value]) => `${name} ${value} ${now}\n`);
    send(address, lines.join(""), seconds)
      .catch((error: Error) => log.add("warning", "graphite-failed", { error: error.name }));
  }, seconds * 1000);
  return () => clearInterval(timer);
}
