import type { Address } from "../client/transport.ts";
import { encodeUtf8 } from "../util/charsets.ts";
import { writeAll } from "../util/write_all.ts";
import type { Log } from "./log.ts";

const INTERVAL_SECONDS = 10;

async function send({ host, port }: Address, lines: string, seconds: number): Promise<void> {
  const signal = AbortSignal.timeout(seconds * 1000);
  using socket = await Deno.connect({ hostname: host, port, signal });
  // A new socket's buffer takes these few lines at once, even if nobody reads them.
  await writeAll(socket, encodeUtf8(lines));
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
