// An administrator is a person with the `wheel` privilege.

import { type Kom, nullIfUndefined } from "../kom/kom.ts";
import type { Caller } from "../kom/text_maps.ts";
import { KomError } from "../protocol/errors.ts";
import type { SessionView } from "../sessions/session.ts";

/** The level at which the server lets a person with `wheel` act as everyone's supervisor. */
const ADMINISTRATOR_LEVEL = 8;

const STATUSES_AT_ONCE = 300;

/** A request, as far as its rights go. */
export interface Asker {
  kom: Kom;
  session: Pick<SessionView, "privilegeLevel">;
}

/** Whether the request is an administrator's, with privileges raised for it or for its session. */
export async function isAdministrator({ kom, session }: Asker): Promise<boolean> {
  if (!kom.isRaised && session.privilegeLevel < ADMINISTRATOR_LEVEL) return false;
  const { privileges } = await kom.call("get-person-stat", { pers_no: kom.login.persNo });
  return privileges.wheel === 1;
}

/** Throws the server's own refusal unless `isAdministrator`. */
export async function requireAdministrator(asker: Asker): Promise<void> {
  if (!await isAdministrator(asker)) throw KomError.of("permission-denied", 0);
}

/** Whether someone besides these persons is an administrator. Needs raised privileges. */
export async function hasAdministrator(
  server: Caller,
  besides: readonly number[],
): Promise<boolean> {
  const all = await server.call("lookup-z-name", { name: "", want_pers: true, want_confs: false });
  const others = all.map(({ conf_no }) => conf_no).filter((no) => !besides.includes(no));
  for (let at = 0; at < others.length; at += STATUSES_AT_ONCE) {
    const persons = await Promise.all(
      others.slice(at, at + STATUSES_AT_ONCE)
        .map((pers_no) => server.call("get-person-stat", { pers_no }).catch(nullIfUndefined)),
    );
    if (persons.some((person) => person?.privileges.wheel)) return true;
  }
  return false;
}
