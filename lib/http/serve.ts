import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { systemReason } from "../config/errors.ts";
import type { Settings } from "../config/settings.ts";
import type { Log } from "../observe/log.ts";
import type { Handler } from "./app.ts";
import { ACCEPT_PAUSE_MS, authorityOf, cannotListen } from "./listening.ts";

/** Leaves time, within 10 s, to tell streams that they are closed. */
const DRAIN_SECONDS = 8;
const FAREWELL_SECONDS = 1;

/** All clients may connect at once, and one that finds the queue full waits a second or more. */
const BACKLOG = 4096;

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

/** Listens, and again whenever it has been stopped by a fault. Throws a `ConfigError` at first. */
export function serve(
  gateway: Gateway,
  { host, port, basePath }: Pick<Settings, "host" | "port" | "basePath">,
  log?: Log,
): Listening {
  let server: Deno.HttpServer;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let isStopping = false;

  function listen(): void {
    server = Deno.serve(
      { hostname: host, port, tcpBacklog: BACKLOG, onListen: (address) => port = address.port },
      gateway,
    );
    // One failed `accept` ends a server for good. The connections that it has go on.
    server.finished.catch((error) => {
      log?.add("error", "accept-failed", { port, reason: systemReason(error) });
      listenLater();
    });
  }

  function listenLater(): void {
    if (isStopping) return;
    retry = setTimeout(() => {
      try {
        listen();
        log?.add("warning", "listening-again", { port });
      } catch {
        listenLater();
      }
    }, ACCEPT_PAUSE_MS);
  }

  function stopListening(): void {
    isStopping = true;
    clearTimeout(retry);
    server.shutdown().catch(() => {});
  }

  try {
    listen();
  } catch (error) {
    gateway.close(0);
    throw cannotListen(host, port, error);
  }
  return {
    url: `http://${authorityOf(host, port)}${basePath}`,
    async stop() {
      await gateway.close(DRAIN_SECONDS, stopListening);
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
