import * as z from "zod";
import { isAdministrator } from "../lib/administration/administrators.ts";
import { GatewayError } from "../lib/api/errors.ts";
import { pers_no, textParam } from "../lib/api/params.ts";
import { count, Time, words } from "../lib/api/shapes/common.ts";
import { formatTime } from "../lib/api/time.ts";
import { route } from "../lib/http/route.ts";
import type { Kom } from "../lib/kom/kom.ts";
import { KomError } from "../lib/protocol/errors.ts";
import { handleOf, type SessionOwner } from "../lib/sessions/person_sessions.ts";
import type { SessionView } from "../lib/sessions/session.ts";
import type { Upstream } from "../lib/sessions/upstream.ts";
import { NOT_STORED } from "./sessions.ts";

const EXAMPLE_HANDLE = "5f0c1e9a7b3d4c28a1e6f4b2d8c09a73";
const WHO_MAY = "For the person, and for an administrator who has raised privileges.";
const ENDED = "The session was ended from another one.";

const PersonSession = z.object({
  handle: words(EXAMPLE_HANDLE).describe("Names the session here, and gives no access to it."),
  client: z.object({ name: words("example"), version: words("1.0") }),
  created: Time,
  last_used: Time,
  session_no: count(17).nullable().describe("Null while it is not connected."),
  current: z.boolean().describe("Whether it is the one that asks."),
});

/** The person in the path. Throws unless the caller may see and end their sessions. */
async function ownerInPath(
  { kom, session, upstream, params }: {
    kom: Kom;
    session: SessionView;
    upstream: Upstream;
    params: { pers_no: number };
  },
): Promise<SessionOwner> {
  const persNo = params.pers_no;
  if (persNo !== kom.login.persNo && !await isAdministrator({ kom, session })) {
    throw KomError.of("permission-denied", persNo);
  }
  const { type, creation_time } = await kom.call("get-conf-stat", { conf_no: persNo });
  if (!type.letterbox) throw KomError.of("undefined-person", persNo);
  return { server: upstream.server.id, persNo, personCreated: creation_time.getTime() };
}

export const personSessionRoutes = [
  route({
    name: "listPersonSessions",
    method: "GET",
    path: "/{server}/persons/{pers_no}/sessions/",
    params: { pers_no },
    access: "login",
    summary: "List a person's sessions on this gateway",
    description: `The latest used first, with invisible and kept ones. ${WHO_MAY}`,
    reply: z.object({ sessions: z.array(PersonSession) }),
    handler: async (context) => ({
      sessions: context.store.persons.list(await ownerInPath(context)).map((entry) => ({
        handle: handleOf(entry),
        client: { name: entry.software.name, version: entry.software.version },
        created: formatTime(new Date(entry.created)),
        last_used: formatTime(new Date(entry.lastUsed)),
        session_no: entry.sessionNo ?? null,
        current: entry.session?.id === context.session.id,
      })),
    }),
  }),
  route({
    name: "endOtherSessions",
    method: "DELETE",
    path: "/{server}/persons/{pers_no}/sessions/",
    params: { pers_no },
    access: "login",
    summary: "End all of a person's sessions on this gateway, but the caller's own",
    description: WHO_MAY,
    errors: NOT_STORED,
    async handler(context) {
      const { persons } = context.store;
      const owner = await ownerInPath(context);
      persons.endAll(owner, ENDED, context.session);
      await persons.endingsStored();
    },
  }),
  route({
    name: "endPersonSession",
    method: "DELETE",
    path: "/{server}/persons/{pers_no}/sessions/{handle}",
    params: { pers_no, handle: textParam(EXAMPLE_HANDLE, "A handle from the person's list.") },
    access: "login",
    summary: "End one of a person's sessions for good",
    description: WHO_MAY,
    errors: NOT_STORED,
    async handler(context) {
      const { persons } = context.store;
      const named = persons.list(await ownerInPath(context))
        .filter((entry) => handleOf(entry) === context.params.handle);
      if (named.length === 0) {
        throw new GatewayError("not-found", "The person has no such session.");
      }
      persons.end(named, ENDED);
      await persons.endingsStored();
    },
  }),
];
