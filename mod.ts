/**
 * httpkom-deno as a library: the whole gateway as a function from `Request` to `Response`.
 *
 * ```ts
 * const gateway = createGateway({ servers: [{ id: "kom", host: "localhost" }] });
 * Deno.serve(gateway);
 * ```
 * @module
 */

import { type Settings, settingsFromOptions } from "./lib/config/settings.ts";
import { composeGateway } from "./lib/gateway.ts";
import { type GatewayWithPort, openSocketPort } from "./lib/http/live/socket_port.ts";
import type { Gateway } from "./lib/http/serve.ts";
import type { LogWriter } from "./lib/observe/log.ts";
import { openLog } from "./lib/observe/log_targets.ts";
import { ROUTES } from "./routes/mod.ts";

export { ConfigError } from "./lib/config/errors.ts";
export type { Gateway, GatewayWithPort };

/** The settings, named as their flags are but in camel case. Only `servers` is required. */
export interface GatewayOptions extends Partial<Omit<Settings, "servers" | `ownServer${string}`>> {
  servers: { id: string; host: string; port?: number; name?: string }[];
  /** Takes the log's lines, in place of standard error or `logFile`. */
  writeLog?: LogWriter;
}

/**
 * Builds the gateway's handler. With `websocketPort` it also listens on that port of `host`, until it
 * is closed. Throws a `ConfigError` if an option is wrong, or the port cannot be had.
 */
export function createGateway({ writeLog, ...options }: GatewayOptions): GatewayWithPort {
  const settings = settingsFromOptions(options);
  const log = openLog(settings.logLevel, writeLog ?? settings.logFile);
  const composed = composeGateway(settings, log, ROUTES);
  const gateway = openSocketPort(composed.gateway, composed.services, ROUTES);
  const { close } = gateway;
  gateway.close = (...args) => close(...args).then(() => log.drain());
  return gateway;
}
