// The gateway's own connection to a server. Nobody is logged in on it.

import { type ConnectionOptions, KomConnection } from "../client/connection.ts";
import { ASYNC_MESSAGES } from "../protocol/async_messages.ts";
import { type Deadline, deadlineIn, untilSettled } from "../util/deadline.ts";
import { VERSION } from "../version.ts";
import type { ServerRuns } from "./server_runs.ts";

/** The outcome of a health check is reused for this long. */
const CHECK_INTERVAL_MS = 3000;

/** A health check waits at most this long, so that it ends before its asker gives up. */
const CHECK_SECONDS = 4;

/** A proxy that stops closes its connections one by one, so the monitor's may be cut a little later. */
const CUT_SPREAD_SECONDS = 0.25;

interface Watched {
  connection: KomConnection;
  openedAt: number;
  closed: Promise<unknown>;
}

/** Knows whether one server answers, and whether the path to it has held. It connects at first need. */
export class ServerMonitor {
  /** Is told the number of each visible session that logs out. */
  onLogout: ((sessionNo: number) => void) | undefined;
  readonly #options: ConnectionOptions & { timeout: number };
  readonly #runs: ServerRuns;
  #watched: Watched | undefined;
  #opening: Promise<void> | undefined;
  #greeting: KomConnection | undefined;
  #checking: Promise<boolean> | undefined;
  #checkedAt = -Infinity;
  /** The server closes a connection that makes no calls, however much it is sent. */
  #answeredAt = 0;
  #wasUp = false;
  #isClosed = false;

  constructor(options: ConnectionOptions & { timeout: number }, runs: ServerRuns) {
    this.#options = options;
    this.#runs = runs;
  }

  /** When its connection was opened, on the clock of `performance.now()`, if it has one. */
  get openedAt(): number | undefined {
    return this.#watched?.openedAt;
  }

  /** Opens the connection, unless it is open. The promise never rejects. */
  connect(): Promise<void> | undefined {
    if (this.#watched || this.#isClosed) return undefined;
    return this.#opening ??= this.#open().catch(() => {}).finally(() => {
      this.#opening = undefined;
      this.#greeting = undefined;
    });
  }

  /** Whether the server answers. However often it is asked, that costs one call every few seconds. */
  isUp(): Promise<boolean> {
    const isRecent = performance.now() - this.#checkedAt < CHECK_INTERVAL_MS;
    if (isRecent) return Promise.resolve(this.#wasUp);
    return this.#checking ??= this.#check().then((isUp) => {
      this.#checking = undefined;
      this.#checkedAt = performance.now();
      return this.#wasUp = isUp;
    });
  }

  /**
   * Whether the server and the path to it have held since `time`, when a link that has now closed
   * was last answered. If so, the server closed that link on purpose.
   */
  async hasHeldSince(time: number): Promise<boolean> {
    const watched = this.#watched;
    // A link can learn late of a break that made the monitor connect again.
    if (!watched || watched.openedAt > time) return false;
    await untilSettled(watched.closed, deadlineIn(CUT_SPREAD_SECONDS));
    return await answers(watched.connection, deadlineIn(this.#options.timeout));
  }

  /** Keeps the connection from being closed as idle, and replaces it if it is lost and `isNeeded`. */
  sweep(now: number, isNeeded: boolean): void {
    const { timeout } = this.#options;
    const connection = this.#watched?.connection;
    if (!connection) {
      if (isNeeded) this.isUp();
    } else if (now - this.#answeredAt >= timeout * 1000) {
      if (!connection.awaitsReplies) answers(connection, deadlineIn(timeout));
      else if (now - connection.quietSince >= timeout * 1000) connection.close();
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#greeting?.close();
    this.#watched?.connection.close();
  }

  async #check(): Promise<boolean> {
    const deadline = deadlineIn(Math.min(CHECK_SECONDS, this.#options.timeout));
    if (this.#watched && await answers(this.#watched.connection, deadline)) return true;
    const opening = this.connect();
    if (!opening) return false;
    await untilSettled(opening, deadline);
    return this.#watched !== undefined;
  }

  async #open(): Promise<void> {
    const connection = await KomConnection.open(this.#options, (greeting, deadline) => {
      this.#greeting = greeting;
      if (this.#isClosed) greeting.close();
      const software = { client_name: "httpkom-deno monitor", client_version: VERSION };
      return Promise.all([
        greeting.call("set-client-version", software, deadline),
        greeting.call("accept-async", { request_list: [ASYNC_MESSAGES.logout.number] }, deadline),
        this.#runs.identify(greeting, deadline),
      ]);
    });
    if (connection.closed) return;
    const closed = Promise.withResolvers<void>();
    connection.listener = {
      onAsync: ({ name, fields }) => name === "logout" && this.onLogout?.(fields.session_no),
      onAnswer: () => this.#answeredAt = performance.now(),
      onClose: () => {
        this.#watched = undefined;
        if (this.#wasUp) this.#checkedAt = -Infinity;
        closed.resolve();
      },
    };
    this.#watched = { connection, openedAt: performance.now(), closed: closed.promise };
    this.#answeredAt = performance.now();
    this.#wasUp = true;
  }
}

function answers(connection: KomConnection, deadline: Deadline): Promise<boolean> {
  return connection.call("get-time", {}, deadline).then(() => true, () => false);
}
