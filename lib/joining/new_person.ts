// Creates a person whom nobody else supervises.

import { GatewayError } from "../api/errors.ts";
import type { Caller } from "../kom/text_maps.ts";
import type { ArgumentsOf } from "../protocol/calls.ts";
import { isRefusal } from "../protocol/errors.ts";
import { privBits } from "../protocol/types.ts";

export type NewPerson = ArgumentsOf<"create-person">;

/** Whether the server refused to create a person because of who asked. */
export function refusesSignUp(error: unknown): boolean {
  return isRefusal(error, "login-first", "permission-denied");
}

/** Gives the person's number. The server's own refusal would make a client drop its login. */
export function createOn(creator: Caller, person: NewPerson): Promise<number> {
  return creator.call("create-person", person).catch((error) => {
    if (!refusesSignUp(error)) throw error;
    const message = "The LysKOM server takes no sign-ups. Ask an administrator for an account.";
    throw new GatewayError("sign-up-closed", message);
  });
}

/** A creator who was logged in can read the person's letters, and log in as them, until this is done. */
export async function handOver(creator: Caller, persNo: number): Promise<void> {
  // The supervisor goes last, since the creator then has no more say.
  await Promise.all([
    creator.call("set-super-conf", { conf_no: persNo, super_conf: persNo }),
    creator.call("set-supervisor", { conf_no: persNo, admin: persNo }),
  ]);
}

/** Gives a new person every privilege that has a meaning. */
export function makeAdministrator(server: Caller, pers_no: number): Promise<void> {
  const all = { wheel: 1, admin: 1, statistic: 1, create_pers: 1, create_conf: 1 } as const;
  const privileges = { ...privBits.none, ...all, change_name: 1 as const };
  return server.call("set-priv-bits", { pers_no, privileges });
}
