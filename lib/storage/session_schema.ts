import type { DatabaseSync } from "node:sqlite";
import { openDatabase } from "./database.ts";

const MIGRATIONS = [
  `CREATE TABLE records (hash TEXT PRIMARY KEY, last_used INTEGER NOT NULL) WITHOUT ROWID;
   CREATE TABLE parts (
     hash TEXT NOT NULL REFERENCES records ON DELETE CASCADE,
     name TEXT NOT NULL,
     sealed BLOB NOT NULL,
     PRIMARY KEY (hash, name)
   )`,
  // A record of format 1 has its person only under its seal, so its label is null until its next
  // use. Such a record is refused if its person is in `ended_persons`.
  `ALTER TABLE records ADD created INTEGER;
   ALTER TABLE records ADD server TEXT;
   ALTER TABLE records ADD pers_no INTEGER;
   ALTER TABLE records ADD person_created INTEGER;
   ALTER TABLE records ADD client_name TEXT;
   ALTER TABLE records ADD client_version TEXT;
   UPDATE records SET created = last_used;
   CREATE INDEX records_by_person ON records (server, pers_no);
   CREATE TABLE ended_persons (key TEXT PRIMARY KEY) WITHOUT ROWID;
   CREATE TABLE directory (
     generation INTEGER NOT NULL,
     file_created INTEGER,
     is_in_use INTEGER NOT NULL
   );
   INSERT INTO directory VALUES (0, NULL, 0)`,
  "ALTER TABLE records ADD idle_timeout INTEGER",
];

/** The path of the kept sessions' database. */
export function sessionsFileIn(folder: string): string {
  return `${folder}/sessions.db`;
}

/** Opens the kept sessions' database, in the newest format. */
export function openSessionDatabase(folder: string): DatabaseSync {
  // A commit survives the process at once. Syncing the log makes it survive the machine.
  const pragmas =
    "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON; PRAGMA foreign_keys = ON";
  const database = openDatabase(sessionsFileIn(folder), MIGRATIONS);
  database.exec(pragmas);
  return database;
}

/** Runs `work` in one transaction. */
export function inTransaction<T>(database: DatabaseSync, work: () => T): T {
  database.exec("BEGIN");
  try {
    const result = work();
    database.exec("COMMIT");
    return result;
  } finally {
    if (database.isTransaction) database.exec("ROLLBACK");
  }
}

/** Empties SQLite's log, which holds old copies of what was deleted, and waits for the disk. */
export function checkpoint(database: DatabaseSync): void {
  const { busy } = database.prepare("PRAGMA wal_checkpoint(TRUNCATE)").get()!;
  if (busy) throw new Error("Another program is reading sessions.db.");
}
