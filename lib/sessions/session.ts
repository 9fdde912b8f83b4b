import type { Settings } from "../config/settings.ts";
import type { KomSession } from "../kom/kom_session.ts";
import { LimitError } from "./errors.ts";
import { EventFeed } from "./event_feed.ts";
import { Idempotency } from "./idempotency.ts";
import type { Upstream } from "./upstream.ts";

/** Anyone can open a session, so one that nobody has logged in on is not kept for long. */
const ANONYMOUS_IDLE_SECONDS = 15 * 60;

/** One client's connection to a LysKOM server, and what is using it. */
export class Session {
  /** The secret that stands for this session. */
  readonly id: string = crypto.randomUUID();
  readonly events: EventFeed;
  readonly #settings: Settings;
  readonly #streams = new Set<{ onEnd: (() => void) | undefined }>();
  #createdTexts: Idempotency<number> | undefined;
  #requests = 0;
  #lastUsed = performance.now();

  constructor(readonly upstream: Upstream, readonly kom: KomSession, settings: Settings) {
    this.#settings = settings;
    this.events = new EventFeed(kom, settings.requestTimeout);
  }

  /** The texts created with an idempotency key. */
  get createdTexts(): Idempotency<number> {
    return this.#createdTexts ??= new Idempotency();
  }

  /** How many event streams and WebSockets are open. */
  get streams(): number {
    return this.#streams.size;
  }

  /** Counts a request in, or throws if too many are waiting. */
  beginRequest(): void {
    if (this.#requests >= this.#settings.maxWaitingRequests) {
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
    if (this.#streams.size >= this.#settings.maxStreams) {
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
    const { idleTimeout } = this.#settings;
    const allowed = this.kom.login.persNo
      ? idleTimeout
      : Math.min(idleTimeout, ANONYMOUS_IDLE_SECONDS);
    return this.#requests + this.#streams.size === 0 && now - this.#lastUsed >= allowed * 1000;
  }

  /** Closes the connection, which takes the session out of the store. */
  close(reason: string): void {
    this.kom.connection.close(reason);
  }

  /** Tells the streams that the connection has ended. */
  announceEnd(reason: string): void {
    this.events.close(reason);
    for (const { onEnd } of this.#streams) onEnd?.();
  }
}
