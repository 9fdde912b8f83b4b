// The calls that are rate limited, or that a session must know of. All but reads pass here.

import type { EventData, OwnEventName } from "../api/events.ts";
import type { SendOptions } from "../client/connection.ts";
import type { CallOptions } from "../kom/kom.ts";
import { first } from "../kom/link.ts";
import { onlyReads } from "../protocol/calls.ts";
import { KomError } from "../protocol/errors.ts";
import { Reader } from "../protocol/reader.ts";
import { type Call, prepare, type Prepared } from "../protocol/requests.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import type { Keeping, KeptLogin } from "./keeping.ts";
import type { Effect } from "./order.ts";
import type { Client } from "./rate_limit.ts";
import type { Session } from "./session.ts";

const DISCONNECTED = "The session was disconnected.";

/** How long the server gets to confirm a disconnect. Closing the socket does the same. */
const FAREWELL_SECONDS = 1;

/** Puts a call on the link. */
export type Send<Reply> = (call: Prepared<Reply>, options: SendOptions<Reply>) => Promise<Reply>;

/** What a call does to the session that makes it. */
export function effectOf({ name, args }: Call, session: Pick<Session, "answersTo">): Effect {
  if (name === "login" || name === "logout") return name;
  if (name === "disconnect" && session.answersTo(args.session_no)) return "end";
  return onlyReads(name) ? "read" : "write";
}

/** Tells the person's other sessions on the same server. */
export function announce<Name extends OwnEventName>(
  from: Session,
  name: Name,
  data: EventData<Name>,
  persNo: number = from.persNo,
): void {
  for (const other of from.host.sessionsOn(from.upstream)) {
    if (other !== from && other.persNo === persNo) other.events.add(name, data);
  }
}

/** One that timed out may have been created all the same. */
const mayHaveWorked = (error: unknown): boolean => !(error instanceof KomError);

/** Makes a call that changes something, and keeps the sessions and the limits in step with it. */
export async function sendGuarded<Reply>(
  session: Session,
  client: Client,
  prepared: Prepared<Reply>,
  options: CallOptions<Reply>,
  send: Send<Reply>,
): Promise<Reply> {
  const { limits } = session.host;
  const { name, args } = prepared.call;
  const sendAnd = (action: () => void): Promise<Reply> => send(prepared, first(action, options));
  const remembering = async (
    sending: Promise<Reply>,
    change?: Partial<KeptLogin>,
  ): Promise<Reply> => {
    const reply = await sending;
    await session.keeping?.remember(change);
    return reply;
  };
  switch (name) {
    case "login": {
      const circumstances = { client, keep: options.keep, wasLoggedIn: session.persNo !== 0 };
      const reply = await limits.tryPassword(client, () => send(prepared, options));
      await session.keeping?.loggedIn(args, circumstances);
      return reply;
    }
    case "logout":
      if (!session.keeping?.outlivesLink) return await send(prepared, options);
      await logOutKept(session, session.keeping, () => send(prepared, options));
      return emptyReplyTo(prepared);
    case "set-passwd": {
      const change = args.pers_no === session.persNo ? { passwd: args.new_pwd } : undefined;
      return await remembering(
        limits.tryPassword(client, () => send(prepared, options)),
        change,
      );
    }
    case "create-person":
      return await limits.newPersons.attempt(client, () => send(prepared, options), mayHaveWorked);
    case "disconnect": {
      if (session.answersTo(args.session_no)) {
        // The number that was given may be from before the server restarted.
        const own = {
          ...prepare(name, { session_no: session.sessionNo }),
          readReply: prepared.readReply,
        };
        await endOwn(session, (onReply) => send(own, { onReply }));
        return emptyReplyTo(prepared);
      }
      const ours = session.host.sessionsOn(session.upstream).find(({ link }) =>
        !link.closed && link.sessionNo === args.session_no
      );
      return await sendAnd(() => ours?.dismiss(DISCONNECTED));
    }
    case "change-conference":
      return await remembering(send(prepared, options), { workingConference: args.conf_no });
    case "change-what-i-am-doing":
      return await remembering(send(prepared, options), { doing: args.what_am_i_doing });
    case "accept-async": {
      const request_list = [...session.events.wanted, ...args.request_list];
      return await remembering(
        send({ ...prepared, call: prepare(name, { request_list }).call }, options),
      );
    }
    case "mark-text":
      return await sendAnd(() =>
        announce(session, "mark", { text_no: args.text_no, type: args.mark_type })
      );
    case "unmark-text":
      return await sendAnd(() => announce(session, "mark", { text_no: args.text_no, type: null }));
    case "add-member":
    case "sub-member":
    case "set-membership-type":
      return await sendAnd(() =>
        announce(session, "membership", { conf_no: args.conf_no }, args.pers_no)
      );
    case "set-unread":
    case "set-last-read":
    case "set-read-ranges":
      return await sendAnd(() => announce(session, "membership", { conf_no: args.conf_no }));
    default:
      return await send(prepared, options);
  }
}

function emptyReplyTo<Reply>({ readReply }: Prepared<Reply>): Reply {
  return readReply(new Reader(new Uint8Array()));
}

/** The record goes first, so that nothing that happens to the link or the gateway can undo it. */
async function logOutKept(
  session: Session,
  keeping: Keeping,
  send: () => Promise<unknown>,
): Promise<void> {
  const { link } = session;
  await keeping.forget();
  await send().catch(() => link.close("A logout failed."));
  session.dropLogin();
}

/** Ends the session, whether or not the server confirms it. */
async function endOwn(
  session: Session,
  send: (onReply: () => void) => Promise<unknown>,
): Promise<void> {
  const dismiss = (): void => session.dismiss(DISCONNECTED);
  const erasing = session.keeping?.forget();
  session.keeping?.letGo();
  await untilSettled(send(dismiss), deadlineIn(FAREWELL_SECONDS));
  dismiss();
  await erasing;
}
