// Opens a new link for a session that has lost its own, and logs it in as it was.

import type { ConnectionError } from "../../client/errors.ts";
import { nullIfUndefined } from "../../kom/kom.ts";
import type { ArgumentsOf, CallName, ReplyOf } from "../../protocol/calls.ts";
import { ignoreRefusal, nullIf } from "../../protocol/errors.ts";
import { prepare } from "../../protocol/requests.ts";
import { deadlineIn } from "../../util/deadline.ts";
import { connect } from "../connect.ts";
import type { GreetingCalls, Link } from "../link.ts";
import type { Session } from "../session.ts";
import type { KeptLogin } from "./stored.ts";

/** The refusals that trying again would not mend. */
const nullIfRefused = nullIf(
  "invalid-password",
  "undefined-person",
  "undefined-conference",
  "conference-zero",
);

/** What the opening of a link asks of its session's persistence. */
export interface ReplacementOptions {
  login: KeptLogin | undefined;
  /** False once the session has ended or logged out. */
  isWanted(): boolean;
  /** Hears that the link closed after its login was sent, before the session had taken it. */
  onClose(link: Link, reason: ConnectionError): void;
}

/** A link that is ready for its session. */
export interface Replacement {
  link: Link;
  /** When the person was created, if the server showed that. */
  personCreated: number | undefined;
  /** Whether the login was left out, since its number may now be someone else's. */
  isOtherPerson: boolean;
}

/** Makes a call of the gateway's own on a session's link. */
export function callOn<Name extends CallName>(
  link: Link,
  { host }: Session,
  name: Name,
  args: ArgumentsOf<Name>,
): Promise<ReplyOf<Name>> {
  return link.send(prepare(name, args), deadlineIn(host.settings.requestTimeout));
}

function openFor(session: Session, moreCalls?: GreetingCalls): Promise<Link> {
  const { upstream, software, client, host } = session;
  return connect(upstream, software, client.address, host.settings, moreCalls);
}

/** In a restored database, or another one, the login's number may be a stranger's. */
function isSamePerson(
  session: Session,
  login: KeptLogin,
  link: Link,
  personCreated: number | undefined,
): boolean {
  // A secret letterbox is hidden until after the login.
  if (personCreated === undefined) return session.link.wasToRun(link.serverRun);
  // All that a record of format 1 shows is that its person existed when it was migrated.
  if (login.personCreated === undefined) return personCreated <= session.created;
  return personCreated === login.personCreated;
}

/** The calls that make a link what the last one was. They share the login's round trip. */
function restore(link: Link, session: Session, login: KeptLogin): Promise<unknown>[] {
  const { workingConference: conf_no, doing: what_am_i_doing } = login;
  // The server may not know that the old link is gone, and could yet act on what was sent on it.
  const mayLinger = session.link.wasToRun(link.serverRun);
  return [
    mayLinger && callOn(link, session, "disconnect", { session_no: session.sessionNo }),
    conf_no && callOn(link, session, "change-conference", { conf_no }),
    what_am_i_doing && callOn(link, session, "change-what-i-am-doing", { what_am_i_doing }),
  ].filter((call) => call instanceof Promise);
}

/**
 * Connects, and logs in once. If the person is someone else, or the password is refused, nobody is
 * logged in on the link. Messages that come before the session has taken it go to the session.
 */
export async function openReplacement(
  session: Session,
  { login, isWanted, onClose }: ReplacementOptions,
): Promise<Replacement> {
  let personCreated: number | undefined;
  const link = await openFor(session, async (connection, deadline) => {
    if (!login) return;
    const letterbox = await connection.call("get-conf-stat", { conf_no: login.pers_no }, deadline)
      .catch(nullIfUndefined);
    personCreated = letterbox?.creation_time.getTime();
  });
  const isOtherPerson = login !== undefined && !isSamePerson(session, login, link, personCreated);
  const logsIn = login && isWanted() && !isOtherPerson;
  if (logsIn) {
    link.listener = {
      onAsync: (message, size) => isWanted() && session.receive(message, size),
      onClose: (reason) => onClose(link, reason),
    };
  }
  try {
    // The login must not go with the greeting: lyskomd 2.1.2 can abort if such a link is cut at once.
    const loggingIn = logsIn && callOn(link, session, "login", login).catch(nullIfRefused);
    const restoring = logsIn ? restore(link, session, login) : [];
    if (session.wantsMoreAsync) {
      restoring.push(
        callOn(link, session, "accept-async", { request_list: session.asyncMessages }),
      );
    }
    await Promise.all([loggingIn, ...restoring.map((call) => call.catch(ignoreRefusal))]);
    return { link, personCreated, isOtherPerson };
  } catch (error) {
    link.close();
    throw error;
  }
}

/** Rejects unless the password works by itself, on a link where nobody is logged in. */
export function provePassword(session: Session, login: ArgumentsOf<"login">): Promise<void> {
  return session.upstream.reconnections.run(undefined, async () => {
    const link = await openFor(session);
    await callOn(link, session, "login", { ...login, invisible: true }).finally(() => link.close());
  });
}
