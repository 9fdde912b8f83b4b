// A logout is noted in the storage until the gateway has confirmed it, so that one that is made
// without a network is finished later, by this page or by the next.

import type { CallOptions } from "./endpoint.ts";
import { SessionEndedError } from "./errors.ts";
import { ENDPOINTS } from "./generated/endpoints.ts";
import { retry } from "./retry.ts";
import type { StorageEntry } from "./stored_session.ts";
import type { HttpTransport } from "./transport.ts";

/** The logouts that this page is trying to finish, by connection id. */
const running = new Map<string, { url: string; done: Promise<void> }>();

async function tellGateway(
  transport: HttpTransport,
  stored: StorageEntry,
  id: string,
  options?: CallOptions,
): Promise<void> {
  try {
    // Unlike other writes this is safe to repeat, since a second try can only find it gone.
    const endpoint = { ...ENDPOINTS.endSession, repeat: "freely" as const };
    await transport.send(endpoint, () => id, { session_no: 0 }, options);
  } catch (error) {
    if (!(error instanceof SessionEndedError)) throw error;
  }
  stored.logouts = stored.logouts.filter((other) => other !== id);
}

/** A page keeps trying for as long as it is open. A program tries once, so that it can exit. */
function finishInBackground(transport: HttpTransport, stored: StorageEntry, id: string): void {
  if (running.has(id)) return;
  const done = retry(
    () => tellGateway(transport, stored, id, { retryFor: 0 }),
    { retryFor: "document" in globalThis ? Infinity : 0 },
    () => true,
  ).finally(() => running.delete(id));
  done.catch(() => {});
  running.set(id, { url: transport.url, done });
}

/** Ends a session at the gateway, or throws and leaves that for later. */
export async function endAtGateway(
  transport: HttpTransport,
  stored: StorageEntry,
  id: string,
  options?: CallOptions,
): Promise<void> {
  stored.logouts = [...stored.logouts, id];
  try {
    await tellGateway(transport, stored, id, options);
  } catch (error) {
    if ("document" in globalThis) finishInBackground(transport, stored, id);
    throw error;
  }
}

/** Takes up the logouts that are not finished. Gives `null` if there are none. */
export function finishLogouts(
  transport: HttpTransport,
  stored: StorageEntry,
): Promise<void> | null {
  for (const id of stored.logouts) finishInBackground(transport, stored, id);
  const own = [...running.values()].filter(({ url }) => url === transport.url);
  return own.length === 0 ? null : Promise.all(own.map(({ done }) => done)).then(() => {});
}
