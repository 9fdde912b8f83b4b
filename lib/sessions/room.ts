// Counts sessions against --max-sessions and --max-sessions-per-client, and picks who gives way.

import type { Settings } from "../config/settings.ts";
import { LimitError, StoppingError } from "./errors.ts";
import { personKeyOf } from "./limits.ts";
import type { Link } from "./link.ts";
import type { Client } from "./rate_limit.ts";
import type { Upstream } from "./upstream.ts";

/** A person with more links than this probably has a program that leaves its sessions open. */
const ENOUGH_FOR_A_PERSON = 10;

/** While sessions are giving way, a new one has this long to log in, or the next would end it. */
const TIME_TO_LOG_IN_MS = 10_000;

/** The kinds of session that can give way, in the order that they do. All but two are idle. */
const KINDS = [
  "no login",
  "kept",
  "one of many",
  "subscribed",
  // Anyone can open a stream, so one must not let strangers hold every place.
  "busy with no login",
  "about to log in",
] as const;

type Kind = typeof KINDS[number];

const FOR_OWN_CLIENT: readonly Kind[] = ["kept", "one of many"];
const FOR_SUBSCRIBED: readonly Kind[] = ["no login", "kept", "one of many", "busy with no login"];

/** The right to one link. It is taken before connecting, so that two requests cannot share the last. */
export interface Slot {
  readonly upstream: Upstream;
  readonly clientKey: string | undefined;
  /** On the clock of `performance.now()`. */
  readonly logInBy: number;
}

/** What the room needs of a session. */
interface Session {
  readonly upstream: Upstream;
  readonly link: Link;
  readonly persNo: number;
  readonly streams: number;
  readonly isKept: boolean;
  readonly isInUse: boolean;
  /** Set if it has a push subscription. */
  readonly watcher: object | undefined;
  lastUsed(now: number): number;
  giveWay(reason: string): void;
  dismiss(reason: string): void;
}

function personOf({ upstream, persNo }: Session): string {
  return personKeyOf({ server: upstream.server.id, persNo });
}

/** The sessions that have a link or are getting one. */
export class Room {
  /** Whether no more slots are given, since the gateway is stopping. */
  isClosed = false;
  readonly #settings: Settings;
  readonly #slots = new Map<Session, Slot>();
  readonly #perClient = new Map<string, number>();
  #gaveWayAt = -Infinity;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  sessionsOn(upstream: Upstream): Session[] {
    return [...this.#slots.keys()].filter((session) => session.upstream === upstream);
  }

  /** The session whose open link has this number. */
  withNumber(upstream: Upstream, sessionNo: number): Session | undefined {
    return this.sessionsOn(upstream).find(({ link }) =>
      !link.closed && link.sessionNo === sessionNo
    );
  }

  has(session: Session): boolean {
    return this.#slots.has(session);
  }

  isFull({ connections }: Upstream): boolean {
    return connections >= this.#settings.maxSessions;
  }

  /** Throws a `LimitError` if the server is full, and no session can give way. */
  requireRoom(upstream: Upstream): void {
    if (this.isFull(upstream)) this.#firstOnServer(upstream);
  }

  /** Takes a slot, for which another session may give way. Throws a `LimitError` if none can. */
  take(upstream: Upstream, { key }: Client): Slot {
    if (this.isClosed) throw new StoppingError();
    if (key && (this.#perClient.get(key) ?? 0) >= this.#settings.maxSessionsPerClient) {
      const own = this.#first(FOR_OWN_CLIENT, (_, slot) => slot.clientKey === key);
      if (!own) throw new LimitError("maxSessionsPerClient", "sessions for this client", 60);
      own.giveWay("Its client needed room for another session (--max-sessions-per-client).");
    }
    if (this.isFull(upstream)) this.#giveWay(this.#firstOnServer(upstream));
    const now = performance.now();
    const logInBy = now - this.#gaveWayAt < TIME_TO_LOG_IN_MS ? now + TIME_TO_LOG_IN_MS : 0;
    const slot = { upstream, clientKey: key, logInBy };
    this.#count(slot, 1);
    return slot;
  }

  /** Frees a slot for a subscribed session, but never another's, or they would take turns forever. */
  freeForSubscribed(upstream: Upstream): boolean {
    if (!this.isFull(upstream)) return true;
    const first = this.#first(FOR_SUBSCRIBED, (it) => it.upstream === upstream && !it.watcher);
    if (first) this.#giveWay(first);
    return first !== undefined;
  }

  /** Gives a slot to a session, until `leave`. */
  assign(slot: Slot, session: Session): void {
    this.#slots.set(session, slot);
  }

  /** Gives back a slot that no session got. */
  free(slot: Slot): void {
    this.#count(slot, -1);
  }

  leave(session: Session): void {
    const slot = this.#slots.get(session);
    if (slot) this.free(slot);
    this.#slots.delete(session);
  }

  #firstOnServer(upstream: Upstream): Session {
    const first = this.#first(KINDS, (session) => session.upstream === upstream);
    if (!first) throw new LimitError("maxSessions", "sessions on this server", 10);
    return first;
  }

  #giveWay(session: Session): void {
    this.#gaveWayAt = performance.now();
    session.giveWay("The server was full, and another session needed room (--max-sessions).");
  }

  /** The longest idle session of the first of these kinds that has any. */
  #first(
    kinds: readonly Kind[],
    isMeant: (session: Session, slot: Slot) => boolean,
  ): Session | undefined {
    const now = performance.now();
    let byPerson: Map<string, Session[]> | undefined;
    const isOneOfMany = (session: Session): boolean => {
      byPerson ??= Map.groupBy(this.#slots.keys(), personOf);
      return byPerson.get(personOf(session))!.length > ENOUGH_FOR_A_PERSON;
    };
    const isOfKind = (kind: Kind, session: Session, { logInBy }: Slot): boolean => {
      if (session.persNo === 0) {
        if (now < logInBy) return kind === "about to log in";
        return kind === (session.isInUse ? "busy with no login" : "no login");
      }
      if (session.isInUse) return false;
      if (kind === "one of many") return isOneOfMany(session);
      return session.isKept && kind === (session.watcher ? "subscribed" : "kept");
    };
    for (const kind of kinds) {
      let first: Session | undefined;
      for (const [session, slot] of this.#slots) {
        if (!isMeant(session, slot) || !isOfKind(kind, session, slot)) continue;
        if (!first || session.lastUsed(now) < first.lastUsed(now)) first = session;
      }
      if (first) return first;
    }
  }

  #count({ upstream, clientKey }: Slot, change: 1 | -1): void {
    upstream.connections += change;
    if (clientKey === undefined) return;
    const total = (this.#perClient.get(clientKey) ?? 0) + change;
    if (total > 0) this.#perClient.set(clientKey, total);
    else this.#perClient.delete(clientKey);
  }
}
