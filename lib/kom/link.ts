import {
  type ConnectionListener,
  type ConnectionOptions,
  KomConnection,
  type SendOptions,
} from "../client/connection.ts";
import { TimeoutError } from "../client/errors.ts";
import { ASYNC_MESSAGES, type AsyncMessage, type AsyncName } from "../protocol/async_messages.ts";
import { ValueError } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import type { Deadline } from "../util/deadline.ts";
import { ContentCache } from "./content_cache.ts";
import { Login } from "./login.ts";

/** The numbers that `accept-async` knows these messages by. */
export function numbersOf(names: readonly AsyncName[]): number[] {
  return names.map((name) => ASYNC_MESSAGES[name].number);
}

/** Renames keep names true, a logout may be our own, and a message cannot be fetched later. */
const ALWAYS_NEEDED: readonly number[] = numbersOf(["new-name", "send-message", "logout"]);

/** The program that the user sees. */
export interface ClientSoftware {
  name: string;
  version: string;
}

/** Hears what happens on a link, at once and in the server's order. */
export interface LinkListener extends ConnectionListener {
  onLoginChange?(): void;
}

/** One TCP connection: its session number, who is logged in on it, and that login's caches. */
export class Link {
  listener: LinkListener = {};
  readonly #connection: KomConnection;
  #contents: ContentCache;
  #login = new Login(0);
  #loginChange: Promise<void> | undefined;
  #loggedOutMeanwhile = false;

  private constructor(
    connection: KomConnection,
    readonly sessionNo: number,
    contents: ContentCache,
  ) {
    this.#connection = connection;
    this.#contents = contents;
    connection.listener = {
      onAsync: (message) => this.#onAsync(message),
      onAnswer: (seconds, refusal) => {
        // The server does not announce the logout of an invisible session.
        if (refusal?.kind === "login-first") this.#become(0);
        this.listener.onAnswer?.(seconds, refusal);
      },
      onClose: (reason) => this.listener.onClose?.(reason),
      onError: (error) => this.listener.onError?.(error),
    };
  }

  /** Connects and introduces the client, in one round trip. */
  static async open(
    options: ConnectionOptions,
    software: ClientSoftware,
    contents: ContentCache,
  ): Promise<Link> {
    let sessionNo = 0;
    const connection = await KomConnection.open(options, async (opening, deadline) => {
      const introduction = { client_name: software.name, client_version: software.version };
      [sessionNo] = await Promise.all([
        opening.call("who-am-i", {}, deadline),
        opening.call("set-client-version", introduction, deadline),
        opening.call("accept-async", { request_list: [...ALWAYS_NEEDED] }, deadline),
      ]);
    });
    return new Link(connection, sessionNo, contents);
  }

  get login(): Login {
    return this.#login;
  }

  /** The text contents that this link may be served from. */
  get contents(): ContentCache {
    return this.#contents;
  }

  get closed(): boolean {
    return this.#connection.closed;
  }

  /** Set while a login or logout is on its way, when nobody can know whom a call would run as. */
  get loginChange(): Promise<void> | undefined {
    return this.#loginChange;
  }

  /** Makes a call, and keeps what the link knows in step with it. Wait out `loginChange` first. */
  send<Reply>(
    prepared: Prepared<Reply>,
    deadline: Deadline,
    options: SendOptions<Reply> = {},
  ): Promise<Reply> {
    const { name, args } = prepared.call;
    switch (name) {
      case "login":
      case "logout":
        return this.#changeLogin(prepared, name === "login" ? args.pers_no : 0, deadline, options);
      case "enable":
        // An administrator may be shown the status of a text whose content is closed to them, so
        // from here on a status is no proof of the right to read what others have fetched.
        this.#contents = new ContentCache(0);
        options = first(() => this.#login.forget(), options);
        break;
      case "delete-conf":
      case "sub-member":
        // Each can take away the right to see a name, and the server will not say so.
        options = first(() => this.#login.forget(), options);
        break;
      case "accept-async": {
        const request_list = [...new Set([...ALWAYS_NEEDED, ...args.request_list])];
        prepared = { ...prepared, line: prepare(name, { request_list }).line };
        break;
      }
      case "set-connection-time-format":
        if (args.use_utc) break;
        return Promise.reject(new ValueError("use_utc", "the gateway needs times in UTC"));
    }
    return this.#connection.send(prepared, deadline, options);
  }

  close(reason?: string): void {
    this.#connection.close(reason);
  }

  /** One that times out closes the link, since nobody could say who is logged in on it. */
  async #changeLogin<Reply>(
    call: Prepared<Reply>,
    persNo: number,
    deadline: Deadline,
    options: SendOptions<Reply>,
  ): Promise<Reply> {
    const takeEffect = (): void => {
      this.#loggedOutMeanwhile = false;
      this.#become(persNo);
    };
    const reply = this.#connection.send(call, deadline, first(takeEffect, options));
    this.#loginChange = reply.then(() => {}, (error) => {
      if (error instanceof TimeoutError) this.close("A login or logout timed out.");
    }).then(() => {
      if (this.#loggedOutMeanwhile) this.#become(0);
      this.#loggedOutMeanwhile = false;
      this.#loginChange = undefined;
    });
    await this.#loginChange;
    return reply;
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

/** The same options, with something more to do the moment the reply comes. */
export function first<Reply>(
  action: () => void,
  options: SendOptions<Reply> = {},
): SendOptions<Reply> {
  const onReply = (reply: Reply): void => {
    action();
    options.onReply?.(reply);
  };
  return { ...options, onReply };
}
