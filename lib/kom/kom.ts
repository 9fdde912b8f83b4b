import type { SendOptions } from "../client/connection.ts";
import type { Deadline } from "../client/deadline.ts";
import type { ArgumentsOf, CallName, ReplyOf } from "../protocol/calls.ts";
import { nullIf } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import type { MicroConference, TextStat } from "../protocol/types.ts";
import { LoginChangedError } from "./errors.ts";
import type { KomSession } from "./kom_session.ts";
import type { Login } from "./login.ts";

/** A rejection handler for a text that is deleted or may not be read. */
export const nullIfUnreadable: (error: unknown) => null = nullIf("no-such-text", "text-zero");

/** A rejection handler for a conference or person that is deleted or secret. */
export const nullIfUndefined: (error: unknown) => null = nullIf(
  "undefined-conference",
  "undefined-person",
  "conference-zero",
);

/**
 * The server as one request sees it: under one login, by one deadline, and with each conference
 * and text status fetched at most once.
 */
export class Kom {
  #conferences: Map<number, Promise<MicroConference | null>> | undefined;
  #stats: Map<number, Promise<TextStat | null>> | undefined;

  constructor(
    readonly session: KomSession,
    readonly deadline: Deadline,
    readonly login: Login = session.login,
  ) {}

  /** Makes a call, or rejects with a `LoginChangedError` if it would run as someone else. */
  call<Name extends CallName>(
    name: Name,
    args: ArgumentsOf<Name>,
    onReply?: (reply: ReplyOf<Name>) => void,
  ): Promise<ReplyOf<Name>> {
    try {
      return this.send(prepare(name, args), { onReply });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The same, for a prepared call. */
  send<Reply>(call: Prepared<Reply>, options?: SendOptions<Reply>): Promise<Reply> {
    const { loginChange, login, connection } = this.session;
    if (loginChange) return loginChange.then(() => this.send(call, options));
    if (login !== this.login) return Promise.reject(new LoginChangedError(login.persNo !== 0));
    return connection.send(call, this.deadline, options);
  }

  /** Throws if the login has changed. */
  requireSameLogin(): void {
    const { login } = this.session;
    if (login !== this.login) throw new LoginChangedError(login.persNo !== 0);
  }

  /** Throws if the login has changed, or is about to, so that what was read under it is not shown. */
  async confirmLogin(): Promise<void> {
    if (this.session.loginChange) await this.session.settled();
    this.requireSameLogin();
  }

  /** A conference's short status, or `null` if it is deleted or secret. */
  conference(confNo: number): Promise<MicroConference | null> {
    let conference = this.#conferences?.get(confNo);
    if (!conference) {
      conference = this.call("get-uconf-stat", { conf_no: confNo }, ({ name }) => {
        this.login.names.set(confNo, name, name.length);
      }).catch(nullIfUndefined);
      (this.#conferences ??= new Map()).set(confNo, conference);
    }
    return conference;
  }

  /** A text's status, or `null` if it cannot be read. */
  textStat(textNo: number): Promise<TextStat | null> {
    let stat = this.#stats?.get(textNo);
    if (!stat) {
      stat = this.call("get-text-stat", { text_no: textNo }).catch((error) => {
        this.login.authors.delete(textNo);
        return nullIfUnreadable(error);
      });
      (this.#stats ??= new Map()).set(textNo, stat);
    }
    return stat;
  }

  /** A text's author, if it is remembered and this request has nothing fresher on its way. */
  knownAuthorOf(textNo: number, now: number): number | undefined {
    return this.#stats?.has(textNo) ? undefined : this.login.authors.get(textNo, now);
  }
}
