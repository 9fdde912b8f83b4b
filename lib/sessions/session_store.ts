import { ConnectionError } from "../client/errors.ts";
import type { Settings } from "../config/settings.ts";
import { type ClientSoftware, KomSession } from "../kom/kom_session.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics, ServerLoad } from "../observe/metrics.ts";
import { LimitError, StoppingError } from "./errors.ts";
import { type Client, RateLimit } from "./rate_limit.ts";
import { Session } from "./session.ts";
import { Upstream } from "./upstream.ts";

const SWEEP_INTERVAL_MS = 500;

/** Every open session, by its secret id. A session leaves the moment its connection ends. */
export class SessionStore {
  readonly upstreams: ReadonlyMap<string, Upstream>;
  readonly passwordFailures: RateLimit;
  readonly newPersons: RateLimit;
  readonly #sessions = new Map<string, Session>();
  readonly #perClient = new Map<string, number>();
  readonly #settings: Settings;
  readonly #log: Log;
  readonly #metrics: Metrics;
  readonly #sweeper = setInterval(() => this.sweep(performance.now()), SWEEP_INTERVAL_MS);
  #stopping = false;
  #closed = false;

  constructor(settings: Settings, log: Log, metrics: Metrics) {
    this.#settings = settings;
    this.#log = log;
    this.#metrics = metrics;
    this.upstreams = new Map(
      settings.servers.map((server) => [server.id, new Upstream(server, settings.textCacheSize)]),
    );
    this.passwordFailures = new RateLimit(
      settings.maxPasswordFailures,
      "maxPasswordFailures",
      "failed password attempts",
    );
    this.newPersons = new RateLimit(settings.maxNewPersons, "maxNewPersons", "new persons");
  }

  /** Whether new sessions are turned away. */
  get stopping(): boolean {
    return this.#stopping;
  }

  get(id: string): Session | undefined {
    return this.#sessions.get(id);
  }

  /** What is open on each server. */
  loads(): ServerLoad[] {
    return [...this.upstreams.values()].map((upstream) => {
      const sessions = this.#sessionsOn(upstream);
      const streams = sessions.reduce((sum, session) => sum + session.streams, 0);
      return { server: upstream.server.id, sessions: sessions.length, streams };
    });
  }

  /** Connects to a server and stores the session. */
  async open(upstream: Upstream, software: ClientSoftware, client: Client): Promise<Session> {
    const release = this.#reserve(upstream, client);
    let kom: KomSession | undefined;
    try {
      const { requestTimeout: timeout, maxReplySize } = this.#settings;
      kom = await KomSession.open(
        { ...upstream.server, timeout, maxReplySize },
        software,
        upstream.contents,
      );
      if (this.#closed) throw new StoppingError();
      if (kom.connection.closed) {
        throw new ConnectionError("The LysKOM server closed the connection.");
      }
      return this.#add(new Session(upstream, kom, this.#settings), release);
    } catch (error) {
      kom?.connection.close();
      release();
      throw error;
    }
  }

  /** Ends the session with this number at once, if it is one of ours. */
  closeByNumber(upstream: Upstream, sessionNo: number): void {
    this.#sessionsOn(upstream).find((session) => session.kom.sessionNo === sessionNo)
      ?.close("The session was disconnected.");
  }

  /** Ends idle sessions, and frees what has expired. */
  sweep(now: number): void {
    for (const session of this.#sessions.values()) {
      if (session.isIdle(now)) session.close("The session was idle for too long (--idle-timeout).");
      else session.kom.login.prune(now);
    }
    this.passwordFailures.prune(now);
    this.newPersons.prune(now);
  }

  /** Turns away new sessions, while the open ones go on. */
  refuseNewSessions(): void {
    this.#stopping = true;
  }

  /** Ends every session, and takes no more. */
  close(): void {
    this.#stopping = this.#closed = true;
    clearInterval(this.#sweeper);
    for (const session of this.#sessions.values()) session.close("The gateway is shutting down.");
  }

  #sessionsOn(upstream: Upstream): Session[] {
    return [...this.#sessions.values()].filter((session) => session.upstream === upstream);
  }

  /** Takes a place before connecting, so that requests at the same moment cannot share the last one. */
  #reserve(upstream: Upstream, { key }: Client): () => void {
    if (this.#stopping) throw new StoppingError();
    if (
      key !== undefined && (this.#perClient.get(key) ?? 0) >= this.#settings.maxSessionsPerClient
    ) {
      throw new LimitError("maxSessionsPerClient", "sessions for this client", 60);
    }
    if (upstream.connections >= this.#settings.maxSessions) {
      throw new LimitError("maxSessions", "sessions on this server", 10);
    }
    const count = (change: 1 | -1): void => {
      upstream.connections += change;
      // The server may have been restarted, perhaps on another database.
      if (upstream.connections === 0) upstream.contents.clear();
      if (key === undefined) return;
      const total = (this.#perClient.get(key) ?? 0) + change;
      if (total > 0) this.#perClient.set(key, total);
      else this.#perClient.delete(key);
    };
    count(1);
    return () => count(-1);
  }

  #add(session: Session, release: () => void): Session {
    const about = { server: session.upstream.server.id, session_no: session.kom.sessionNo };
    session.kom.listener = {
      onAsync: (message) => session.events.receive(message),
      onLoginChange: () => session.events.reset(),
      onAnswer: (seconds) => this.#metrics.countCall(about.server, seconds),
      onClose: ({ message: reason, cause }) => {
        this.#sessions.delete(session.id);
        release();
        session.announceEnd(reason);
        this.#log.add(cause ? "warning" : "debug", "session-closed", { ...about, reason });
      },
    };
    this.#sessions.set(session.id, session);
    this.#metrics.sessionsOpened++;
    this.#log.add("debug", "session-opened", about);
    return session;
  }
}
