// What each Protocol A call means for the session that makes it. What it makes stale is
// for `kom/server_cache.ts` to say.

import type { EventData, OwnEventName } from "../api/events.ts";
import { type ArgumentsOf, type CallName, onlyReads } from "../protocol/calls.ts";
import { ValueError } from "../protocol/errors.ts";
import type { Call } from "../protocol/requests.ts";
import type { KeptLogin } from "./persistence/stored.ts";
import type { Effect } from "./queue.ts";

/** What a policy may know of the session that makes the call. */
export interface CallingSession {
  readonly persNo: number;
  readonly sessionNo: number;
  /** The numbers of the asynchronous messages that the session needs. */
  readonly asyncMessages: readonly number[];
  answersTo(sessionNo: number): boolean;
}

/** An event for the other sessions of person `persNo`, who by default is the caller. */
export type Announcement = {
  [Name in OwnEventName]: { name: Name; data: EventData<Name>; persNo?: number };
}[OwnEventName];

/** One row of the table. */
export interface CallPolicy<Args> {
  /** By default "read" or "write", as the protocol has it. */
  effect?(args: Args, caller: CallingSession): Effect;
  /** It writes, but making it again changes nothing more. */
  isRepeatable?: true;
  /** Who is logged in once it has succeeded. 0 is nobody. */
  logsIn?(args: Args): number;
  /** The password that it checks, and whose that is. Failures are rate-limited. */
  checksPassword?(args: Args, caller: CallingSession): { persNo: number; passwd: string };
  /** What it uses up one of the server's numbers for. Successes are rate-limited. */
  creates?: "person" | "conference";
  /** The arguments to send in place of those given. It may refuse them by throwing. */
  rewrites?(args: Args, caller: CallingSession): Args;
  /** What a kept session stores after it, to come back as it was. */
  stores?(args: Args, caller: CallingSession): Partial<KeptLogin>;
  announces?(args: Args): Announcement;
  /** The live message that it sends, of which the person's other sessions get a copy. */
  sendsMessage?(args: Args): ArgumentsOf<"send-message">;
  /** Its reply is the number of a new text, which the server will not say that the person wrote. */
  postsAnonymously?: true;
  /** The privilege level that it sets. After it, a text's status does not prove the right to read. */
  setsPrivilegeLevel?(args: Args): number;
  /** The person whose other sessions it ends. */
  endsSessionsOf?(args: Args): number;
  /** The number of the session that it ends. */
  endsSession?(args: Args): number;
}

function membership({ conf_no, pers_no }: { conf_no: number; pers_no?: number }): Announcement {
  return { name: "membership", data: { conf_no }, persNo: pers_no };
}

/** A call that has no row only reads or writes, and nothing follows from it. */
const POLICIES: { [Name in CallName]?: CallPolicy<ArgumentsOf<Name>> } = {
  "login": {
    effect: () => "login",
    logsIn: ({ pers_no }) => pers_no,
    checksPassword: ({ pers_no, passwd }) => ({ persNo: pers_no, passwd }),
  },
  "logout": { effect: () => "logout", logsIn: () => 0 },
  "disconnect": {
    effect: ({ session_no }, caller) => caller.answersTo(session_no) ? "end" : "write",
    // The number that a client has for its own session may be that of an earlier link.
    rewrites: (args, caller) =>
      caller.answersTo(args.session_no) ? { session_no: caller.sessionNo } : args,
    endsSession: ({ session_no }) => session_no,
  },
  "set-passwd": {
    // The old password is the caller's own, whoever's is being set.
    checksPassword: ({ old_pwd }, caller) => ({ persNo: caller.persNo, passwd: old_pwd }),
    stores: ({ pers_no, new_pwd }, caller) => pers_no === caller.persNo ? { passwd: new_pwd } : {},
    // The server leaves them logged in, and a kept one's stored password may still fit.
    endsSessionsOf: ({ pers_no }) => pers_no,
  },
  "create-person": { creates: "person" },
  "create-conf": { creates: "conference" },
  "create-anonymous-text": { postsAnonymously: true },
  "enable": { setsPrivilegeLevel: ({ level }) => level },
  "change-conference": { stores: ({ conf_no }) => ({ workingConference: conf_no }) },
  "change-what-i-am-doing": { stores: ({ what_am_i_doing }) => ({ doing: what_am_i_doing }) },
  "accept-async": {
    isRepeatable: true,
    rewrites: ({ request_list }, caller) => ({
      request_list: [...new Set([...caller.asyncMessages, ...request_list])],
    }),
    stores: () => ({}),
  },
  "set-connection-time-format": {
    rewrites(args) {
      if (!args.use_utc) throw new ValueError("use_utc", "the gateway needs times in UTC");
      return args;
    },
  },
  "send-message": { sendsMessage: (args) => args },
  "mark-text": {
    announces: ({ text_no, mark_type }) => ({ name: "mark", data: { text_no, type: mark_type } }),
  },
  "unmark-text": { announces: ({ text_no }) => ({ name: "mark", data: { text_no, type: null } }) },
  "add-member": { announces: membership },
  "sub-member": { announces: membership },
  "set-membership-type": { announces: membership },
  "set-unread": { announces: membership },
  "set-last-read": { announces: membership },
  "set-read-ranges": { announces: membership },
};

const NO_POLICY: CallPolicy<unknown> = {};

/** A call's row, which may be empty. */
export function policyOf(name: CallName): CallPolicy<Call["args"]> {
  return (POLICIES[name] ?? NO_POLICY) as CallPolicy<Call["args"]>;
}

/** What a call does to the session that makes it. */
export function effectOf({ name, args }: Call, caller: CallingSession): Effect {
  return policyOf(name).effect?.(args, caller) ?? (onlyReads(name) ? "read" : "write");
}

/** Whether a call can be held back by a rate limit before it goes out. */
export function isRateLimited(name: CallName): boolean {
  const { checksPassword, creates } = policyOf(name);
  return Boolean(checksPassword ?? creates);
}

/** Whether a request that has made this call may still be run again. */
export function isRepeatable(name: CallName): boolean {
  return onlyReads(name) || policyOf(name).isRepeatable === true;
}
