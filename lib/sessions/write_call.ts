// Makes a call that changes something, and does what its row in `call_policy.ts` says.

import type { SendOptions } from "../client/connection.ts";
import type { KomCallOptions } from "../kom/kom.ts";
import type { ArgumentsOf } from "../protocol/calls.ts";
import { Reader } from "../protocol/reader.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { effectOf, policyOf } from "./call_policy.ts";
import { FactoryPasswordError, isFactoryLogin } from "./passwords.ts";
import { runsAlone } from "./queue.ts";
import type { Client } from "./rate_limit.ts";
import type { Session } from "./session.ts";

const DISCONNECTED = "The session was disconnected.";

/** How long the server gets to confirm a disconnect. Closing the socket does the same. */
const DISCONNECT_SECONDS = 1;

/** Puts a call on the link. */
export type Send<Reply> = (call: Prepared<Reply>, options: SendOptions<Reply>) => Promise<Reply>;

/** Makes the call within its rate limit, and keeps this session and the others in step with it. */
export async function sendWrite<Reply>(
  session: Session,
  client: Client,
  given: Prepared<Reply>,
  options: KomCallOptions<Reply>,
  send: Send<Reply>,
): Promise<Reply> {
  const { persistence, link, isKept: wasKept } = session;
  const { name, args } = given.call;
  const policy = policyOf(name);
  const effect = effectOf(given.call, session);
  const prepared = policy.rewrites
    ? { ...prepare(name, policy.rewrites(args, session) as never), readReply: given.readReply }
    : given;
  let storing: Promise<void> | undefined;
  // This runs also for a reply that comes after the request has timed out.
  const onReply = (reply: Reply, size: number): void => {
    if (policy.stores) storing = persistence?.storeChange(policy.stores(args, session));
    afterSuccess(session, prepared);
    options.onReply?.(reply, size);
  };
  const sendIt = (): Promise<Reply> => send(prepared, { ...options, onReply });
  if (policy.setsPrivilegeLevel) link.stopUsingCache();

  // These two take effect even if the server never answers. The stored record is erased first, so
  // that nothing that happens to the link or the gateway can bring the login back.
  let reply: Reply;
  if (effect === "end") {
    persistence?.erase();
    persistence?.release();
    await untilSettled(sendIt(), deadlineIn(DISCONNECT_SECONDS));
    session.dismiss(DISCONNECTED);
    reply = emptyReplyTo(prepared);
  } else if (effect === "logout" && persistence?.outlivesLink) {
    persistence.erase();
    await sendIt().catch(() => link.close("A logout failed."));
    session.link.dropLogin();
    reply = emptyReplyTo(prepared);
  } else {
    const wasLoggedIn = session.persNo !== 0;
    const sending = withinLimit(session, client, prepared, sendIt);
    // The server announces the text before it replies, so the reply cannot be waited for.
    for (const { watcher } of policy.postsAnonymously ? session.sessionsOf() : []) {
      watcher?.onAnonymousPost(sending.then(Number, () => undefined));
    }
    reply = await sending;
    if (effect === "login") {
      const circumstances = { client, keep: options.keep, wasLoggedIn };
      await persistence?.storeLogin(args as ArgumentsOf<"login">, circumstances);
    }
    await storing;
  }
  const endsOthers = effect === "write" && (policy.endsSession || policy.endsSessionsOf);
  if (endsOthers || wasKept && runsAlone(effect)) await session.host.persons.endingsStored();
  return reply;
}

function withinLimit<Reply>(
  session: Session,
  client: Client,
  { call }: Prepared<Reply>,
  send: () => Promise<Reply>,
): Promise<Reply> {
  const { limits } = session.host;
  const { checksPassword, creates } = policyOf(call.name);
  if (creates) return limits.tryNewName(client, creates, send);
  if (!checksPassword) return send();
  const { persNo, passwd } = checksPassword(call.args, session);
  if (!client.isLocal && isFactoryLogin(persNo, passwd)) throw new FactoryPasswordError();
  return limits.tryPassword(client, send, { server: session.upstream.server.id, persNo });
}

/** Runs before the server's next message is read, since that may depend on it. */
function afterSuccess(session: Session, { call }: Prepared<unknown>): void {
  const { name, args } = call;
  const policy = policyOf(name);
  const { announces, endsSession } = policy;
  if (announces) session.announce(announces(args));
  for (const other of policy.sendsMessage ? session.sessionsOf() : []) {
    if (other !== session) other.events.addSentMessage(policy.sendsMessage!(args));
  }
  session.upstream.cache.onWrite(session.login, call);
  if (policy.setsPrivilegeLevel) session.link.privilegeLevel = policy.setsPrivilegeLevel(args);
  if (policy.endsSessionsOf) {
    const person = { server: session.upstream.server.id, persNo: policy.endsSessionsOf(args) };
    session.host.persons.endAll(person, "The password was changed.", session);
  }
  if (endsSession) {
    session.host.room.withNumber(session.upstream, endsSession(args))?.dismiss(DISCONNECTED);
  }
}

function emptyReplyTo<Reply>({ readReply }: Prepared<Reply>): Reply {
  return readReply(new Reader(new Uint8Array()));
}
