import type { DatabaseSync } from "node:sqlite";
import type { PushSubscriptionBody } from "../api/push_fields.ts";
import { ConfigError, systemReason } from "../config/errors.ts";
import { openDatabase, syncDatabase } from "../storage/database.ts";
import { lookupHashOf, type Seal } from "../storage/seal.ts";

const MIGRATIONS = ["CREATE TABLE subscriptions (hash TEXT PRIMARY KEY, sealed BLOB NOT NULL)"];

/** Stored as JSON, so a change here needs a migration. */
export interface Subscription extends PushSubscriptionBody {
  /** The secret that brings the session back without its client. */
  connectionId: string;
  persNo: number;
  /** Whom a push service can turn to: a URL or a mail address. */
  contact: string;
  /** The local number in the person's letterbox up to which letters have been dealt with. */
  lastLetter: number;
}

/** The data directory's `push.db`, sealed under the key file. A row has its session's hash. */
export class SubscriptionTable {
  readonly #file: string;
  readonly #database: DatabaseSync;
  readonly #seal: Seal;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string, seal: Seal) {
    this.#file = `${folder}/push.db`;
    this.#seal = seal;
    try {
      this.#database = openDatabase(this.#file, MIGRATIONS);
      this.#database.exec("PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON");
    } catch (error) {
      throw new ConfigError(`Cannot use ${this.#file}: ${systemReason(error)}.`);
    }
  }

  /** Every row by its hash. One that is damaged, or sealed under another key, is `undefined`. */
  all(): Map<string, Subscription | undefined> {
    const rows = this.#database.prepare("SELECT hash, sealed FROM subscriptions").all();
    return new Map(
      (rows as { hash: string; sealed: Uint8Array }[]).map(({ hash, sealed }) => {
        try {
          return [hash, this.#seal.open(hash, sealed) as Subscription];
        } catch {
          return [hash, undefined];
        }
      }),
    );
  }

  set(subscription: Subscription): void {
    const hash = lookupHashOf(subscription.connectionId);
    this.#database.prepare("REPLACE INTO subscriptions VALUES (?, ?)")
      .run(hash, this.#seal.seal(hash, subscription));
  }

  /** When it returns, the rows are gone from the disk, and from SQLite's log too. */
  delete(hashes: string[]): void {
    const { changes } = this.#database
      .prepare("DELETE FROM subscriptions WHERE hash IN (SELECT value FROM json_each(?))")
      .run(JSON.stringify(hashes));
    if (changes > 0) this.#database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
  }

  /** Resolves when all that has been written is on the disk itself. */
  sync(): Promise<void> {
    return syncDatabase(this.#file);
  }

  close(): void {
    if (this.#database.isOpen) this.#database.close();
  }
}
