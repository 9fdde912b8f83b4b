// All conferences, with what tells them apart. The device keeps none of it.

import type { ListPage } from "../core/loading.ts";
import type { CallOptions, ConferenceName, DirectoryEntry } from "../sdk.ts";
import { findNames } from "./names.ts";
import { networkOf, ONCE } from "./network.ts";
import type { User } from "./user.ts";

/** With no network it is only a name. */
export type FoundConference = ConferenceName | DirectoryEntry;

/** A page, in the order of the server's alphabet. */
export async function listDirectory(
  user: User,
  cursor?: string,
): Promise<ListPage<DirectoryEntry>> {
  const { conferences, next } = await user.session.readDirectory({ cursor }, ONCE)
    .catch(networkOf(user).noteFailure);
  return { items: conferences, next };
}

/** The conferences whose names match what was typed, with the best first. */
export async function findConferences(
  user: User,
  typed: string,
  options: CallOptions,
): Promise<FoundConference[]> {
  const names = await findNames(user, typed, ["conference"], options);
  if (names.length === 0 || !networkOf(user).isUp) return names;
  const conf_nos = names.map(({ conf_no }) => conf_no);
  return (await user.session.readDirectory({ conf_nos }, options)).conferences;
}
