// What the main port and the WebSocket's port have in common.

import { ConfigError, systemReason } from "../config/errors.ts";

/** How long to wait after `accept` has failed, as it does when descriptors run out. */
export const ACCEPT_PAUSE_MS = 250;

/** A host and a port as they stand in a URL. */
export function authorityOf(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Says why an address cannot be had. */
export function cannotListen(host: string, port: number, error: unknown): ConfigError {
  const cause = error instanceof Deno.errors.AddrInUse ? "the port is in use" : systemReason(error);
  return new ConfigError(`Cannot listen on ${authorityOf(host, port)}: ${cause}.`);
}
