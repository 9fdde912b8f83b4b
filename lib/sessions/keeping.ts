import type { ArgumentsOf } from "../protocol/calls.ts";
import type { Deadline } from "../util/deadline.ts";
import type { Client } from "./rate_limit.ts";

/** What it takes to log a session in again, as it was. */
export interface KeptLogin extends ArgumentsOf<"login"> {
  workingConference: number;
  doing: string;
}

/** How a login came about. */
export interface LoginCircumstances {
  client: Client;
  keep: boolean | undefined;
  /** Whether the server may have let it through on the strength of the login before it. */
  wasLoggedIn: boolean;
}

/** What lets a session outlive its link, and the gateway. None of its promises reject, but `connected`'s. */
export interface Keeping {
  /** Whether the session is in the data directory. */
  readonly isKept: boolean;
  /** Whether a link that is lost will be replaced. */
  readonly outlivesLink: boolean;
  /** Starts replacing the link. */
  reconnect(): void;
  /** Waits until there is a link again, or the session has ended. */
  connected(deadline: Deadline): Promise<void>;
  /** Stores a login that has succeeded. */
  loggedIn(login: ArgumentsOf<"login">, circumstances: LoginCircumstances): Promise<void>;
  /** Stores a change to the login, or to the session itself. */
  remember(change?: Partial<KeptLogin>): Promise<void>;
  /** Has the unsent messages stored soon. */
  noteMessages(): void;
  /** Erases everything. The session still outlives its link, until `letGo`. */
  forget(): Promise<void>;
  /** Leaves the session to end with its link. */
  letGo(): void;
}
