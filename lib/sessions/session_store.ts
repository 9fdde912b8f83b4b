import { ConnectionError } from "../client/errors.ts";
import type { Settings } from "../config/settings.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics, ServerLoad } from "../observe/metrics.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { connect } from "./connect.ts";
import { StoppingError } from "./errors.ts";
import { Limits } from "./limits.ts";
import { Link } from "./link.ts";
import { isFactoryLogin } from "./passwords.ts";
import { KeptSessions } from "./persistence/kept_sessions.ts";
import { SessionPersistence } from "./persistence/session_persistence.ts";
import { PersonSessions } from "./person_sessions.ts";
import type { Client } from "./rate_limit.ts";
import { Room } from "./room.ts";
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
  readonly room: Room;
  readonly #sessions = new Map<string, Session>();
  readonly #persistences = new Map<Session, SessionPersistence>();
  readonly #sweeper: ReturnType<typeof setInterval>;
  #closed = false;

  constructor(readonly settings: Settings, readonly log: Log, readonly metrics: Metrics) {
    this.upstreams = new Map(
      settings.servers.map((server) => [server.id, new Upstream(server, settings)]),
    );
    this.limits = new Limits(settings);
    this.room = new Room(settings);
    this.kept = settings.keepSessions
      ? new KeptSessions(settings.dataDir!, settings, log)
      : undefined;
    this.persons = new PersonSessions(this.kept, this.#sessions);
    for (const upstream of this.kept ? this.upstreams.values() : []) {
      upstream.monitor.onLogout = (sessionNo) =>
        this.room.withNumber(upstream, sessionNo)?.link.checkLogin(settings.requestTimeout);
    }
    this.#sweeper = setInterval(() => this.sweep(performance.now()), SWEEP_INTERVAL_MS);
  }

  /** Whether new sessions are turned away. */
  get stopping(): boolean {
    return this.room.isClosed;
  }

  get(id: string): Session | undefined {
    return this.#sessions.get(id);
  }

  /**
   * The session that an id stands for. One from the data directory connects only when a request
   * needs that, so it can be logged out or ended also while its server is full.
   */
  find(id: string, client: Client): Session | undefined {
    const session = this.#sessions.get(id) ?? this.#restore(id, client);
    if (session && session.client.address !== client.address) {
      session.client = client;
      this.#noteAddress(session);
      this.#persistences.get(session)?.storeSoon();
    }
    return session;
  }

  /** Finds a kept session, which does not count as a use. On a full server it connects later. */
  bringBack(id: string): Session | undefined {
    const session = this.#sessions.get(id) ?? this.#restore(id);
    if (session && !this.room.isFull(session.upstream)) {
      this.#persistences.get(session)?.connect(GATEWAY);
    }
    return session;
  }

  /** What is open on each server. */
  loads(): ServerLoad[] {
    return [...this.upstreams.values()].map((upstream) => {
      const sessions = this.room.sessionsOn(upstream);
      const streams = sessions.reduce((sum, session) => sum + session.streams, 0);
      return { server: upstream.server.id, sessions: sessions.length, streams };
    });
  }

  /** Connects to a server and stores the session. */
  async open(
    upstream: Upstream,
    software: ClientSoftware,
    client: Client,
    idleTimeout?: number,
  ): Promise<Session> {
    const slot = this.room.take(upstream, client);
    let link: Link | undefined;
    try {
      link = await connect(upstream, software, client.address, this.settings);
      if (this.#closed) throw new StoppingError();
      if (link.closed) throw new ConnectionError("The LysKOM server closed the connection.");
    } catch (error) {
      link?.close();
      this.room.free(slot);
      throw error;
    }
    const origin = { id: crypto.randomUUID(), client, upstream, software, idleTimeout };
    const session = this.#add(new Session(this, origin, link));
    this.room.assign(slot, session);
    return session;
  }

  persistenceFor(session: Session): SessionPersistence | undefined {
    if (!this.kept) return undefined;
    this.#persistences.set(session, new SessionPersistence(session, this.kept));
    return this.#persistences.get(session);
  }

  onEnd(session: Session, reason: string, isFault: boolean): void {
    this.#sessions.delete(session.id);
    this.room.leave(session);
    this.#persistences.delete(session);
    this.metrics.sessionsClosed++;
    this.log.add(isFault ? "warning" : "debug", "session-closed", { ...about(session), reason });
  }

  /** Ends idle sessions, and frees what has expired. */
  sweep(now: number): void {
    for (const session of this.#sessions.values()) session.sweep(now);
    if (!this.room.isClosed) this.#connectSubscribed();
    this.kept?.sweep(now, () => this.#uses());
    for (const { cache, monitor, connections } of this.upstreams.values()) {
      cache.prune(now);
      monitor.sweep(now, this.kept !== undefined && connections > 0);
    }
    this.limits.prune(now);
  }

  /** Turns away new sessions, while the open ones go on. */
  refuseNewSessions(): void {
    this.room.isClosed = true;
  }

  /** Ends every session, and takes no more. Those that are kept stay in the data directory. */
  async close(): Promise<void> {
    this.room.isClosed = true;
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

  /** `asker` is absent when the gateway brings the session back by itself. */
  #restore(id: string, asker?: Client): Session | undefined {
    // It may well be kept, and a 403 would make its client drop it.
    if (this.kept && this.#closed) throw new StoppingError();
    const found = this.kept?.open(id);
    const upstream = found && this.upstreams.get(found.state.server);
    if (!found || !upstream) return undefined;
    const { created, lastUsed, state } = found;
    const { software, sessionNo, serverRun, login: { pers_no: persNo, passwd } } = state;
    // Version 0.2 let anyone make such a login, and keep it.
    if (!asker?.isLocal && isFactoryLogin(persNo, passwd)) {
      return void this.kept!.erase([found.record.hash]);
    }
    const client = asker ?? { ...GATEWAY, ...state.client };
    const idleTimeout = found.idleTimeout ?? undefined;
    const numbers = { all: state.numbers, ofRun: state.numbersOfRun ?? [] };
    const session = new Session(
      this,
      { id, client, upstream, software, idleTimeout, created, lastUsed, numbers },
      Link.closedFromStart(sessionNo, serverRun, persNo, upstream),
    );
    this.#persistences.get(session)!.resume(found);
    this.#noteAddress(session);
    return this.#add(session);
  }

  #add(session: Session): Session {
    this.#sessions.set(session.id, session);
    this.metrics.sessionsOpened++;
    this.log.add("debug", "session-opened", about(session));
    return session;
  }

  #noteAddress({ client, upstream, persNo }: Session): void {
    if (persNo) this.limits.noteLogin(client, { server: upstream.server.id, persNo });
  }

  /** Connects the subscribed sessions that have no link, as far as there is room. */
  #connectSubscribed(): void {
    const full = new Set<Upstream>();
    for (const [session, persistence] of this.#persistences) {
      if (!session.watcher || this.room.has(session) || full.has(session.upstream)) continue;
      if (this.room.freeForSubscribed(session.upstream)) persistence.connect(GATEWAY);
      else full.add(session.upstream);
    }
  }
}

function about({ upstream, sessionNo }: Session): object {
  return { server: upstream.server.id, session_no: sessionNo };
}
