import {
  type ConnectionListener,
  type ConnectionOptions,
  KomConnection,
} from "../client/connection.ts";
import type { Deadline } from "../client/deadline.ts";
import { TimeoutError } from "../client/errors.ts";
import { ASYNC_MESSAGES, type AsyncMessage, type AsyncName } from "../protocol/async_messages.ts";
import { nullIf } from "../protocol/errors.ts";
import type { Prepared } from "../protocol/requests.ts";
import type { ContentCache } from "./content_cache.ts";
import { Login } from "./login.ts";

/** Renames keep names true, a logout may be our own, and a message cannot be fetched later. */
const ALWAYS_NEEDED: readonly number[] = numbersOf(["new-name", "send-message", "logout"]);

/** The program that the user sees. */
export interface ClientSoftware {
  name: string;
  version: string;
}

/** Hears what happens in a session, at once and in the server's order. */
export interface SessionListener extends ConnectionListener {
  onLoginChange?(): void;
}

function numbersOf(names: readonly AsyncName[]): number[] {
  return names.map((name) => ASYNC_MESSAGES[name].number);
}

/** A connection that knows who is logged in on it. */
export class KomSession {
  listener: SessionListener = {};
  #login = new Login(0);
  #loginChange: Promise<void> | undefined;
  #loggedOutMeanwhile = false;
  #accepted = ALWAYS_NEEDED;

  private constructor(
    readonly connection: KomConnection,
    readonly sessionNo: number,
    readonly software: ClientSoftware,
    public contents: ContentCache,
  ) {
    connection.listener = {
      onAsync: (message) => this.#onAsync(message),
      onAnswer: (seconds, refusal) => {
        // The server does not announce the logout of an invisible session.
        if (refusal?.kind === "login-first") this.#become(0);
        this.listener.onAnswer?.(seconds, refusal);
      },
      onClose: (reason) => this.listener.onClose?.(reason),
    };
  }

  /** Connects and introduces the client, in one round trip. */
  static async open(
    options: ConnectionOptions,
    software: ClientSoftware,
    contents: ContentCache,
  ): Promise<KomSession> {
    let sessionNo = 0;
    const connection = await KomConnection.open(options, async (opening, deadline) => {
      const introduction = { client_name: software.name, client_version: software.version };
      [sessionNo] = await Promise.all([
        opening.call("who-am-i", {}, deadline),
        opening.call("set-client-version", introduction, deadline),
        opening.call("accept-async", { request_list: [...ALWAYS_NEEDED] }, deadline),
      ]);
    });
    return new KomSession(connection, sessionNo, software, contents);
  }

  get login(): Login {
    return this.#login;
  }

  /** Set while a login or logout is on its way, when nobody can know whom a call would run as. */
  get loginChange(): Promise<void> | undefined {
    return this.#loginChange;
  }

  /** Waits until no login or logout is on its way. */
  async settled(): Promise<void> {
    while (this.#loginChange) await this.#loginChange;
  }

  /** Sends a login, or a logout if `persNo` is 0. One that times out ends the session. */
  async changeLogin<Reply>(
    call: Prepared<Reply>,
    persNo: number,
    deadline: Deadline,
  ): Promise<Reply> {
    while (this.#loginChange) await this.#loginChange;
    const onReply = (): void => {
      this.#loggedOutMeanwhile = false;
      this.#become(persNo);
    };
    const reply = this.connection.send(call, deadline, { onReply });
    this.#loginChange = reply.then(() => {}, (error) => {
      if (error instanceof TimeoutError) this.connection.close("A login or logout timed out.");
    }).then(() => {
      if (this.#loggedOutMeanwhile) this.#become(0);
      this.#loggedOutMeanwhile = false;
      this.#loginChange = undefined;
    });
    await this.#loginChange;
    return reply;
  }

  /** These message numbers, and those that the session needs. */
  withAccepted(numbers: readonly number[]): number[] {
    return [...new Set([...this.#accepted, ...numbers])];
  }

  /** Asks the server for more kinds of asynchronous message, for the rest of the session. */
  async subscribe(names: readonly AsyncName[], deadline: Deadline): Promise<void> {
    const request_list = this.#accepted = this.withAccepted(numbersOf(names));
    await this.connection.call("accept-async", { request_list }, deadline)
      .catch(nullIf("unknown-async"));
  }

  #onAsync(message: AsyncMessage): void {
    if (message.name === "new-name") this.#login.names.delete(message.fields.conf_no);
    if (message.name === "logout" && message.fields.session_no === this.sessionNo) {
      // A new login announces the end of the old one first. Its reply settles who we are.
      if (this.#loginChange) this.#loggedOutMeanwhile = true;
      else this.#become(0);
    }
    this.listener.onAsync?.(message);
  }

  #become(persNo: number): void {
    this.#login.forget();
    if (persNo === this.#login.persNo) return;
    this.#login = new Login(persNo);
    this.listener.onLoginChange?.();
  }
}
