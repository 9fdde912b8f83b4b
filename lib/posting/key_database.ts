import { lookupHashOf, Seal } from "../storage/seal.ts";
import { SideDatabase } from "../storage/side_database.ts";
import { cannotTell, type StoredText } from "./find_posted.ts";
import { claimOf, type Key, KEY_LIFETIME_MS, type KeyRecord } from "./key.ts";

// A row is found by, and sealed under, its person and key. `claim` and `stored_by` name its signed
// text. The row of an anonymous post whose key could be guessed has only `impersonal` and `run`.
const MIGRATIONS = [
  `CREATE TABLE keys (
     hash TEXT PRIMARY KEY,
     expires INTEGER NOT NULL,
     sealed BLOB,
     claim TEXT,
     stored_by INTEGER,
     impersonal TEXT,
     run TEXT
   );
   CREATE INDEX keys_by_expiry ON keys (expires);
   CREATE INDEX keys_by_claim ON keys (claim) WHERE claim IS NOT NULL;
   CREATE INDEX keys_by_impersonal ON keys (impersonal) WHERE impersonal IS NOT NULL`,
];

/** Expiry is rounded up to this, so that it does not show when an anonymous text was posted. */
const HOUR_MS = 3600 * 1000;

const SEAL_CONTEXT = "key";

/** The keys in the data directory's `keys.db`. A write throws if the disk does not take it. */
export class KeyDatabase extends SideDatabase {
  /** Never stored, so that nobody can work out whose a row is that was named with it. */
  readonly #runSecret = crypto.randomUUID();
  readonly #run = lookupHashOf(this.#runSecret);

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string) {
    super(folder, "keys.db", MIGRATIONS);
  }

  /** Throws a `ConflictError` if the key has been used, but the disk cannot say how. */
  get(key: Key): KeyRecord | undefined {
    const now = Date.now();
    const row = this.sql.prepare("SELECT sealed FROM keys WHERE hash = ? AND expires > ?")
      .get(lookupHashOf(key.secret), now);
    if (row) {
      try {
        return new Seal(key.secret).open(SEAL_CONTEXT, row.sealed as Uint8Array) as KeyRecord;
      } catch {
        throw cannotTell();
      }
    }
    // A row from this run is someone else's, since the person's own would be in memory.
    const isUsed = key.impersonalName && this.sql
      .prepare("SELECT 1 FROM keys WHERE impersonal = ? AND run != ? AND expires > ?")
      .get(lookupHashOf(key.impersonalName), this.#run, now);
    if (isUsed) throw cannotTell();
  }

  /** What is written survives the process at once, and the machine after `sync`. */
  set(key: Key, record: KeyRecord): void {
    const now = Date.now();
    const expires = Math.ceil((now + KEY_LIFETIME_MS) / HOUR_MS) * HOUR_MS;
    this.sql.prepare("DELETE FROM keys WHERE expires <= ?").run(now);
    if (key.impersonalName) {
      this.sql
        .prepare("REPLACE INTO keys (hash, expires, impersonal, run) VALUES (?, ?, ?, ?)")
        .run(this.#impersonalHashOf(key), expires, lookupHashOf(key.impersonalName), this.#run);
      return;
    }
    const claim = claimOf(record);
    this.sql
      .prepare("REPLACE INTO keys (hash, expires, sealed, claim, stored_by) VALUES (?, ?, ?, ?, ?)")
      .run(
        lookupHashOf(key.secret),
        expires,
        new Seal(key.secret).seal(SEAL_CONTEXT, record),
        claim ? claimHashOf(key.owner, claim) : null,
        claim?.storedBy ?? null,
      );
  }

  delete(key: Key): void {
    this.sql.prepare("DELETE FROM keys WHERE hash IN (?, ?)")
      .run(lookupHashOf(key.secret), this.#impersonalHashOf(key));
  }

  /** Whether one of this person's keys stands for the text that had this number at this time. */
  isClaimed(owner: string, text: StoredText): boolean {
    return this.sql.prepare("SELECT 1 FROM keys WHERE claim = ? AND stored_by >= ?")
      .get(claimHashOf(owner, text), text.storedBy) !== undefined;
  }

  #impersonalHashOf({ secret }: Key): string {
    return lookupHashOf(this.#runSecret + secret);
  }
}

function claimHashOf(owner: string, { textNo }: StoredText): string {
  return lookupHashOf(`${owner} ${textNo}`);
}
