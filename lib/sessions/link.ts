import {
  type CallWatcher,
  type ConnectionListener,
  type ConnectionOptions,
  KomConnection,
} from "../client/connection.ts";
import { ConnectionError, TimeoutError } from "../client/errors.ts";
import { ContentCache } from "../kom/content_cache.ts";
import type { ClientSoftware, KomCallOptions } from "../kom/kom.ts";
import type { Login } from "../kom/login.ts";
import type { ServerCache } from "../kom/server_cache.ts";
import { ASYNC_MESSAGES, type AsyncMessage, type AsyncName } from "../protocol/async_messages.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import { type Deadline, deadlineIn } from "../util/deadline.ts";
import { policyOf } from "./call_policy.ts";
import type { ServerRuns } from "./server_runs.ts";

/** The numbers that `accept-async` knows these messages by. */
export function numbersOf(names: readonly AsyncName[]): number[] {
  return names.map((name) => ASYNC_MESSAGES[name].number);
}

/** Hears what happens on a link, at once and in the server's order. */
export interface LinkListener extends ConnectionListener {
  onLoginChange?(): void;
}

/** A link is given up after this many timeouts of silence, with calls outstanding. */
const SILENT_TIMEOUTS = 3;

const HIGHEST_LEVEL = 255;

/** What the links to one server share. */
export interface Shared {
  cache: ServerCache;
  runs: ServerRuns;
  /** The numbers of the asynchronous messages that each of them asks for. */
  readonly asyncMessages: number[];
}

/** Makes more calls in the greeting's round trip. */
export type GreetingCalls = (connection: KomConnection, deadline: Deadline) => Promise<unknown>;

type Connection = Pick<
  KomConnection,
  "listener" | "closed" | "awaitsReplies" | "quietSince" | "send" | "close"
>;

/** One TCP connection: its session number, and who is logged in on it. */
export class Link {
  listener: LinkListener = {};
  /** What `enable` has raised it to since the last login. */
  privilegeLevel = 0;
  /** The level of the latest `enable` that was sent, whose reply may not have come yet. */
  #levelSent = 0;
  #answeredAt = performance.now();
  readonly #connection: Connection;
  #contents: ContentCache;
  readonly #cache: ServerCache;
  #login: Login = { persNo: 0 };
  /** A login or logout that has no reply yet, and whether the server logged us out meanwhile. */
  #change: { done: Promise<void>; persNo: number; wasLoggedOut: boolean } | undefined;

  private constructor(
    connection: Connection,
    readonly sessionNo: number,
    /** The id of the server's run. Unknown for some links that an earlier release stored. */
    readonly serverRun: string | undefined,
    shared: Shared,
  ) {
    this.#cache = shared.cache;
    this.#connection = connection;
    this.#contents = shared.cache.contents;
    connection.listener = {
      onAsync: (message, size) => this.#onAsync(message, size),
      onAnswer: (seconds, refusal) => {
        this.#answeredAt = connection.quietSince;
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
    shared: Shared,
    moreCalls?: GreetingCalls,
  ): Promise<Link> {
    let sessionNo = 0;
    let serverRun: string | undefined;
    const connection = await KomConnection.open(options, async (opening, deadline) => {
      const introduction = { client_name: software.name, client_version: software.version };
      await Promise.all([
        opening.call("who-am-i", {}, deadline).then((reply) => sessionNo = reply),
        opening.call("set-client-version", introduction, deadline),
        opening.call("accept-async", { request_list: shared.asyncMessages }, deadline),
        shared.runs.identify(opening, deadline).then(({ id }) => serverRun = id),
        moreCalls?.(opening, deadline),
      ]);
    });
    return new Link(connection, sessionNo, serverRun, shared);
  }

  /** Stands for a link that an earlier run of the gateway had. */
  static closedFromStart(
    sessionNo: number,
    serverRun: string | undefined,
    persNo: number,
    shared: Shared,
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
    const link = new Link(connection, sessionNo, serverRun, shared);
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

  /** When the server last answered a call, on the clock of `performance.now()`. */
  get answeredAt(): number {
    return this.#answeredAt;
  }

  /** Whether this link was to the run with this id. Format 1 stored only the start of an id. */
  wasToRun(id: string | undefined): boolean {
    return this.serverRun !== undefined && id?.startsWith(this.serverRun) === true;
  }

  /** Set while a login or logout is on its way, when nobody can know whom a call would run as. */
  get loginChange(): Promise<void> | undefined {
    return this.#change?.done;
  }

  /** The person whose login is on its way, if any is. */
  get loggingInAs(): number | undefined {
    return this.#change?.persNo;
  }

  /** Makes a call, and follows any change of login that it makes. Wait out `loginChange` first. */
  send<Reply>(
    prepared: Prepared<Reply>,
    deadline: Deadline,
    options: KomCallOptions<Reply> = {},
    watcher?: CallWatcher,
  ): Promise<Reply> {
    const { logsIn, setsPrivilegeLevel } = policyOf(prepared.call.name);
    if (setsPrivilegeLevel) this.#levelSent = setsPrivilegeLevel(prepared.call.args);
    else if (options.raised && !logsIn) {
      return this.#whileRaised(() => this.#connection.send(prepared, deadline, options, watcher));
    }
    if (!logsIn) return this.#connection.send(prepared, deadline, options, watcher);
    const change = { persNo: logsIn(prepared.call.args), wasLoggedOut: false };
    const onReply = (reply: Reply, size: number): void => {
      change.wasLoggedOut = false;
      this.#become(change.persNo);
      options.onReply?.(reply, size);
    };
    const reply = this.#connection.send(prepared, deadline, { ...options, onReply }, watcher);
    const done = reply.catch((error) => {
      // Nobody could say who is logged in on it.
      if (error instanceof TimeoutError) this.close("A login or logout timed out.");
    }).then(() => {
      if (change.wasLoggedOut) this.#become(0);
      this.#change = undefined;
    });
    this.#change = Object.assign(change, { done });
    return done.then(() => reply);
  }

  /** Carries on the login of the link that this one replaces, if the same person is logged in. */
  continueLogin(earlier: Login): void {
    if (earlier.persNo !== this.#login.persNo) return;
    this.#cache.forget(earlier);
    this.#login = earlier;
  }

  /** Notes that nobody is logged in, without asking the server. */
  dropLogin(): void {
    this.#become(0);
  }

  /** An administrator may be shown the status of a text whose content is closed to them. */
  stopUsingCache(): void {
    this.#contents = new ContentCache(0);
  }

  /**
   * Closes the link if the server has gone silent. A link that is only
   * listened to needs a heartbeat for that, which also keeps the server from timing it out.
   */
  checkAlive(now: number, timeout: number, isListenedTo: boolean): void {
    const { closed, awaitsReplies, quietSince } = this.#connection;
    const timeouts = (now - quietSince) / (timeout * 1000);
    if (closed || timeouts < 1) return;
    if (awaitsReplies && timeouts >= SILENT_TIMEOUTS) {
      this.close("The LysKOM server has gone silent.");
    }
    if (isListenedTo) this.sendHeartbeat(timeout);
  }

  /** Makes a call that only shows whether the link works, unless some call is on its way. */
  sendHeartbeat(timeout: number): void {
    if (this.closed || this.#connection.awaitsReplies) return;
    this.#connection.send(prepare("get-time", {}), deadlineIn(timeout)).catch(() => {});
  }

  /** Makes a call that needs a login, so that a refusal shows if the server has ended it. */
  checkLogin(timeout: number): void {
    if (this.closed || this.#login.persNo === 0) return;
    const call = prepare("get-static-session-info", { session_no: this.sessionNo });
    this.#connection.send(call, deadlineIn(timeout)).catch(() => {});
  }

  close(reason?: string): void {
    this.#connection.close(reason);
  }

  /**
   * Sends one call between two `enable`. The server takes a link's calls in order, so no other
   * request's call runs with the privileges. The two have no deadline and are never withdrawn.
   */
  #whileRaised<Reply>(send: () => Promise<Reply>): Promise<Reply> {
    const enable = (level: number): void =>
      void this.#connection.send(prepare("enable", { level }), Infinity).catch(() => {});
    enable(HIGHEST_LEVEL);
    const reply = send();
    enable(this.#levelSent);
    return reply;
  }

  #onAsync(message: AsyncMessage, size: number): void {
    this.#cache.onMessage(this.#login, message);
    if (message.name === "logout" && message.fields.session_no === this.sessionNo) {
      // A new login announces the end of the old one first. Its reply settles who we are.
      if (this.#change) this.#change.wasLoggedOut = true;
      else this.#become(0);
    }
    this.listener.onAsync?.(message, size);
  }

  #become(persNo: number): void {
    this.privilegeLevel = this.#levelSent = 0;
    this.#cache.forget(this.#login);
    if (persNo === this.#login.persNo) return;
    this.#login = { persNo };
    this.listener.onLoginChange?.();
  }
}
