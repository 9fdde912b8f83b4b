import {
  type ConnectionListener,
  type ConnectionOptions,
  KomConnection,
  type SendOptions,
} from "../client/connection.ts";
import { ConnectionError, TimeoutError } from "../client/errors.ts";
import { ASYNC_MESSAGES, type AsyncMessage, type AsyncName } from "../protocol/async_messages.ts";
import { ValueError } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import { type Deadline, deadlineIn } from "../util/deadline.ts";
import { ContentCache } from "./content_cache.ts";
import { Login } from "./login.ts";
import type { Recent } from "./recent.ts";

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

/** A link is given up after this many timeouts of silence, with calls outstanding. */
const SILENT_TIMEOUTS = 3;

/** Where the links to one server keep what they have fetched. */
export interface Caches {
  contents: ContentCache;
  recent: Recent;
}

/** How to open a link. */
export interface LinkOptions extends ConnectionOptions {
  /** Whether to find out its `serverRun`. */
  notesServerRun?: boolean;
}

type Connection = Pick<
  KomConnection,
  "listener" | "closed" | "awaitsReplies" | "quietSince" | "send" | "close"
>;

/** A later start has a later boot time, once the second of this one has passed. */
async function askServerRun(
  connection: KomConnection,
  deadline: Deadline,
): Promise<string | undefined> {
  const [{ boot_time }, now] = await Promise.all([
    connection.call("get-boottime-info", {}, deadline),
    connection.call("get-time", {}, deadline),
  ]);
  return now > boot_time ? boot_time.toISOString() : undefined;
}

/** One TCP connection: its session number, who is logged in on it, and that login's caches. */
export class Link {
  listener: LinkListener = {};
  readonly #connection: Connection;
  #contents: ContentCache;
  readonly #recent: Recent;
  #login: Login;
  #loginChange: Promise<void> | undefined;
  #loggedOutMeanwhile = false;

  private constructor(
    connection: Connection,
    readonly sessionNo: number,
    /** Tells one run of the server from every other, if that was asked for and can be told. */
    readonly serverRun: string | undefined,
    { contents, recent }: Caches,
  ) {
    this.#recent = recent;
    this.#login = new Login(0, recent);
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
    options: LinkOptions,
    software: ClientSoftware,
    caches: Caches,
  ): Promise<Link> {
    let sessionNo = 0;
    let serverRun: string | undefined;
    const connection = await KomConnection.open(options, async (opening, deadline) => {
      const introduction = { client_name: software.name, client_version: software.version };
      [sessionNo, , , serverRun] = await Promise.all([
        opening.call("who-am-i", {}, deadline),
        opening.call("set-client-version", introduction, deadline),
        opening.call("accept-async", { request_list: [...ALWAYS_NEEDED] }, deadline),
        options.notesServerRun ? askServerRun(opening, deadline) : undefined,
      ]);
    });
    return new Link(connection, sessionNo, serverRun, caches);
  }

  /** Stands for a link that an earlier run of the gateway had. It is closed from the start. */
  static severed(
    sessionNo: number,
    serverRun: string | undefined,
    persNo: number,
    caches: Caches,
  ): Link {
    const connection: Connection = {
      listener: {},
      closed: true,
      awaitsReplies: false,
      quietSince: 0,
      send: () =>
        Promise.reject(new ConnectionError("The connection to the LysKOM server is down.")),
      close() {},
    };
    const link = new Link(connection, sessionNo, serverRun, caches);
    link.#become(persNo);
    return link;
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

  /**
   * Closes the link if the server has gone silent. A link that is only
   * listened to needs a heartbeat for that, which also keeps the server from timing it out.
   */
  tend(now: number, timeout: number, isListenedTo: boolean): void {
    const { closed, awaitsReplies, quietSince } = this.#connection;
    const timeouts = (now - quietSince) / (timeout * 1000);
    if (closed || timeouts < 1) return;
    if (awaitsReplies && timeouts >= SILENT_TIMEOUTS) {
      this.close("The LysKOM server has gone silent.");
    }
    if (!awaitsReplies && isListenedTo) {
      this.#connection.send(prepare("get-time", {}), deadlineIn(timeout)).catch(() => {});
    }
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
    this.#login = new Login(persNo, this.#recent);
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
