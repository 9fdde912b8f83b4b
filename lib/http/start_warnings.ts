import type { Settings } from "../config/settings.ts";
import { isLoopback } from "./client_address.ts";

/** For the log, the data directory, and requests in passing. */
const SPARE_DESCRIPTORS = 64;

/** Bounds the time that counting takes. */
const MOST_COUNTED = 8192;

/**
 * How many more descriptors can be had, if that is fewer than `wanted`. Reading the limit takes
 * every permission, so this opens sockets until one fails, and closes them before anything connects.
 */
function descriptorsLeft(wanted: number): number | undefined {
  // Linux has more loopback addresses, and no program wants a port on this one.
  const hostname = Deno.build.os === "linux" ? "127.0.0.254" : "127.0.0.1";
  if (Deno.permissions.querySync({ name: "net", host: hostname }).state !== "granted") return;
  const sockets: Deno.Listener[] = [];
  try {
    while (sockets.length < Math.min(wanted, MOST_COUNTED)) {
      sockets.push(Deno.listen({ hostname, port: 0 }));
    }
  } catch (error) {
    if (/os error 24\b/.test((error as Error).message)) return sockets.length;
  } finally {
    for (const socket of sockets) socket.close();
  }
}

function descriptorWarning({ servers, maxSessions }: Settings): string | undefined {
  const sessions = servers.length * maxSessions;
  // One to the LysKOM server, and one from the client.
  const wanted = 2 * sessions + SPARE_DESCRIPTORS;
  const left = descriptorsLeft(wanted);
  if (left === undefined) return;
  return `Only ${left} more files can be open, and ${sessions} sessions with a stream each need ` +
    `${wanted}. Raise the limit (ulimit -n, or systemd's LimitNOFILE), or lower --max-sessions.`;
}

function socketWarning({ host, websocketPort, disableWebsocket }: Settings): string | undefined {
  if (websocketPort !== undefined || disableWebsocket || isLoopback(host)) return;
  return `Anyone who reaches ${host} can use up the gateway's memory with a WebSocket message. ` +
    "Pass --websocket-port, or --disable-websocket.";
}

/** What an operator should hear about running with these settings on this machine. */
export function startWarnings(settings: Settings): string[] {
  return [socketWarning(settings), descriptorWarning(settings)].filter((it) => it !== undefined);
}
