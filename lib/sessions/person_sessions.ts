// Finds and ends a person's sessions: those in memory, and those that are only in the data directory.

import type { ClientSoftware } from "../kom/kom.ts";
import { lookupHashOf } from "../storage/seal.ts";
import type { EventFeed } from "./events/feed.ts";
import type { Link } from "./link.ts";
import type { PersonOnServer } from "./limits.ts";
import type { KeptSessions } from "./persistence/kept_sessions.ts";
import type { Persistence } from "./persistence/persistence.ts";
import type { Upstream } from "./upstream.ts";

/** One more kept session than this ends the one that has been unused the longest. */
const MAX_KEPT_FOR_A_PERSON = 50;

const HANDLE_LENGTH = 32;

/** What this file needs of a session. */
interface Session {
  readonly id: string;
  readonly upstream: Upstream;
  readonly link: Link;
  readonly events: EventFeed;
  readonly persistence: Persistence | undefined;
  readonly software: ClientSoftware;
  readonly persNo: number;
  readonly created: number;
  readonly lastUsedTime: number;
  readonly watcher: { onAnonymousPost(posting: Promise<number | undefined>): void } | undefined;
  dismiss(reason: string): void;
}

/** Whose sessions are meant. */
export interface SessionOwner extends PersonOnServer {
  /** If given, kept sessions of an earlier person with this number are left out. */
  personCreated?: number;
}

/** One of a person's sessions. Times are in milliseconds since 1970. */
export interface SessionEntry {
  /** The hash of its connection id. */
  hash: string;
  software: ClientSoftware;
  created: number;
  lastUsed: number;
  /** Undefined if it is not connected. */
  sessionNo: number | undefined;
  /** Undefined if it is only in the data directory. */
  session: Session | undefined;
}

/** A session's public name. It is part of a hash, so the connection id does not follow from it. */
export function handleOf({ hash }: SessionEntry): string {
  return hash.slice(0, HANDLE_LENGTH);
}

function entryOf(session: Session): SessionEntry {
  return {
    hash: lookupHashOf(session.id),
    software: session.software,
    created: session.created,
    lastUsed: session.lastUsedTime,
    sessionNo: session.link.closed ? undefined : session.link.sessionNo,
    session,
  };
}

/** The sessions of each person who is logged in, or has a kept session. */
export class PersonSessions {
  readonly #kept: KeptSessions | undefined;
  readonly #sessions: ReadonlyMap<string, Session>;

  /** `sessions` are all that are in memory. */
  constructor(kept: KeptSessions | undefined, sessions: ReadonlyMap<string, Session>) {
    this.#kept = kept;
    this.#sessions = sessions;
  }

  /** Those that are in memory. */
  open({ server, persNo }: PersonOnServer): Session[] {
    if (persNo === 0) return [];
    return this.#sessions.values().filter((session) =>
      session.persNo === persNo && session.upstream.server.id === server
    ).toArray();
  }

  /** All of them, the latest used first. */
  list(owner: SessionOwner): SessionEntry[] {
    const isOwners = (personCreated: number | undefined): boolean =>
      owner.personCreated === undefined || personCreated === undefined ||
      personCreated === owner.personCreated;
    const entries = new Map<string, SessionEntry>();
    for (const record of this.#kept?.recordsOf(owner.server, owner.persNo) ?? []) {
      if (!isOwners(record.personCreated)) continue;
      entries.set(record.hash, {
        hash: record.hash,
        software: { name: record.clientName, version: record.clientVersion },
        created: record.created,
        lastUsed: record.lastUsed,
        sessionNo: undefined,
        session: undefined,
      });
    }
    for (const session of this.open(owner)) {
      if (!isOwners(session.persistence?.personCreated)) continue;
      const entry = entryOf(session);
      entries.set(entry.hash, entry);
    }
    return [...entries.values()].sort((a, b) => b.lastUsed - a.lastUsed);
  }

  /** Ends these for good, at once. `endingsStored` says when the disk has that. */
  end(entries: readonly SessionEntry[], reason: string): void {
    this.#kept?.erase(entries.map(({ hash }) => hash));
    for (const { session } of entries) session?.dismiss(reason);
  }

  /** Ends all of a person's sessions but `spared`, kept or not, as `end` does. */
  endAll(owner: SessionOwner, reason: string, spared?: { id: string }): void {
    this.#kept?.endUnlabelled(owner.server, owner.persNo);
    this.end(
      this.list(owner).filter(({ session }) => !spared || session?.id !== spared.id),
      reason,
    );
    // The server may have accepted a login whose reply is still on its way.
    for (const session of this.#sessions.values()) {
      const isLoggingIn = session.link.loggingInAs === owner.persNo &&
        session.upstream.server.id === owner.server;
      if (isLoggingIn && session.id !== spared?.id) session.dismiss(reason);
    }
  }

  /** Ends the kept sessions that a person has too many of, but never `newest`. */
  endSurplus(owner: SessionOwner, newest: Session): void {
    const others = this.list(owner)
      .filter(({ session }) => session !== newest && (!session || session.persistence?.isKept));
    this.end(
      others.slice(MAX_KEPT_FOR_A_PERSON - 1),
      `The person has ${MAX_KEPT_FOR_A_PERSON} kept sessions that were used more recently.`,
    );
  }

  /** Resolves when no session that has been ended can come back. Rejects with `disk-failed`. */
  async endingsStored(): Promise<void> {
    await this.#kept?.erasuresStored();
  }
}
