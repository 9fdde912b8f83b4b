// What the routes that log in have in common.

import * as z from "zod";
import { boolean } from "../lib/api/fields.ts";
import { PersonName } from "../lib/api/shapes/common.ts";
import type { Settings } from "../lib/config/settings.ts";
import type { Kom } from "../lib/kom/kom.ts";
import { withNames } from "../lib/kom/names.ts";
import type { ArgumentsOf } from "../lib/protocol/calls.ts";
import { prepare } from "../lib/protocol/requests.ts";
import type { SessionView } from "../lib/sessions/session.ts";

export const LOGIN_OPTIONS = {
  invisible: boolean.default(false).describe("Stay off the list of who is on."),
  keep: boolean.default(true).describe("False stores nothing, on a gateway that keeps sessions."),
};

export const LoggedIn = PersonName.extend({
  kept: z.boolean().optional().describe(
    "Whether the session will outlive its connection. Absent if the gateway keeps none.",
  ),
});

/** Logs the session in, and gives the reply. */
export async function logIn(
  { kom, session, settings }: { kom: Kom; session: SessionView; settings: Settings },
  { keep, ...login }: ArgumentsOf<"login"> & { keep: boolean },
): Promise<z.infer<typeof LoggedIn>> {
  await kom.send(prepare("login", login), { keep });
  const person = await withNames(kom, (names) => names.person(login.pers_no));
  return settings.keepSessions ? { ...person, kept: session.isKept } : person;
}
