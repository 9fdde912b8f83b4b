import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { ConfigError, systemReason } from "../config/errors.ts";
import type { Settings } from "../config/settings.ts";
import type { Handler } from "./app.ts";

/** Leaves time, within 10 s, to tell streams that they are closed. */
const DRAIN_SECONDS = 8;
const FAREWELL_SECONDS = 1;

/** A handler that holds sessions, and so must be closed. */
export interface Gateway extends Handler {
  /**
   * Waits up to `seconds` for what is in flight, then ends every session and stream. It calls
   * `stopListening` at the right moment to shut the HTTP server down.
   */
  close(seconds?: number, stopListening?: () => void): Promise<void>;
}

/** A gateway that is listening. */
export interface Listening {
  url: string;
  /** Stops accepting, finishes what is in flight, and ends every session, all within 10 s. */
  stop(): Promise<void>;
}

/** Listens. Throws a `ConfigError` if the address cannot be had. */
export function serve(
  gateway: Gateway,
  { host, port, basePath }: Pick<Settings, "host" | "port" | "basePath">,
): Listening {
  const shownHost = host.includes(":") ? `[${host}]` : host;
  let server: Deno.HttpServer;
  try {
    server = Deno.serve(
      { hostname: host, port, onListen: (address) => port = address.port },
      gateway,
    );
  } catch (error) {
    gateway.close(0);
    const cause = error instanceof Deno.errors.AddrInUse
      ? "the port is in use"
      : systemReason(error);
    throw new ConfigError(`Cannot listen on ${shownHost}:${port}: ${cause}.`);
  }
  return {
    url: `http://${shownHost}:${port}${basePath}`,
    async stop() {
      await gateway.close(DRAIN_SECONDS, () => server.shutdown());
      // A client that has stopped reading would keep the server waiting for ever.
      await untilSettled(server.finished, deadlineIn(FAREWELL_SECONDS));
    },
  };
}

/** Runs `stop` at SIGTERM or SIGINT, and then exits with 0. */
export function stopOnSignal(stop: () => Promise<unknown>): void {
  let stopping: Promise<unknown> | undefined;
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  for (const signal of signals) {
    Deno.addSignalListener(signal, () => stopping ??= stop().finally(() => Deno.exit(0)));
  }
}
