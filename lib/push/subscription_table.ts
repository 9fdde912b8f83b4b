import type { PushSubscriptionBody } from "../api/push_fields.ts";
import { Reserve } from "../storage/reserve.ts";
import { lookupHashOf, type Seal } from "../storage/seal.ts";
import { SideDatabase } from "../storage/side_database.ts";
import type { StoredNews } from "./news.ts";

const MIGRATIONS = ["CREATE TABLE subscriptions (hash TEXT PRIMARY KEY, sealed BLOB NOT NULL)"];

/** Stored as JSON, so a new field must be optional, and any other change needs a migration. */
export interface Subscription extends PushSubscriptionBody, StoredNews {
  /** The secret that brings the session back without its client. */
  connectionId: string;
  persNo: number;
  /** Whom a push service can turn to: a URL or a mail address. */
  contact: string;
}

/** The data directory's `push.db`, sealed under the key file. A row has its session's hash. */
export class SubscriptionTable extends SideDatabase {
  readonly #seal: Seal;
  readonly #reserve: Reserve;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string, seal: Seal) {
    super(folder, "push.db", MIGRATIONS);
    this.#seal = seal;
    this.#reserve = new Reserve(folder);
    // Opening may have spent it, and this is the last database to be opened.
    this.#reserve.fill();
  }

  /** Every row by its hash. One that is damaged, or sealed under another key, is `undefined`. */
  all(): Map<string, Subscription | undefined> {
    const rows = this.sql.prepare("SELECT hash, sealed FROM subscriptions").all();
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
    this.sql.prepare("REPLACE INTO subscriptions VALUES (?, ?)")
      .run(hash, this.#seal.seal(hash, subscription));
  }

  /** When it returns, the rows are gone from the disk, and from SQLite's log too. */
  delete(hashes: string[]): void {
    const deletion = this.sql
      .prepare("DELETE FROM subscriptions WHERE hash IN (SELECT value FROM json_each(?))");
    let changes = 0;
    this.#reserve.use(() => {
      changes += Number(deletion.run(JSON.stringify(hashes)).changes);
      if (changes > 0) this.sql.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    });
  }
}
