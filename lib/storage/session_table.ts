import type { DatabaseSync, StatementSync } from "node:sqlite";
import { ConfigError, systemReason } from "../config/errors.ts";
import { syncToDisk } from "../util/files.ts";
import { Erasures, PERSON_KEY } from "./erasures.ts";
import { Generation, type Provenance } from "./generation.ts";
import { Reserve } from "./reserve.ts";
import { lookupHashOf } from "./seal.ts";
import { inTransaction, openSessionDatabase, sessionsFileIn } from "./session_schema.ts";

/** What is not sealed of a record, so that its person can list it and end it without its secret. */
export interface RecordLabel {
  server: string;
  persNo: number;
  /** When the person was created. It tells them from one with that number in another database. */
  personCreated: number;
  clientName: string;
  clientVersion: string;
}

/** When a record's session was opened and last used, in milliseconds since 1970. */
export interface RecordTimes {
  created: number;
  lastUsed: number;
  /** In seconds, if its client asked for a shorter life than usual. */
  idleTimeout?: number | null;
}

/** A record as it is found by its person. */
export interface LabelledRecord extends RecordLabel, RecordTimes {
  hash: string;
}

/** What to write of one record. */
export interface RecordChange {
  hash: string;
  /** Given for a new record. */
  times: RecordTimes | undefined;
  label: RecordLabel | undefined;
  /** A part with no bytes is deleted. */
  parts: [name: string, sealed: Uint8Array | undefined][];
}

/** The query behind `recordsOf`. */
export const RECORDS_OF_PERSON = `
  SELECT hash, created, last_used AS lastUsed, idle_timeout AS idleTimeout,
    server, pers_no AS persNo,
    person_created AS personCreated, client_name AS clientName, client_version AS clientVersion
  FROM records WHERE server = ? AND pers_no = ?`;

const STATEMENTS = {
  find: `SELECT created, last_used AS lastUsed, idle_timeout AS idleTimeout,
    server IS NOT NULL AS isLabelled FROM records WHERE hash = ?`,
  recordsOf: RECORDS_OF_PERSON,
  parts: "SELECT name, sealed FROM parts WHERE hash = ?",
  count: "SELECT count(*) AS count FROM records",
  anyUnlabelled: "SELECT 1 FROM records WHERE server IS NULL LIMIT 1",
  isEnded: "SELECT 1 FROM ended_persons WHERE key = ?",
  add: "INSERT INTO records (hash, created, last_used, idle_timeout) VALUES (?, ?, ?, ?)",
  delete: "DELETE FROM records WHERE hash = ?",
  label: `UPDATE records SET server = :server, pers_no = :persNo, person_created = :personCreated,
    client_name = :clientName, client_version = :clientVersion WHERE hash = :hash`,
  putPart: "INSERT OR REPLACE INTO parts SELECT hash, ?, ? FROM records WHERE hash = ?",
  deletePart: "DELETE FROM parts WHERE hash = ? AND name = ?",
  touch: "UPDATE records SET last_used = ? WHERE hash = ?",
  expire: `DELETE FROM records
    WHERE last_used + 1000 * min(:lifetime, coalesce(idle_timeout, :lifetime)) < :time RETURNING hash`,
};

function keyOfPerson(server: string, persNo: number): string {
  return PERSON_KEY + lookupHashOf(`${server} ${persNo}`);
}

/** The records in the data directory's `sessions.db`. Each has a label, and named, sealed parts. */
export class SessionTable {
  /** What the database was found to be. If "outdated", all of its records have been erased. */
  readonly provenance: Provenance;
  readonly #folder: string;
  readonly #database: DatabaseSync;
  readonly #sql: Record<keyof typeof STATEMENTS, StatementSync>;
  readonly #reserve: Reserve;
  readonly #generation: Generation;
  readonly #erasures: Erasures;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string) {
    this.#folder = folder;
    this.#reserve = new Reserve(folder);
    let database: DatabaseSync | undefined;
    try {
      database = this.#reserve.spend(() => openSessionDatabase(folder));
      this.#database = database;
      const prepared = Object.entries(STATEMENTS)
        .map(([name, text]) => [name, this.#database.prepare(text)]);
      this.#sql = Object.fromEntries(prepared);
      this.#generation = new Generation(folder, database);
      this.#erasures = new Erasures(folder, database, this.#generation, this.#reserve);
      this.provenance = this.#generation.provenance();
      this.#reserve.use(() => this.#begin());
    } catch (error) {
      database?.close();
      throw new ConfigError(`Cannot use ${sessionsFileIn(folder)}: ${systemReason(error)}.`);
    }
  }

  get size(): number {
    return Number(this.#sql.count.get()!.count);
  }

  /** One look-up in an index. */
  find(hash: string): RecordTimes & { isLabelled: 0 | 1 } | undefined {
    return this.#erasures.isPending(hash) ? undefined : this.#sql.find.get(hash) as never;
  }

  /** A person's labelled records. One look-up in an index. */
  recordsOf(server: string, persNo: number): LabelledRecord[] {
    const records = this.#sql.recordsOf.all(server, persNo) as unknown as LabelledRecord[];
    return records.filter(({ hash }) => !this.#erasures.isPending(hash));
  }

  parts(hash: string): { name: string; sealed: Uint8Array }[] {
    return this.#sql.parts.all(hash) as { name: string; sealed: Uint8Array }[];
  }

  /** Makes all of the changes, or throws and makes none. */
  write(changes: readonly RecordChange[]): void {
    // A new record may have the hash of one whose erasure would then take it too.
    if (this.#erasures.areUnfinished && changes.some(({ times }) => times)) this.#erasures.finish();
    inTransaction(this.#database, () => {
      for (const { hash, times, label, parts } of changes) {
        if (times) {
          this.#sql.delete.run(hash);
          this.#sql.add.run(hash, times.created, times.lastUsed, times.idleTimeout ?? null);
        }
        if (label) this.#sql.label.run({ hash, ...label });
        for (const [name, sealed] of parts) {
          if (sealed) this.#sql.putPart.run(name, sealed, hash);
          else this.#sql.deletePart.run(hash, name);
        }
      }
    });
  }

  /** Sets when these records were last used. */
  touch(uses: readonly [hash: string, time: number][]): void {
    inTransaction(this.#database, () => {
      for (const [hash, time] of uses) this.#sql.touch.run(time, hash);
    });
  }

  /** Takes effect at once. Throws if nothing on the disk says so. */
  erase(hashes: readonly string[]): void {
    this.#erasures.add(hashes);
  }

  /** Whether some records of format 1 have not been used since they were migrated. */
  get hasUnlabelled(): boolean {
    return this.#sql.anyUnlabelled.get() !== undefined;
  }

  /** Has a person's unlabelled records refused from now on. Throws as `erase` does. */
  endUnlabelled(server: string, persNo: number): void {
    this.#erasures.add([keyOfPerson(server, persNo)]);
  }

  hasEndedUnlabelled(server: string, persNo: number): boolean {
    const key = keyOfPerson(server, persNo);
    return this.#erasures.isPending(key) || this.#sql.isEnded.get(key) !== undefined;
  }

  /** Erases the records that expired before `time`, and gives their hashes. `lifetime` is in seconds. */
  expire(time: number, lifetime: number): string[] {
    const hashes = this.#sql.expire.all({ time, lifetime }).map(({ hash }) => hash as string);
    if (hashes.length > 0) this.#erasures.noteDeletion();
    return hashes;
  }

  /** Overwrites what has been erased. Throws if the disk does not allow that yet. */
  finishErasures(): void {
    this.#erasures.finish();
  }

  /** Sets room aside for erasing on a full disk. */
  fillReserve(): void {
    this.#reserve.fill();
  }

  /** Resolves when all that has been written or erased is on the disk itself. */
  async sync(): Promise<void> {
    const generation = this.#generation.stored;
    const { areUnfinished } = this.#erasures;
    await syncToDisk(`${sessionsFileIn(this.#folder)}-wal`);
    if (areUnfinished) await syncToDisk(this.#folder);
    this.#generation.publish(generation);
  }

  close(): void {
    try {
      this.#erasures.finish();
      this.#reserve.use(() => this.#generation.end());
    } finally {
      this.#database.close();
    }
  }

  #begin(): void {
    inTransaction(this.#database, () => {
      if (this.provenance === "outdated") {
        this.#database.exec("DELETE FROM records");
        this.#generation.increase();
      }
      if (!this.hasUnlabelled) this.#database.exec("DELETE FROM ended_persons");
      this.#generation.begin();
    });
  }
}
