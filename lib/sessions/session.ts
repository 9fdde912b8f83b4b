import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import type { Login } from "../kom/login.ts";
import type { AsyncMessage } from "../protocol/async_messages.ts";
import type { Announcement } from "./call_policy.ts";
import { LimitError, NoSessionError, StoppingError } from "./errors.ts";
import { EventFeed } from "./events/feed.ts";
import type { Keeping } from "./keeping.ts";
import type { Limits } from "./limits.ts";
import { ALWAYS_NEEDED, type Link } from "./link.ts";
import { RequestQueue } from "./queue.ts";
import type { SessionState } from "./retry.ts";
import type { Upstream } from "./upstream.ts";

/** Anyone can open a session, so one that nobody has logged in on is not kept for long. */
const ANONYMOUS_IDLE_SECONDS = 15 * 60;

/** A session remembers its first number, which its client was told, and this many of the latest. */
const LATEST_NUMBERS = 63;

/** What a session needs of the store that holds it. */
export interface SessionHost {
  readonly settings: Settings;
  readonly limits: Limits;
  /** The sessions that are open on a server. */
  sessionsOn(upstream: Upstream): Session[];
  /** What keeps the session, if the gateway keeps any. */
  keepingFor(session: Session): Keeping | undefined;
  onAnswer(session: Session, seconds: number): void;
  onFault(error: unknown): void;
  onEnd(session: Session, reason: string, isFault: boolean): void;
}

/** What a connection id stands for: its queue of requests, its events, and its current link. */
export class Session {
  readonly queue: RequestQueue = new RequestQueue();
  readonly events: EventFeed;
  readonly keeping: Keeping | undefined;
  /** The idempotency keys that format 1 of the data directory stored in its record. */
  formerKeys: readonly unknown[] = [];
  readonly #streams = new Set<{ onEnd: (() => void) | undefined }>();
  #link!: Link;
  #numbers: readonly number[] = [];
  #state: SessionState = "open";
  #requests = 0;
  #lastUsed = performance.now();
  #lastRequested = this.#lastUsed;

  /** `id` is the secret that stands for it. `address` is that of the client that opened it. */
  constructor(
    readonly id: string,
    readonly address: string,
    readonly host: SessionHost,
    readonly upstream: Upstream,
    readonly software: ClientSoftware,
    link: Link,
    earlierNumbers: readonly number[] = [],
  ) {
    this.events = new EventFeed(host.limits.events, () => this.keeping?.noteMessages());
    this.#numbers = earlierNumbers;
    this.attach(link);
    this.keeping = host.keepingFor(this);
  }

  /** Only an `Attempt` may make calls on it. */
  get link(): Link {
    return this.#link;
  }

  get sessionNo(): number {
    return this.#link.sessionNo;
  }

  /** Replaced, and never changed, when someone else is logged in. It outlasts a lost link. */
  get login(): Login {
    return this.#link.login;
  }

  /** Who is logged in, or 0. */
  get persNo(): number {
    return this.#link.login.persNo;
  }

  /** The numbers of the asynchronous messages that its link must ask for. */
  get asyncMessages(): number[] {
    return [...new Set([...ALWAYS_NEEDED, ...this.events.wanted])];
  }

  get state(): SessionState {
    return this.#state;
  }

  get hasEnded(): boolean {
    return this.#state !== "open";
  }

  /** Whether it has ended here, but will be back when the gateway is. */
  get isSuspended(): boolean {
    return this.#state === "suspended";
  }

  /** Whether it is in the data directory. */
  get isKept(): boolean {
    return this.keeping?.isKept ?? false;
  }

  /** The session numbers that it has had. */
  get numbers(): readonly number[] {
    return this.#numbers;
  }

  /** How many event streams and WebSockets are open. */
  get streams(): number {
    return this.#streams.size;
  }

  /** Whether a session number means this session. One that it once had may now be a stranger's. */
  answersTo(sessionNo: number): boolean {
    return sessionNo === 0 || this.#numbers.includes(sessionNo);
  }

  /** Throws if the session has ended. */
  requireOpen(): void {
    if (this.hasEnded) throw this.isSuspended ? new StoppingError() : new NoSessionError();
  }

  /** Makes this the session's link, and closes any that it had. */
  attach(link: Link): void {
    const earlier: Link | undefined = this.#link;
    this.#link = link;
    if (earlier) earlier.listener = {};
    earlier?.close("The session has a new connection.");
    if (earlier) link.continueLogin(earlier.login);
    const [firstNumber, ...later] = new Set([...this.#numbers, link.sessionNo]);
    this.#numbers = [firstNumber, ...later.slice(-LATEST_NUMBERS)];
    link.listener = {
      onAsync: (message, size) => this.#receive(message, size),
      onLoginChange: () => this.#onLoginChange(),
      onAnswer: (seconds) => this.host.onAnswer(this, seconds),
      onClose: ({ message, cause }) => {
        if (this.hasEnded) return;
        if (this.keeping?.outlivesLink) this.keeping.reconnect();
        else this.#finish("lost", message, cause !== undefined);
      },
      onError: (error) => this.host.onFault(error),
    };
    if (earlier && link.login !== earlier.login) this.#onLoginChange();
  }

  /** Counts a request in, or throws if too many are waiting. */
  beginRequest(): void {
    if (this.#requests >= this.host.settings.maxWaitingRequests) {
      throw new LimitError("maxWaitingRequests", "requests are waiting on this session", 1);
    }
    this.#requests++;
    this.#lastRequested = performance.now();
  }

  endRequest(): void {
    this.#requests--;
    this.#lastUsed = performance.now();
  }

  /** Counts a stream in, or throws if there are too many. Returns the way to count it out. */
  beginStream(onEnd?: () => void): () => void {
    if (this.#streams.size >= this.host.settings.maxStreams) {
      throw new LimitError("maxStreams", "streams and WebSockets are open on this session", 5);
    }
    const stream = { onEnd };
    this.#streams.add(stream);
    return () => {
      if (this.#streams.delete(stream)) this.#lastUsed = performance.now();
    };
  }

  /** When it was last in use, on the clock of `performance.now()`. */
  lastUsed(now: number): number {
    return this.#requests + this.#streams.size > 0 ? now : this.#lastUsed;
  }

  /** When its latest request began. An open stream or a slow request does not move it. */
  get lastRequested(): number {
    return this.#lastRequested;
  }

  /** Ends the session if it has gone unused for too long, and otherwise checks its link. */
  sweep(now: number): void {
    const { idleTimeout, requestTimeout } = this.host.settings;
    const allowed = this.persNo ? idleTimeout : Math.min(idleTimeout, ANONYMOUS_IDLE_SECONDS);
    if (now - this.lastUsed(now) < allowed * 1000) {
      this.#link.checkAlive(now, requestTimeout, this.streams > 0);
    } else this.dismiss("The session was idle for too long (--idle-timeout).");
  }

  /** Tells a person's other sessions on the same server. */
  announce({ name, data, persNo = this.persNo }: Announcement): void {
    for (const other of this.host.sessionsOn(this.upstream)) {
      if (other !== this && other.persNo === persNo) other.events.add(name, data);
    }
  }

  /** Ends the session on purpose, and for good. */
  dismiss(reason: string): void {
    this.#finish("dismissed", reason, false);
  }

  /** Ends the session because the gateway stops. One that is kept is left in the data directory. */
  shutDown(): void {
    this.#finish(this.isKept ? "suspended" : "lost", "The gateway is shutting down.", false);
  }

  #receive(message: AsyncMessage, size: number): void {
    switch (message.name) {
      case "deleted-text":
      case "text-aux-changed":
      case "new-recipient":
      case "sub-recipient":
        this.upstream.textChanged(message.fields.text_no);
    }
    this.events.receive(message, size);
  }

  #onLoginChange(): void {
    this.events.reset();
    this.keeping?.forget();
    if (!this.#link.closed) this.keeping?.letGo();
  }

  #finish(end: Exclude<SessionState, "open">, reason: string, isFault: boolean): void {
    if (this.hasEnded) return;
    this.#state = end;
    if (end !== "suspended") this.keeping?.forget();
    this.keeping?.letGo();
    this.#link.close(reason);
    this.host.onEnd(this, reason, isFault);
    this.events.close(end === "suspended" ? undefined : reason);
    for (const { onEnd } of this.#streams) onEnd?.();
  }
}

/** A session as a route's handler sees it: with no way to the server but the handler's `kom`. */
export type SessionView = Pick<
  Session,
  "id" | "sessionNo" | "persNo" | "isKept" | "formerKeys" | "answersTo"
>;
