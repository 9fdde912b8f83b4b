import { ConnectionError } from "../client/errors.ts";
import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics, ServerLoad } from "../observe/metrics.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { connect } from "./connect.ts";
import { LimitError, StoppingError } from "./errors.ts";
import { isFactoryLogin } from "./factory_password.ts";
import { Limits } from "./limits.ts";
import { Link } from "./link.ts";
import { KeptSessions } from "./persistence/kept_sessions.ts";
import { SessionPersistence } from "./persistence/session_persistence.ts";
import { PersonSessions } from "./person_sessions.ts";
import type { Client } from "./rate_limit.ts";
import { Session, type SessionHost } from "./session.ts";
import { Upstream } from "./upstream.ts";

const SWEEP_INTERVAL_MS = 500;

/** How long a stopping gateway waits to learn whether a session has just been thrown out. */
const THROW_OUT_CHECK_SECONDS = 1;

/** Stands for the client of a session that the gateway brings back by itself. */
const GATEWAY: Client = { address: "gateway", key: undefined };

/** Every open session, by its secret id. A session leaves the moment that it ends. */
export class SessionStore implements SessionHost {
  readonly upstreams: ReadonlyMap<string, Upstream>;
  readonly limits: Limits;
  /** Undefined unless the gateway keeps sessions. */
  readonly kept: KeptSessions | undefined;
  readonly persons: PersonSessions;
  readonly #sessions = new Map<string, Session>();
  /** The sessions that count against the limits, each with the function that counts it out. */
  readonly #admitted = new Map<Session, () => void>();
  readonly #perClient = new Map<string, number>();
  readonly #persistences = new Map<Session, SessionPersistence>();
  readonly #log: Log;
  readonly #metrics: Metrics;
  readonly #sweeper: ReturnType<typeof setInterval>;
  #stopping = false;
  #closed = false;

  constructor(readonly settings: Settings, log: Log, metrics: Metrics) {
    this.#log = log;
    this.#metrics = metrics;
    this.upstreams = new Map(
      settings.servers.map((server) => [server.id, new Upstream(server, settings)]),
    );
    this.limits = new Limits(settings);
    this.kept = settings.keepSessions
      ? new KeptSessions(settings.dataDir!, settings, log)
      : undefined;
    this.persons = new PersonSessions(this.kept, this.#sessions);
    this.#sweeper = setInterval(() => this.sweep(performance.now()), SWEEP_INTERVAL_MS);
  }

  /** Whether new sessions are turned away. */
  get stopping(): boolean {
    return this.#stopping;
  }

  get(id: string): Session | undefined {
    return this.#sessions.get(id);
  }

  /**
   * The session that an id stands for. One from the data directory connects only when a request
   * needs that, so it can be logged out or ended also while its server is full.
   */
  find(id: string, client: Client): Session | undefined {
    return this.#sessions.get(id) ?? this.#restore(id, client);
  }

  /** Finds a kept session and has it connect, which does not count as a use. Throws at a limit. */
  bringBack(id: string): Session | undefined {
    const session = this.find(id, GATEWAY);
    if (session) this.#persistences.get(session)?.connect(GATEWAY);
    return session;
  }

  sessionsOn(upstream: Upstream): Session[] {
    return [...this.#admitted.keys()].filter((session) => session.upstream === upstream);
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
    const origin = { id: crypto.randomUUID(), address: client.address, upstream, software };
    const session = this.#add(new Session(this, origin, link));
    this.#admitted.set(session, release);
    return session;
  }

  admit(session: Session, client: Client): void {
    this.#admitted.set(session, this.#reserve(session.upstream, client));
  }

  persistenceFor(session: Session): SessionPersistence | undefined {
    if (!this.kept) return undefined;
    this.#persistences.set(session, new SessionPersistence(session, this.kept));
    return this.#persistences.get(session);
  }

  onAnswer({ upstream }: Session, seconds: number): void {
    this.#metrics.countCall(upstream.server.id, seconds);
  }

  onFault(error: unknown): void {
    this.#log.addFault(error);
  }

  onEnd(session: Session, reason: string, isFault: boolean): void {
    this.#sessions.delete(session.id);
    this.#admitted.get(session)?.();
    this.#admitted.delete(session);
    this.#persistences.delete(session);
    this.persons.update(session);
    this.#metrics.sessionsClosed++;
    this.#log.add(isFault ? "warning" : "debug", "session-closed", { ...about(session), reason });
  }

  /** Ends idle sessions, and frees what has expired. */
  sweep(now: number): void {
    for (const session of this.#sessions.values()) session.sweep(now);
    this.kept?.sweep(now, () => this.#uses());
    for (const { recent, publicFacts, monitor, connections } of this.upstreams.values()) {
      recent.prune(now);
      publicFacts.sweep(now);
      monitor.sweep(now, this.kept !== undefined && connections > 0);
    }
    this.limits.prune(now);
  }

  /** Turns away new sessions, while the open ones go on. */
  refuseNewSessions(): void {
    this.#stopping = true;
  }

  /** Ends every session, and takes no more. Those that are kept stay in the data directory. */
  async close(): Promise<void> {
    this.#stopping = true;
    this.#closed = true;
    clearInterval(this.#sweeper);
    if (this.kept) {
      const checks = [...this.#persistences.values()].map(({ throwOutCheck }) => throwOutCheck);
      await untilSettled(Promise.all(checks), deadlineIn(THROW_OUT_CHECK_SECONDS));
    }
    const uses = this.#uses();
    for (const persistence of this.#persistences.values()) persistence.storeSoon();
    for (const session of this.#sessions.values()) session.shutDown();
    for (const { monitor } of this.upstreams.values()) monitor.close();
    await this.kept?.close(uses);
  }

  #uses(): [hash: string, lastUsed: number][] {
    return [...this.#persistences].flatMap(([session, { hash }]) =>
      hash ? [[hash, session.lastUsedTime]] : []
    );
  }

  #restore(id: string, client: Client): Session | undefined {
    // It may well be kept, and a 403 would make its client drop it.
    if (this.kept && this.#closed) throw new StoppingError();
    const found = this.kept?.open(id);
    const upstream = found && this.upstreams.get(found.state.server);
    if (!found || !upstream) return undefined;
    const { created, lastUsed, state } = found;
    const { software, sessionNo, serverRun, login: { pers_no: persNo, passwd } } = state;
    // Version 0.2 let anyone make such a login, and keep it.
    if (!client.isLocal && isFactoryLogin(persNo, passwd)) {
      return void this.kept!.erase([found.record.hash]);
    }
    const numbers = { all: state.numbers, ofRun: state.numbersOfRun ?? [] };
    const session = new Session(
      this,
      { id, address: client.address, upstream, software, created, lastUsed, numbers },
      Link.closedFromStart(sessionNo, serverRun, persNo, upstream),
    );
    this.#persistences.get(session)!.resume(found);
    if (client !== GATEWAY) this.limits.noteLogin(client, { server: state.server, persNo });
    return this.#add(session);
  }

  #add(session: Session): Session {
    this.#sessions.set(session.id, session);
    this.persons.update(session);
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
