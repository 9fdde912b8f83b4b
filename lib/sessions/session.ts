import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import type { Login } from "../kom/login.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics } from "../observe/metrics.ts";
import type { AsyncMessage } from "../protocol/async_messages.ts";
import type { Announcement } from "./call_policy.ts";
import { LimitError, NoSessionError, StoppingError } from "./errors.ts";
import { EventFeed } from "./events/feed.ts";
import { lifetimeOf, LINK_LIFETIME } from "./lifetime.ts";
import type { Limits } from "./limits.ts";
import type { Link } from "./link.ts";
import type { Persistence } from "./persistence/persistence.ts";
import type { PersonSessions } from "./person_sessions.ts";
import { RequestQueue } from "./queue.ts";
import type { Client } from "./rate_limit.ts";
import type { SessionState } from "./retry.ts";
import type { Room } from "./room.ts";
import { NO_NUMBERS, type SessionNumbers, withNumber } from "./session_numbers.ts";
import type { Upstream } from "./upstream.ts";

/** What a session needs of the store that holds it. */
export interface SessionHost {
  readonly settings: Settings;
  readonly log: Log;
  readonly metrics: Metrics;
  readonly limits: Limits;
  readonly persons: PersonSessions;
  readonly room: Room;
  /** What keeps the session, if the gateway keeps any. */
  persistenceFor(session: Session): Persistence | undefined;
  onEnd(session: Session, reason: string, isFault: boolean): void;
}

/** Where a session comes from. Times are in milliseconds since 1970. */
export interface SessionOrigin {
  /** The secret that stands for it. */
  id: string;
  client: Client;
  upstream: Upstream;
  software: ClientSoftware;
  /** In seconds, if its client asked for a shorter life than usual. */
  idleTimeout: number | undefined;
  /** These three are given for a session from the data directory. */
  created?: number;
  lastUsed?: number;
  numbers?: SessionNumbers;
}

/** Follows a kept session whether or not a stream is open, until its record is erased. */
export interface SessionWatcher {
  /** The numbers of the asynchronous messages that it needs. */
  readonly asyncMessages: readonly number[];
  onAsync(message: AsyncMessage): void;
  /** The session has a new link, and is logged in on it. */
  onLink(): void;
  /** Its person is posting an anonymous text. This gives its number, unless the post fails. */
  onAnonymousPost(posting: Promise<number | undefined>): void;
}

/** What a connection id stands for: its queue of requests, its events, and its current link. */
export class Session {
  readonly id: string;
  /** Whoever used it last. */
  client: Client;
  readonly idleTimeout: number | undefined;
  readonly upstream: Upstream;
  readonly software: ClientSoftware;
  /** When it was opened, in milliseconds since 1970. */
  readonly created: number;
  readonly queue: RequestQueue = new RequestQueue();
  readonly events: EventFeed;
  readonly persistence: Persistence | undefined;
  watcher: SessionWatcher | undefined;
  /** The idempotency keys that format 1 of the data directory stored in its record. */
  formerKeys: readonly unknown[] = [];
  readonly #streams = new Set<{ onEnd: (() => void) | undefined }>();
  #link!: Link;
  #numbers: SessionNumbers;
  #state: SessionState = "open";
  #requests = 0;
  #lastUsed = performance.now();

  constructor(readonly host: SessionHost, origin: SessionOrigin, link: Link) {
    this.id = origin.id;
    this.client = origin.client;
    this.idleTimeout = origin.idleTimeout;
    this.upstream = origin.upstream;
    this.software = origin.software;
    this.created = origin.created ?? Date.now();
    if (origin.lastUsed !== undefined) this.#lastUsed -= Date.now() - origin.lastUsed;
    this.#numbers = origin.numbers ?? NO_NUMBERS;
    this.events = new EventFeed(host.limits.events);
    this.attach(link);
    this.persistence = host.persistenceFor(this);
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
    const wanted = [...this.events.wanted, ...this.watcher?.asyncMessages ?? []];
    return [...new Set([...this.upstream.asyncMessages, ...wanted])];
  }

  /** Whether it needs other asynchronous messages than every link asks for. */
  get wantsMoreAsync(): boolean {
    return this.asyncMessages.length > this.upstream.asyncMessages.length;
  }

  /** What `enable` has raised it to. */
  get privilegeLevel(): number {
    return this.#link.privilegeLevel;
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
    return this.persistence?.isKept ?? false;
  }

  /** The session numbers that it has had. */
  get numbers(): SessionNumbers {
    return this.#numbers;
  }

  /** How many event streams and WebSockets are open. */
  get streams(): number {
    return this.#streams.size;
  }

  /** Whether a session number means this session. After the server's restart, an old one does not. */
  answersTo(sessionNo: number): boolean {
    if (sessionNo === 0) return true;
    // jskom knows of no number but its first, and would take another session's end for its own.
    if (/^jskom\b/i.test(this.software.name) && sessionNo === this.#numbers.all[0]) return true;
    const run = this.upstream.runs.current;
    const hasRestarted = this.#link.closed && run !== undefined && !this.#link.wasToRun(run.id);
    return !hasRestarted && this.#numbers.ofRun.includes(sessionNo);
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
    const isSameRun = earlier?.wasToRun(link.serverRun) ?? true;
    this.#numbers = withNumber(this.#numbers, link.sessionNo, isSameRun);
    link.listener = {
      onAsync: (message, size) => this.receive(message, size),
      onLoginChange: () => this.#onLoginChange(),
      onAnswer: (seconds) => this.host.metrics.countCall(this.upstream.server.id, seconds),
      onClose: (reason) => {
        if (this.hasEnded) return;
        if (this.persistence?.outlivesLink) this.persistence.onLinkClosed(reason);
        else this.#finish("lost", reason.message, reason.cause !== undefined);
      },
      onError: (error) => this.host.log.addFault(error),
    };
    if (earlier && link.login !== earlier.login) this.#onLoginChange();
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

  /** Whether a request is running, or a stream is open. */
  get isInUse(): boolean {
    return this.#requests + this.#streams.size > 0;
  }

  /** When it was last in use, on the clock of `performance.now()`. */
  lastUsed(now: number): number {
    return this.isInUse ? now : this.#lastUsed;
  }

  /** The same, in milliseconds since 1970. */
  get lastUsedTime(): number {
    const now = performance.now();
    return Math.round(Date.now() - (now - this.lastUsed(now)));
  }

  /** Ends the session or frees its link if it has gone unused for too long. Else checks its link. */
  sweep(now: number): void {
    const { settings, room } = this.host;
    const idleSeconds = (now - this.lastUsed(now)) / 1000;
    if (idleSeconds >= lifetimeOf(this, settings)) {
      return this.dismiss("The session was idle for too long (--idle-timeout).");
    }
    if (!room.has(this)) return;
    if (idleSeconds >= LINK_LIFETIME && this.isKept && !this.watcher) {
      return this.giveWay("The session was idle for a week.");
    }
    const { requestTimeout } = settings;
    const outlivesLink = this.persistence?.outlivesLink ?? false;
    this.#link.checkAlive(now, requestTimeout, outlivesLink || this.streams > 0);
    // A monitor that has connected again can vouch only for links that are answered after that.
    const isUnwatched = this.#link.answeredAt < (this.upstream.monitor.openedAt ?? 0);
    if (outlivesLink && isUnwatched) this.#link.sendHeartbeat(requestTimeout);
  }

  /** Tells a person's other sessions on the same server. */
  announce({ name, data, persNo }: Announcement): void {
    for (const other of this.sessionsOf(persNo)) if (other !== this) other.events.add(name, data);
  }

  /** A person's sessions in memory on this server: by default, this one and those like it. */
  sessionsOf(persNo: number = this.persNo): ReturnType<PersonSessions["open"]> {
    return this.host.persons.open({ server: this.upstream.server.id, persNo });
  }

  /** Ends the session on purpose, and for good. */
  dismiss(reason: string): void {
    this.#finish("dismissed", reason, false);
  }

  /** Frees its slot. A kept session gives up its link until it is next needed, and any other ends. */
  giveWay(reason: string): void {
    if (!this.isKept) return this.dismiss(reason);
    this.host.room.leave(this);
    this.persistence!.stopConnecting();
    this.#link.listener.onClose = undefined;
    this.#link.close(reason);
  }

  /** Ends the session because the gateway stops. One that is kept is left in the data directory. */
  shutDown(): void {
    this.#finish(this.isKept ? "suspended" : "lost", "The gateway is shutting down.", false);
  }

  /** Takes an asynchronous message, from its link or from one that is about to replace that. */
  receive(message: AsyncMessage, size: number): void {
    this.events.receive(message, size);
    this.watcher?.onAsync(message);
  }

  #onLoginChange(): void {
    this.events.buffer.clear();
    this.persistence?.erase();
    if (!this.#link.closed) this.persistence?.release();
  }

  #finish(end: Exclude<SessionState, "open">, reason: string, isFault: boolean): void {
    if (this.hasEnded) return;
    this.#state = end;
    if (end !== "suspended") this.persistence?.erase();
    this.persistence?.release();
    this.#link.close(reason);
    this.host.onEnd(this, reason, isFault);
    this.events.close(end === "suspended" ? undefined : reason);
    for (const { onEnd } of this.#streams) onEnd?.();
  }
}

/** A session as a route's handler sees it: with no way to the server but the handler's `kom`. */
export type SessionView = Pick<
  Session,
  | "id"
  | "sessionNo"
  | "persNo"
  | "software"
  | "isKept"
  | "events"
  | "formerKeys"
  | "answersTo"
  | "numbers"
  | "privilegeLevel"
>;
