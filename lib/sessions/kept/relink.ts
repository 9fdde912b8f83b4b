// A new link for a session that has lost its own.

import type { ArgumentsOf, CallName } from "../../protocol/calls.ts";
import { KomError, nullIf } from "../../protocol/errors.ts";
import { prepare } from "../../protocol/requests.ts";
import { deadlineIn } from "../../util/deadline.ts";
import { connect } from "../connect.ts";
import type { KeptLogin } from "../keeping.ts";
import type { Link } from "../link.ts";
import type { Session } from "../session.ts";

/** The refusals that trying again would not mend. */
const nullIfRefused = nullIf(
  "invalid-password",
  "undefined-person",
  "undefined-conference",
  "conference-zero",
);

function unlessRefusal(error: unknown): void {
  if (!(error instanceof KomError)) throw error;
}

function callOn<Name extends CallName>(
  link: Link,
  { host }: Session,
  name: Name,
  args: ArgumentsOf<Name>,
): Promise<unknown> {
  return link.send(prepare(name, args), deadlineIn(host.settings.requestTimeout));
}

function openFor({ upstream, software, address, host }: Session): Promise<Link> {
  return connect(upstream, software, address, host.settings);
}

/** The calls that make a link what the last one was. They share the login's round trip. */
function restore(link: Link, session: Session, login: KeptLogin): Promise<unknown>[] {
  const { workingConference: conf_no, doing: what_am_i_doing } = login;
  const { serverRun, sessionNo: session_no } = session.link;
  // The server may not know that the old link is gone, and could yet act on what was sent on it.
  const mayLinger = serverRun !== undefined && serverRun === link.serverRun;
  return [
    mayLinger && callOn(link, session, "disconnect", { session_no }),
    conf_no && callOn(link, session, "change-conference", { conf_no }),
    what_am_i_doing && callOn(link, session, "change-what-i-am-doing", { what_am_i_doing }),
  ].filter((call) => call instanceof Promise);
}

/**
 * Connects, and logs in once. If the password is refused, the link is nobody's. Messages that come
 * before the session has taken the link go to its events, for as long as `isWanted`.
 */
export async function relink(
  session: Session,
  login: KeptLogin | undefined,
  isWanted: () => boolean,
): Promise<Link> {
  // The login must not go with the greeting: lyskomd 2.1.2 can abort if such a link is cut at once.
  const link = await openFor(session);
  link.listener = {
    onAsync: (message, size) => isWanted() && session.events.receive(message, size),
  };
  try {
    const entering = login && isWanted()
      ? callOn(link, session, "login", login).catch(nullIfRefused)
      : undefined;
    const request_list = session.asyncMessages;
    const restoring = [
      ...session.events.wanted.length > 0
        ? [callOn(link, session, "accept-async", { request_list })]
        : [],
      ...login && entering ? restore(link, session, login) : [],
    ];
    await Promise.all([entering, ...restoring.map((call) => call.catch(unlessRefusal))]);
    return link;
  } catch (error) {
    link.close();
    throw error;
  }
}

/** Rejects unless the password works by itself, on a link where nobody is logged in. */
export async function provePassword(session: Session, login: ArgumentsOf<"login">): Promise<void> {
  const { reconnections } = session.upstream;
  await reconnections.enter();
  try {
    const link = await openFor(session);
    await callOn(link, session, "login", { ...login, invisible: true }).finally(() => link.close());
  } finally {
    reconnections.leave();
  }
}
