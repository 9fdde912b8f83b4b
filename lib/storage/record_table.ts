import { rmSync } from "node:fs";
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { ConfigError, systemReason } from "../config/errors.ts";
import { openDatabase } from "./database.ts";

const MIGRATIONS = [
  `CREATE TABLE records (hash TEXT PRIMARY KEY, last_used INTEGER NOT NULL) WITHOUT ROWID;
   CREATE TABLE parts (
     hash TEXT NOT NULL REFERENCES records ON DELETE CASCADE,
     name TEXT NOT NULL,
     sealed BLOB NOT NULL,
     PRIMARY KEY (hash, name)
   )`,
];

const STATEMENTS = {
  lastUsed: "SELECT last_used FROM records WHERE hash = ?",
  parts: "SELECT name, sealed FROM parts WHERE hash = ?",
  count: "SELECT count(*) AS count FROM records",
  add: "INSERT INTO records VALUES (?, ?)",
  put: "INSERT OR REPLACE INTO parts VALUES (?, ?, ?)",
  touch: "UPDATE records SET last_used = ? WHERE hash = ?",
  erase: "DELETE FROM records WHERE hash = ?",
  expire: "DELETE FROM records WHERE last_used < ?",
};

/** An empty file of this name and a hash marks a record that is erased, but still in the database. */
const MARKER = "erased-";

/** Records of named, sealed parts, in the data directory's `sessions.db`. Times are `Date.now()`'s. */
export class RecordTable {
  readonly #folder: string;
  readonly #database: DatabaseSync;
  readonly #sql: Record<keyof typeof STATEMENTS, StatementSync>;
  readonly #marked = new Set<string>();
  #hasErased = false;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string) {
    this.#folder = folder;
    try {
      const database = this.#database = openDatabase(`${folder}/sessions.db`, MIGRATIONS);
      // A commit survives the process at once. `sync` makes it survive the machine, off this thread.
      database.exec(
        "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON; PRAGMA foreign_keys = ON",
      );
      const prepared = Object.entries(STATEMENTS).map((
        [name, text],
      ) => [name, database.prepare(text)]);
      this.#sql = Object.fromEntries(prepared);
      for (const { name } of Deno.readDirSync(folder)) {
        if (name.startsWith(MARKER)) this.#marked.add(name.slice(MARKER.length));
      }
    } catch (error) {
      throw new ConfigError(`Cannot use ${folder}/sessions.db: ${systemReason(error)}.`);
    }
  }

  get size(): number {
    return Number(this.#sql.count.get()!.count);
  }

  /** When a record was last used, or `undefined` if there is none. One look-up in an index. */
  lastUsed(hash: string): number | undefined {
    return this.#marked.has(hash)
      ? undefined
      : this.#sql.lastUsed.get(hash)?.last_used as number | undefined;
  }

  parts(hash: string): { name: string; sealed: Uint8Array }[] {
    return this.#sql.parts.all(hash) as { name: string; sealed: Uint8Array }[];
  }

  /** Starts a record with no parts, in place of any earlier one. */
  add(hash: string, now: number): void {
    this.#delete(hash);
    this.#sql.add.run(hash, now);
  }

  put(hash: string, name: string, sealed: Uint8Array): void {
    this.#sql.put.run(hash, name, sealed);
  }

  /** Sets when these records were last used. */
  touch(uses: [hash: string, time: number][]): void {
    this.#database.exec("BEGIN");
    try {
      for (const [hash, time] of uses) this.#sql.touch.run(time, hash);
      this.#database.exec("COMMIT");
    } finally {
      if (this.#database.isTransaction) this.#database.exec("ROLLBACK");
    }
  }

  /** Works on a full disk too, where even a deletion needs room but an empty file does not. */
  erase(hash: string): void {
    try {
      this.#delete(hash);
    } catch {
      this.#marked.add(hash);
      Deno.writeFileSync(`${this.#folder}/${MARKER}${hash}`, new Uint8Array(), { mode: 0o600 });
    }
  }

  /** Erases the records that were last used before this time. */
  expire(time: number): void {
    if (this.#sql.expire.run(time).changes > 0) this.#hasErased = true;
  }

  /** Finishes erasing: until now, old copies of what was erased remain in SQLite's log. */
  scrub(): void {
    for (const hash of this.#marked) this.#delete(hash);
    if (this.#hasErased) this.#database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    this.#hasErased = false;
  }

  /** Resolves when all that has been written is on the disk itself. */
  async sync(): Promise<void> {
    for (
      const path of [
        `${this.#folder}/sessions.db-wal`,
        ...this.#marked.size > 0 ? [this.#folder] : [],
      ]
    ) {
      const file = await Deno.open(path);
      await file.sync().finally(() => file.close());
    }
  }

  close(): void {
    this.#database.close();
  }

  #delete(hash: string): void {
    if (this.#sql.erase.run(hash).changes > 0) this.#hasErased = true;
    if (!this.#marked.has(hash)) return;
    rmSync(`${this.#folder}/${MARKER}${hash}`, { force: true });
    this.#marked.delete(hash);
  }
}
