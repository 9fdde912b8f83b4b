/**
 * httpkom-deno as a library: the whole gateway as a function from `Request` to `Response`.
 *
 * ```ts
 * const gateway = createGateway({ servers: [{ id: "kom", host: "localhost" }] });
 * Deno.serve(gateway);
 * ```
 * @module
 */

import { deadlineIn, waitUntil } from "./lib/client/deadline.ts";
import { type Settings, settingsFromOptions } from "./lib/config/settings.ts";
import { App } from "./lib/http/app.ts";
import type { Gateway } from "./lib/http/serve.ts";
import { reportToGraphite } from "./lib/observe/graphite.ts";
import { type LogWriter, openLog } from "./lib/observe/log.ts";
import { Metrics } from "./lib/observe/metrics.ts";
import { SessionStore } from "./lib/sessions/session_store.ts";
import { ROUTES } from "./routes/mod.ts";

export { ConfigError } from "./lib/config/errors.ts";
export type { Gateway };

/** The settings, named as their flags are but in camel case. Only `servers` is required. */
export interface GatewayOptions extends Partial<Omit<Settings, "servers">> {
  servers: { id: string; host: string; port?: number; name?: string }[];
  /** Takes the log's lines, in place of standard error or `logFile`. */
  writeLog?: LogWriter;
}

/** Builds the gateway's handler. Throws a `ConfigError` if an option is wrong. */
export function createGateway({ writeLog, ...options }: GatewayOptions): Gateway {
  const settings = settingsFromOptions(options);
  const log = openLog(settings.logLevel, writeLog ?? settings.logFile);
  const metrics = new Metrics();
  const store = new SessionStore(settings, log, metrics);
  const inFlight = { requests: 0, socketCalls: 0 };
  const app = new App({ settings, store, metrics, log, routes: ROUTES, inFlight });
  const { graphiteHost: host, graphitePort: port } = settings;
  const stopReports = host
    ? reportToGraphite({ host, port }, () => metrics.flat(store.loads()), log)
    : undefined;

  async function close(
    seconds: number = settings.requestTimeout,
    stopListening?: () => void,
  ): Promise<void> {
    const deadline = deadlineIn(seconds);
    const isQuiet = (): boolean => inFlight.requests + inFlight.socketCalls === 0;
    stopReports?.();
    store.refuseNewSessions();
    // Deno drops WebSockets the moment it stops listening, so their calls get a head start.
    await waitUntil(() => inFlight.socketCalls === 0, deadlineIn(seconds / 4));
    stopListening?.();
    await waitUntil(isQuiet, deadline);
    store.close();
    await waitUntil(isQuiet, deadlineIn(0.1));
    log.flush();
  }

  return Object.assign(app.handle, { close });
}
