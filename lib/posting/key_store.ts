import type { StatementSync } from "node:sqlite";
import { GatewayError } from "../api/errors.ts";
import type { Log } from "../observe/log.ts";
import { lookupHashOf, Seal } from "../storage/seal.ts";
import { SideDatabase } from "../storage/side_database.ts";
import { cannotTell, type StoredText } from "./find_posted.ts";
import type { Key, KeyRecord } from "./key.ts";

// A row is found by, and sealed under, its person and key. `claim` and `stored_by` name its signed
// text. The row of an anonymous post whose key could be guessed also takes `#runSecret` to find and
// open. After a restart only its `impersonal` and `run` are of use, to show that the key was used.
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

/** On the disk, expiry is rounded up to this, so that it does not show when a text was posted. */
const HOUR_MS = 3600 * 1000;

/** How long a key belongs to its person, from its latest write. */
const LIFETIME_MS = 24 * HOUR_MS;

/** Without a data directory, this is room for about 20,000 keys. */
const MAX_MEMORY_BYTES = 32 * 1024 * 1024;

const SEAL_CONTEXT = "key";

/** Every person's keys, in the data directory's `keys.db`, or in memory if there is no directory. */
export class KeyStore extends SideDatabase {
  /** Never stored, so that nobody can work out whose a row is that was named with it. */
  readonly #runSecret = crypto.randomUUID();
  readonly #run = lookupHashOf(this.#runSecret);
  readonly #log: Log;
  readonly #statements = new Map<string, StatementSync>();
  /** Set only in memory, where rows also name their owners. */
  readonly #maxBytes: number | undefined;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string | undefined, log: Log, maxBytes: number = MAX_MEMORY_BYTES) {
    super(folder, "keys.db", MIGRATIONS);
    this.#log = log;
    this.#maxBytes = folder ? undefined : maxBytes;
    if (!folder) {
      this.sql.exec(`ALTER TABLE keys ADD owner TEXT;
 CREATE INDEX keys_by_owner ON keys (owner, length(sealed))`);
    }
  }

  /** Throws `cannotTell` if the key has been used, but no record says how. */
  get(key: Key): KeyRecord | undefined {
    const now = Date.now();
    for (const secret of [key.secret, this.#runSecret + key.secret]) {
      const row = this.#prepare("SELECT sealed FROM keys WHERE hash = ? AND expires > ?")
        .get(lookupHashOf(secret), now);
      try {
        if (row) return new Seal(secret).open(SEAL_CONTEXT, row.sealed as Uint8Array) as KeyRecord;
      } catch {
        throw cannotTell();
      }
    }
    // A row from this run is someone else's, since the person's own was looked for above.
    const isUsed = key.impersonalName &&
      this.#prepare("SELECT 1 FROM keys WHERE impersonal = ? AND run != ? AND expires > ?")
        .get(lookupHashOf(key.impersonalName), this.#run, now);
    if (isUsed) throw cannotTell();
  }

  /** Notes a write that is about to be sent. Throws unless a restart would remember it. */
  async begin(key: Key, record: KeyRecord): Promise<void> {
    try {
      this.#set(key, record);
      await this.sync();
    } catch (error) {
      this.#report(error);
      this.free(key);
      throw new GatewayError("key-not-stored");
    }
  }

  /** Notes how a write went. If the disk fails, a retry finds that out from what `begin` wrote. */
  update(key: Key, record: KeyRecord): void {
    try {
      this.#set(key, record);
    } catch (error) {
      this.#report(error);
    }
  }

  /** Notes that a key stands for nothing. */
  free({ secret }: Key): void {
    try {
      this.#prepare("DELETE FROM keys WHERE hash IN (?, ?)")
        .run(lookupHashOf(secret), lookupHashOf(this.#runSecret + secret));
    } catch (error) {
      this.#report(error);
    }
  }

  /** Whether one of this person's keys stands for the text that had this number at this time. */
  isClaimed(owner: string, text: StoredText): boolean {
    return this.#prepare("SELECT 1 FROM keys WHERE claim = ? AND stored_by >= ?")
      .get(claimHashOf(owner, text), text.storedBy) !== undefined;
  }

  #set({ owner, secret: given, impersonalName }: Key, record: KeyRecord): void {
    const now = Date.now();
    const step = this.#maxBytes ? 1 : HOUR_MS;
    const secret = impersonalName ? this.#runSecret + given : given;
    const hash = lookupHashOf(secret);
    // A claim on an anonymous text would name its author.
    const claim = "textNo" in record && record.content.author !== 0 ? record : undefined;
    this.#prepare("DELETE FROM keys WHERE expires <= ?").run(now);
    this.#prepare(
      `REPLACE INTO keys (hash, expires, sealed, claim, stored_by, impersonal, run)
       VALUES (?, ?, ?, ?, ?, ?, ?)`,
    ).run(
      hash,
      Math.ceil((now + LIFETIME_MS) / step) * step,
      new Seal(secret).seal(SEAL_CONTEXT, record),
      ...claim ? [claimHashOf(owner, claim), claim.storedBy] : [null, null],
      ...impersonalName ? [lookupHashOf(impersonalName), this.#run] : [null, null],
    );
    if (!this.#maxBytes) return;
    this.#prepare("UPDATE keys SET owner = ? WHERE hash = ?").run(owner, hash);
    this.#shrinkTo(this.#maxBytes);
  }

  /** The person who holds the most loses their oldest tenth, so that the count is seldom made. */
  #shrinkTo(maxBytes: number): void {
    const size = this.#prepare(`SELECT (page_count - freelist_count) * page_size AS bytes
      FROM pragma_page_count, pragma_freelist_count, pragma_page_size`);
    while (Number(size.get()!.bytes) > maxBytes) {
      this.sql.exec(`WITH largest AS (SELECT owner, count(*) AS held FROM keys
          GROUP BY owner ORDER BY sum(length(sealed)) DESC LIMIT 1)
        DELETE FROM keys WHERE rowid IN (SELECT keys.rowid FROM keys JOIN largest USING (owner)
          ORDER BY keys.rowid LIMIT (SELECT held / 10 + 1 FROM largest))`);
    }
  }

  /** A statement's memory is freed only by the garbage collector, so each is made once. */
  #prepare(sql: string): StatementSync {
    return this.#statements.getOrInsertComputed(sql, () => this.sql.prepare(sql));
  }

  #report(error: unknown): void {
    this.#log.addLasting("cannot-store-keys", { reason: (error as Error).message });
  }
}

function claimHashOf(owner: string, { textNo }: StoredText): string {
  return lookupHashOf(`${owner} ${textNo}`);
}
