import { GatewayError } from "../api/errors.ts";
import type { Limits } from "../sessions/limits.ts";
import type { Client } from "../sessions/rate_limit.ts";

/** Gives what a token stands for, or throws if that is nothing. */
export function requireKnown<T>(found: T | undefined): T {
  if (found !== undefined) return found;
  throw unknownToken();
}

/** The error for a token that the gateway does not have. */
export function unknownToken(): GatewayError {
  return new GatewayError("bad-token", "The link is unknown, or no longer works.");
}

/** Looks a client's token up. An unknown one counts as a wrong password. */
export function lookUpToken<T>(
  limits: Limits,
  client: Client,
  find: () => T | undefined,
): Promise<T> {
  return limits.tryToken(client, () => Promise.try(() => requireKnown(find())));
}
