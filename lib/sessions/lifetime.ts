// How long a session lasts without use. All times are in seconds.

import type { Settings } from "../config/settings.ts";

const DAY = 24 * 3600;

/** Anyone can open a session, so one that nobody has logged in on is not kept for long. */
const WITH_NO_LOGIN = 15 * 60;

/** A kept session with no push subscription gives up its link after this long. */
export const LINK_LIFETIME = 7 * DAY;

/** What a kept session gets, unless it has asked for less. */
export function keptLifetime({ idleTimeout }: Settings): number {
  return idleTimeout ?? 90 * DAY;
}

/** `idleTimeout` is what the session's client asked for, if anything. */
export function lifetimeOf(
  session: { isKept: boolean; persNo: number; idleTimeout: number | undefined },
  settings: Settings,
): number {
  return Math.min(
    session.isKept ? keptLifetime(settings) : settings.idleTimeout ?? 7 * DAY,
    session.persNo ? Infinity : WITH_NO_LOGIN,
    session.idleTimeout ?? Infinity,
  );
}
