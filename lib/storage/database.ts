import { DatabaseSync } from "node:sqlite";

/** A database was written by a later release, whose format this one does not know. */
export class NewerFormatError extends Error {
  override readonly name = "NewerFormatError";

  constructor(found: number, known: number) {
    super(`it has format ${found}, from a newer version, and this one knows up to ${known}`);
  }
}

/**
 * Opens a SQLite database for its owner alone, in WAL mode, and brings it up to date. Migration n
 * takes format n - 1 to format n, so a released one is never changed.
 */
export function openDatabase(file: string, migrations: readonly string[]): DatabaseSync {
  // SQLite gives its other files the mode of this one.
  Deno.openSync(file, { create: true, write: true, mode: 0o600 }).close();
  const database = new DatabaseSync(file);
  try {
    const format = Number(database.prepare("PRAGMA user_version").get()!.user_version);
    if (format > migrations.length) throw new NewerFormatError(format, migrations.length);
    database.exec("PRAGMA journal_mode = WAL");
    for (let done = format; done < migrations.length; done++) {
      database.exec(`BEGIN; ${migrations[done]}; PRAGMA user_version = ${done + 1}; COMMIT`);
    }
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}
