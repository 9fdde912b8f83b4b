import { ConnectionError } from "../client/errors.ts";
import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics, ServerLoad } from "../observe/metrics.ts";
import type { SealedRecord } from "../storage/sealed_record.ts";
import { connect } from "./connect.ts";
import { LimitError, StoppingError } from "./errors.ts";
import { Archive } from "./kept/archive.ts";
import { Keeper } from "./kept/keeper.ts";
import { Limits } from "./limits.ts";
import { Link } from "./link.ts";
import type { Client } from "./rate_limit.ts";
import { Session, type SessionHost } from "./session.ts";
import { Upstream } from "./upstream.ts";

const SWEEP_INTERVAL_MS = 500;

/** Every open session, by its secret id. A session leaves the moment that it ends. */
export class SessionStore implements SessionHost {
  readonly upstreams: ReadonlyMap<string, Upstream>;
  readonly limits: Limits;
  readonly #sessions = new Map<string, Session>();
  readonly #releases = new Map<Session, () => void>();
  readonly #perClient = new Map<string, number>();
  readonly #archive: Archive | undefined;
  readonly #keepers = new Map<Session, Keeper>();
  readonly #returning = new Map<string, Promise<Session | undefined>>();
  readonly #log: Log;
  readonly #metrics: Metrics;
  readonly #sweeper: ReturnType<typeof setInterval>;
  #stopping = false;
  #closed = false;

  constructor(readonly settings: Settings, log: Log, metrics: Metrics) {
    this.#log = log;
    this.#metrics = metrics;
    this.upstreams = new Map(
      settings.servers.map((server) => [server.id, new Upstream(server, settings.textCacheSize)]),
    );
    this.limits = new Limits(settings);
    this.#archive = settings.keepSessions
      ? new Archive(settings.dataDir!, settings, log)
      : undefined;
    this.#sweeper = setInterval(() => this.sweep(performance.now()), SWEEP_INTERVAL_MS);
  }

  /** Whether new sessions are turned away. */
  get stopping(): boolean {
    return this.#stopping;
  }

  get(id: string): Session | undefined {
    return this.#sessions.get(id);
  }

  /** The session that an id stands for, brought back from the data directory if need be. */
  find(id: string, client: Client): Session | undefined | Promise<Session | undefined> {
    const known = this.#sessions.get(id) ?? this.#returning.get(id);
    if (known || !this.#archive) return known;
    // It may well be kept, and a 403 would make its client drop it.
    if (this.#closed) throw new StoppingError();
    const record = this.#archive.lookUp(id);
    if (!record) return undefined;
    const returning = this.#bringBack(id, record, client).finally(() => this.#returning.delete(id));
    this.#returning.set(id, returning);
    return returning;
  }

  sessionsOn(upstream: Upstream): Session[] {
    return [...this.#sessions.values()].filter((session) => session.upstream === upstream);
  }

  /** What is open on each server. */
  loads(): ServerLoad[] {
    return [...this.upstreams.values()].map((upstream) => {
      const sessions = this.sessionsOn(upstream);
      const streams = sessions.reduce((sum, session) => sum + session.streams, 0);
      return { server: upstream.server.id, sessions: sessions.length, streams };
    });
  }

  /** Connects to a server and stores the session. */
  async open(upstream: Upstream, software: ClientSoftware, client: Client): Promise<Session> {
    const release = this.#reserve(upstream, client);
    let link: Link | undefined;
    try {
      link = await connect(upstream, software, client.address, this.settings);
      if (this.#closed) throw new StoppingError();
      if (link.closed) throw new ConnectionError("The LysKOM server closed the connection.");
    } catch (error) {
      link?.close();
      release();
      throw error;
    }
    return this.#add(
      new Session(crypto.randomUUID(), client.address, this, upstream, software, link),
      release,
    );
  }

  keepingFor(session: Session): Keeper | undefined {
    if (this.#archive) this.#keepers.set(session, new Keeper(session, this.#archive));
    return this.#keepers.get(session);
  }

  onAnswer({ upstream }: Session, seconds: number): void {
    this.#metrics.countCall(upstream.server.id, seconds);
  }

  onFault(error: unknown): void {
    this.#log.addFault(error);
  }

  onEnd(session: Session, reason: string, isFault: boolean): void {
    this.#sessions.delete(session.id);
    this.#releases.get(session)?.();
    this.#releases.delete(session);
    this.#keepers.delete(session);
    this.#metrics.sessionsClosed++;
    this.#log.add(isFault ? "warning" : "debug", "session-closed", { ...about(session), reason });
  }

  /** Ends idle sessions, and frees what has expired. */
  sweep(now: number): void {
    for (const session of this.#sessions.values()) session.sweep(now);
    this.#archive?.tend(now, () => this.#uses(now));
    for (const { recent } of this.upstreams.values()) recent.prune(now);
    this.limits.prune(now);
  }

  /** Turns away new sessions, while the open ones go on. */
  refuseNewSessions(): void {
    this.#stopping = true;
  }

  /** Ends every session, and takes no more. Those that are kept stay in the data directory. */
  async close(): Promise<void> {
    this.#stopping = this.#closed = true;
    clearInterval(this.#sweeper);
    const now = performance.now();
    this.#archive?.tend(now, () => this.#uses(now), true);
    for (const keeper of this.#keepers.values()) {
      keeper.storeMessages();
      keeper.remember();
    }
    for (const session of this.#sessions.values()) session.shutDown();
    await Promise.allSettled(this.#returning.values());
    await this.#archive?.close();
  }

  #uses(now: number): [hash: string, lastUsed: number][] {
    return [...this.#keepers].flatMap(([session, { hash }]) =>
      hash ? [[hash, session.lastUsed(now)]] : []
    );
  }

  async #bringBack(id: string, record: SealedRecord, client: Client): Promise<Session | undefined> {
    const found = await this.#archive!.open(record);
    const upstream = found && this.upstreams.get(found.state.server);
    if (!found || !upstream) return undefined;
    const release = this.#reserve(upstream, client);
    const { software, sessionNo, serverRun, login, numbers } = found.state;
    const link = Link.severed(sessionNo, serverRun, login.pers_no, upstream);
    const session = new Session(id, client.address, this, upstream, software, link, numbers);
    this.#keepers.get(session)!.resume(found);
    this.limits.noteLogin(client, { server: upstream.server.id, persNo: login.pers_no });
    return this.#add(session, release);
  }

  #add(session: Session, release: () => void): Session {
    this.#sessions.set(session.id, session);
    this.#releases.set(session, release);
    this.#metrics.sessionsOpened++;
    this.#log.add("debug", "session-opened", about(session));
    return session;
  }

  /** Anyone can open a session, so those with no login must not be able to fill a server. */
  #makeRoom(upstream: Upstream): void {
    let longestIdle: Session | undefined;
    for (const session of this.sessionsOn(upstream)) {
      const isIdler = session.lastRequested < (longestIdle?.lastRequested ?? Infinity);
      if (session.persNo === 0 && isIdler) longestIdle = session;
    }
    if (!longestIdle) throw new LimitError("maxSessions", "sessions on this server", 10);
    longestIdle.dismiss("Nobody was logged in, and the server was full (--max-sessions).");
  }

  /** Takes a place before connecting, so that requests at the same moment cannot share the last one. */
  #reserve(upstream: Upstream, { key }: Client): () => void {
    if (this.#stopping) throw new StoppingError();
    if (
      key !== undefined && (this.#perClient.get(key) ?? 0) >= this.settings.maxSessionsPerClient
    ) {
      throw new LimitError("maxSessionsPerClient", "sessions for this client", 60);
    }
    if (upstream.connections >= this.settings.maxSessions) this.#makeRoom(upstream);
    const count = (change: 1 | -1): void => {
      upstream.connections += change;
      if (key === undefined) return;
      const total = (this.#perClient.get(key) ?? 0) + change;
      if (total > 0) this.#perClient.set(key, total);
      else this.#perClient.delete(key);
    };
    count(1);
    return () => count(-1);
  }
}

function about({ upstream, sessionNo }: Session): object {
  return { server: upstream.server.id, session_no: sessionNo };
}
