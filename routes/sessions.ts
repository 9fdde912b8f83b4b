import * as z from "zod";
import { GatewayError, InputError } from "../lib/api/errors.ts";
import { session_no } from "../lib/api/params.ts";
import {
  blankable,
  boolean,
  confNo,
  integer,
  latin1,
  persNo,
  soughtName,
} from "../lib/api/fields.ts";
import { CONNECTION_HEADER } from "../lib/http/exchange.ts";
import { route } from "../lib/http/route.ts";
import { findPerson } from "../lib/kom/conferences/lookup.ts";
import { withNames } from "../lib/kom/names.ts";
import { count, PersonName, words } from "../lib/api/shapes/common.ts";
import { KomError } from "../lib/protocol/errors.ts";
import { deadlineIn, untilSettled } from "../lib/util/deadline.ts";
import { LoggedIn, logIn, LOGIN_OPTIONS } from "./login.ts";

/** A session can end itself while its server is silent, so the wait for that server is short. */
const RESTART_CHECK_SECONDS = 2;

/** The error of a route that can end a kept session. */
export const NOT_STORED = { 507: "It is done, but the gateway's disk does not hold that." };

function loginAt<Name extends string>(
  name: Name,
  path: "/{server}/sessions/current/login" | "/{server}/sessions/login",
) {
  return route({
    name,
    method: "POST",
    path,
    access: "session",
    summary: "Log in",
    description:
      "By number, or by a name that may be abbreviated. A failed login keeps the earlier one.",
    body: z.object({
      pers_no: blankable(persNo),
      pers_name: blankable(soughtName("Åsa Öberg")),
      passwd: latin1("hemligt"),
      ...LOGIN_OPTIONS,
    }).meta({ examples: [{ pers_name: "Åsa Öberg", passwd: "hemligt" }] }),
    status: 201,
    reply: LoggedIn,
    refusalStatus: 401,
    errors: {
      401: "The LysKOM server refused the login, or it has the factory password.",
      ...NOT_STORED,
    },
    effect: "login",
    async handler(context) {
      const { pers_no: given, pers_name, ...login } = context.body;
      const pers_no = given ?? (pers_name ? await findPerson(context.kom, pers_name) : undefined);
      if (pers_no === undefined) throw new InputError('Missing "pers_no" or "pers_name".');
      return await logIn(context, { pers_no, ...login });
    },
  });
}

export const sessionRoutes = [
  route({
    name: "openSession",
    method: "POST",
    path: "/{server}/sessions/",
    access: "none",
    summary: "Open a session",
    description: `The connection id also comes in the \`${CONNECTION_HEADER}\` header.`,
    body: z.object({
      client: z.object({ name: latin1("example"), version: latin1("1.0") }),
      idle_timeout: blankable(integer(1, 2 ** 31 - 1, 300)).describe(
        "Ends the session after this many seconds without use. It can only shorten the usual time.",
      ),
      want_key_store: boolean.default(false).describe("Adds `key_store` to the reply."),
    }),
    status: 201,
    reply: z.object({
      session_no: count(17),
      connection_id: words("0b0e5c0e-7d2f-4c59-9f0b-3a1d6a2f8e41"),
      key_store: words("disk").optional().describe(
        "An `Idempotency-Key` is known only to the sessions that have the same value here.",
      ),
    }),
    errors: {
      409: `The request already has a \`${CONNECTION_HEADER}\` header.`,
      503: "The server is full, or takes no logins. See `Retry-After`.",
    },
    async handler({ request, store, keyedWrites, upstream, client, body, replyHeaders }) {
      if (request.headers.get(CONNECTION_HEADER)) {
        throw new GatewayError(
          "conflict",
          `Send no "${CONNECTION_HEADER}" header when opening a session.`,
        );
      }
      const session = await store.open(upstream, body.client, client, body.idle_timeout);
      replyHeaders[CONNECTION_HEADER.toLowerCase()] = session.id;
      return {
        session_no: session.sessionNo,
        connection_id: session.id,
        key_store: body.want_key_store ? keyedWrites.storeName : undefined,
      };
    },
  }),
  loginAt("login", "/{server}/sessions/current/login"),
  loginAt("loginAtOldPath", "/{server}/sessions/login"),
  route({
    name: "logout",
    method: "POST",
    path: "/{server}/sessions/current/logout",
    access: "login",
    summary: "Log out, and keep the session",
    errors: NOT_STORED,
    effect: "logout",
    handler: ({ kom }) => kom.call("logout", {}),
  }),
  route({
    name: "whoAmI",
    method: "GET",
    path: "/{server}/sessions/current/who-am-i",
    access: "session",
    summary: "Say who is logged in on this session",
    reply: z.object({ session_no: count(17), person: PersonName.nullable() }),
    async handler({ kom }) {
      const { persNo } = kom.login;
      const [session_no, person] = await Promise.all([
        kom.call("who-am-i", {}),
        withNames(kom, (names) => persNo ? names.person(persNo) : null),
      ]);
      return { session_no, person };
    },
  }),
  route({
    name: "setActive",
    method: "POST",
    path: "/{server}/sessions/current/active",
    access: "session",
    summary: "Tell the server that the user is active",
    handler: ({ kom }) => kom.call("user-active", {}),
  }),
  route({
    name: "setWorkingConference",
    method: "POST",
    path: "/{server}/sessions/current/working-conference",
    access: "login",
    summary: "Change the working conference",
    description: "Conference 0 leaves it.",
    body: z.object({ conf_no: confNo }),
    handler: ({ kom, body }) => kom.call("change-conference", body),
  }),
  route({
    name: "endSession",
    method: "DELETE",
    path: "/{server}/sessions/{session_no}",
    params: { session_no },
    access: "session",
    summary: "End a session",
    description: "A number that this session had before the server restarted means this session, " +
      "unless another one has it now.",
    errors: NOT_STORED,
    effect: ({ session_no }, session) => session.answersTo(Number(session_no)) ? "end" : "write",
    async handler({ kom, session, upstream, params }) {
      // Only a connection shows whether the server has restarted, and given the number away.
      const opening = session.isKept && params.session_no !== 0 && upstream.monitor.connect();
      if (opening) await untilSettled(opening, deadlineIn(RESTART_CHECK_SECONDS));
      await kom.call("disconnect", params).catch((error) => {
        const isNobodyElse = error instanceof KomError &&
          (error.kind === "undefined-session" || error.kind === "login-first");
        if (!isNobodyElse || !session.numbers.all.includes(params.session_no)) throw error;
        return kom.call("disconnect", { session_no: 0 });
      });
    },
  }),
];
