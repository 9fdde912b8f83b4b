import type { Settings } from "../config/settings.ts";
import type { ClientSoftware, Link } from "../kom/link.ts";
import { LimitError } from "./errors.ts";
import { EventFeed } from "./events/feed.ts";
import { Idempotency } from "./idempotency.ts";
import type { Limits } from "./limits.ts";
import { Order } from "./order.ts";
import type { Upstream } from "./upstream.ts";

/** Anyone can open a session, so one that nobody has logged in on is not kept for long. */
const ANONYMOUS_IDLE_SECONDS = 15 * 60;

/** What a session needs of the store that holds it. */
export interface SessionHost {
  readonly settings: Settings;
  readonly limits: Limits;
  /** The sessions that are open on a server. */
  sessionsOn(upstream: Upstream): Iterable<Session>;
  onAnswer(session: Session, seconds: number): void;
  onFault(error: unknown): void;
  onEnd(session: Session, reason: string, isFault: boolean): void;
}

/** What a connection id stands for: the order of its requests, its events, and its current link. */
export class Session {
  /** The secret that stands for this session. */
  readonly id: string = crypto.randomUUID();
  readonly order: Order = new Order();
  readonly events: EventFeed;
  readonly #streams = new Set<{ onEnd: (() => void) | undefined }>();
  #link!: Link;
  #persNo = 0;
  #logins = 0;
  #state: "open" | "lost" | "dismissed" = "open";
  #createdTexts: Idempotency<number> | undefined;
  #requests = 0;
  #lastUsed = performance.now();

  constructor(
    readonly host: SessionHost,
    readonly upstream: Upstream,
    readonly software: ClientSoftware,
    link: Link,
  ) {
    this.events = new EventFeed(host.limits.events);
    this.attach(link);
  }

  /** Only the door may make calls on it. */
  get link(): Link {
    return this.#link;
  }

  get sessionNo(): number {
    return this.#link.sessionNo;
  }

  /** Who is logged in, or 0. */
  get persNo(): number {
    return this.#persNo;
  }

  /** Rises each time that `persNo` changes. */
  get logins(): number {
    return this.#logins;
  }

  get hasEnded(): boolean {
    return this.#state !== "open";
  }

  /** Whether it was ended on purpose, and not by a fault or a shutdown. */
  get wasDismissed(): boolean {
    return this.#state === "dismissed";
  }

  /** The texts created with an idempotency key. */
  get createdTexts(): Idempotency<number> {
    return this.#createdTexts ??= new Idempotency();
  }

  /** How many event streams and WebSockets are open. */
  get streams(): number {
    return this.#streams.size;
  }

  /** Whether a session number means this session. */
  answersTo(sessionNo: number): boolean {
    return sessionNo === 0 || sessionNo === this.sessionNo;
  }

  /** Makes this the session's link, and closes any that it had. */
  attach(link: Link): void {
    const earlier: Link | undefined = this.#link;
    this.#link = link;
    if (earlier) earlier.listener = {};
    earlier?.close("The session has a new connection.");
    link.listener = {
      onAsync: (message) => this.events.receive(message),
      onLoginChange: () => this.#followLogin(),
      onAnswer: (seconds) => this.host.onAnswer(this, seconds),
      onClose: ({ message, cause }) => this.#end("lost", message, cause !== undefined),
      onError: (error) => this.host.onFault(error),
    };
    this.#followLogin();
  }

  /** Counts a request in, or throws if too many are waiting. */
  beginRequest(): void {
    if (this.#requests >= this.host.settings.maxWaitingRequests) {
      throw new LimitError("maxWaitingRequests", "requests are waiting on this session", 1);
    }
    this.#requests++;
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

  /** Whether the session has gone unused for too long. */
  isIdle(now: number): boolean {
    const { idleTimeout } = this.host.settings;
    const allowed = this.#persNo ? idleTimeout : Math.min(idleTimeout, ANONYMOUS_IDLE_SECONDS);
    return this.#requests + this.#streams.size === 0 && now - this.#lastUsed >= allowed * 1000;
  }

  /** Ends the session on purpose. */
  dismiss(reason: string): void {
    this.#end("dismissed", reason, false);
  }

  /** Ends the session because the gateway stops. */
  shutDown(): void {
    this.#end("lost", "The gateway is shutting down.", false);
  }

  #followLogin(): void {
    if (this.#link.login.persNo === this.#persNo) return;
    this.#persNo = this.#link.login.persNo;
    this.#logins++;
    this.events.reset();
  }

  #end(state: "lost" | "dismissed", reason: string, isFault: boolean): void {
    if (this.hasEnded) return;
    this.#state = state;
    this.#link.close(reason);
    this.host.onEnd(this, reason, isFault);
    this.events.close(reason);
    for (const { onEnd } of this.#streams) onEnd?.();
  }
}

/** A session as a route's handler sees it: with no way to the server but the handler's `kom`. */
export type SessionView = Pick<
  Session,
  "id" | "sessionNo" | "persNo" | "createdTexts" | "answersTo"
>;
