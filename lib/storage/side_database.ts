import type { DatabaseSync } from "node:sqlite";
import { ConfigError, systemReason } from "../config/errors.ts";
import { openDatabase } from "./database.ts";
import { Reserve } from "./reserve.ts";

/** A small database of secrets in the data directory, beside that of the kept sessions. */
export class SideDatabase {
  /** A commit survives the process at once, and the machine after `sync`. */
  readonly sql: DatabaseSync;
  readonly #file: string;

  /** Throws a `ConfigError` if it cannot be used. Even opening it takes room, which a full disk lacks. */
  constructor(folder: string, name: string, migrations: readonly string[]) {
    this.#file = `${folder}/${name}`;
    try {
      this.sql = new Reserve(folder).spend(() => openDatabase(this.#file, migrations));
      this.sql.exec("PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON");
    } catch (error) {
      throw new ConfigError(`Cannot use ${this.#file}: ${systemReason(error)}.`);
    }
  }

  /** Resolves when all that has been committed is on the disk itself. */
  async sync(): Promise<void> {
    using log = await Deno.open(`${this.#file}-wal`);
    await log.sync();
  }

  /** Safe to call again. */
  close(): void {
    if (this.sql.isOpen) this.sql.close();
  }
}
