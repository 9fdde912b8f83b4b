import type { ConnectionError } from "../../client/errors.ts";
import type { ArgumentsOf } from "../../protocol/calls.ts";
import type { Deadline } from "../../util/deadline.ts";
import type { Client } from "../rate_limit.ts";
import type { KeptLogin } from "./stored.ts";

/** How a login came about. */
export interface LoginCircumstances {
  client: Client;
  keep: boolean | undefined;
  /** Whether the server may have let it through on the strength of the login before it. */
  wasLoggedIn: boolean;
}

/** What lets a session outlive its link, and the gateway. */
export interface Persistence {
  /** Whether the session is in the data directory. */
  readonly isKept: boolean;
  /** Whether a link that is lost will be replaced. */
  readonly outlivesLink: boolean;
  /** When the kept login's person was created, in milliseconds since 1970. */
  readonly personCreated: number | undefined;
  /** Starts replacing the link, or ends the session if the server threw it out. */
  onLinkClosed(reason: ConnectionError): void;
  /** Waits until there is a link again, or the session has ended. Throws if the server is full. */
  connected(deadline: Deadline, client: Client): Promise<void>;
  /** Leaves the session with no link, until `connected` is next called. */
  stopConnecting(): void;
  /** Stores a login that has succeeded, if it may and can be kept. */
  storeLogin(login: ArgumentsOf<"login">, circumstances: LoginCircumstances): Promise<void>;
  /** Stores a change to the login, or to the session itself. */
  storeChange(change?: Partial<KeptLogin>): Promise<void>;
  /** Erases the login and the record. The session still outlives its link, until `release`. */
  erase(): void;
  /** Leaves the session to end with its link. */
  release(): void;
}
