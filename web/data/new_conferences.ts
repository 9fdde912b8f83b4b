// The conferences that have been created since the user last asked.

import type { ListPage } from "../core/loading.ts";
import type { Conference } from "../sdk.ts";
import { preferencesOf } from "./preferences.ts";
import type { User } from "./user.ts";

/** The newest conference that has been listed. Several can have the same second. */
export interface SeenConference {
  conf_no: number;
  creation_time: string;
}

const KEY = "conferences seen";

/** How far back the first list goes. */
const FIRST_MS = 30 * 24 * 3600_000;

/** Another device may have listed them since, so the server is asked. */
export async function lastSeenConference(user: User): Promise<SeenConference> {
  const preferences = preferencesOf(user);
  await preferences.stored.renew();
  const stored = preferences.get(KEY) as SeenConference | undefined;
  if (stored?.creation_time) return stored;
  const first = { conf_no: 0, creation_time: new Date(Date.now() - FIRST_MS).toISOString() };
  preferences.set(KEY, first);
  return first;
}

/** A page of the conferences after `since`, oldest first. */
export async function listNewConferences(
  { session }: User,
  since: SeenConference,
  cursor?: string,
): Promise<ListPage<Conference>> {
  const query = { "want-pers": false, created_since: since.creation_time, details: true, cursor };
  const { conferences, next } = await session.findConferences(query);
  const items = (conferences as Conference[]).filter(({ conf_no }) => conf_no > since.conf_no);
  return { items, next };
}

export function noteConferenceSeen(user: User, { conf_no, creation_time }: SeenConference): void {
  const stored = preferencesOf(user).get(KEY) as SeenConference | undefined;
  if (conf_no > (stored?.conf_no ?? 0)) preferencesOf(user).set(KEY, { conf_no, creation_time });
}
