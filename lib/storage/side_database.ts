import { DatabaseSync } from "node:sqlite";
import { ConfigError, systemReason } from "../config/errors.ts";
import { syncToDisk } from "../util/files.ts";
import { openDatabase } from "./database.ts";
import { Reserve } from "./reserve.ts";

/** A small database of secrets, beside that of the kept sessions, or in memory if there is no folder. */
export class SideDatabase {
  /** A commit survives the process at once, and the machine after `sync`. */
  readonly sql: DatabaseSync;
  readonly #file: string | undefined;

  /** Throws a `ConfigError` if it cannot be used. Even opening it takes room, which a full disk lacks. */
  constructor(folder: string | undefined, name: string, migrations: readonly string[]) {
    this.#file = folder && `${folder}/${name}`;
    try {
      this.sql = folder
        ? new Reserve(folder).spend(() => openDatabase(this.#file!, migrations))
        : new DatabaseSync(":memory:");
      if (!folder) this.sql.exec(`PRAGMA temp_store = MEMORY; ${migrations.join(";")}`);
      this.sql.exec("PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON");
    } catch (error) {
      throw new ConfigError(`Cannot use ${this.#file}: ${systemReason(error)}.`);
    }
  }

  /** Resolves when all that has been committed is on the disk itself. */
  async sync(): Promise<void> {
    if (this.#file) await syncToDisk(`${this.#file}-wal`);
  }

  /** Safe to call again. */
  close(): void {
    if (this.sql.isOpen) this.sql.close();
  }
}
