import { KomConnection } from "../client/connection.ts";
import { ConnectionError, TimeoutError } from "../client/errors.ts";
import type { Settings } from "../config/settings.ts";
import { UncertainWriteError } from "../sessions/errors.ts";
import type { Upstream } from "../sessions/upstream.ts";

/** Runs `work` on a new connection of the gateway's own, on which nobody is logged in. */
export async function visit<T>(
  { server }: Upstream,
  { requestTimeout: timeout, maxReplySize }: Settings,
  work: (connection: KomConnection) => Promise<T>,
): Promise<T> {
  using connection = await KomConnection.open(
    { ...server, timeout, maxReplySize },
    (opening, deadline) => opening.call("accept-async", { request_list: [] }, deadline),
  );
  return await work(connection);
}

/** A rejection handler for a change that was sent outside the session, which does this by itself. */
export function asUncertain(error: unknown): never {
  const gotNoAnswer = error instanceof ConnectionError || error instanceof TimeoutError;
  throw gotNoAnswer ? new UncertainWriteError(error) : error;
}
