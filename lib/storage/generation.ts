// Notices that `sessions.db` has been put back from a backup, which would revive ended sessions.

import type { DatabaseSync } from "node:sqlite";

const PREFIX = "generation-";

/**
 * What a database is at the start. One that is "outdated" may lack erasures. One that is "copied"
 * is from a gateway that had stopped, so it was either moved or restored.
 */
export type Provenance = "original" | "copied" | "outdated";

interface Row {
  generation: number;
  file_created: number | null;
  is_in_use: number;
}

/**
 * A count of erasures, kept both in the database and in the name of an empty file. A backup that is
 * unpacked over the directory leaves the file with the higher number in place. A copy of the whole
 * directory gives that file a new creation time.
 */
export class Generation {
  readonly #folder: string;
  readonly #database: DatabaseSync;
  /** The numbers of the files, the highest last. Only a restored backup leaves more than one. */
  #files: number[];

  constructor(folder: string, database: DatabaseSync) {
    this.#folder = folder;
    this.#database = database;
    this.#files = [...Deno.readDirSync(folder)]
      .filter(({ name }) => name.startsWith(PREFIX))
      .map(({ name }) => Number(name.slice(PREFIX.length)))
      .filter(Number.isSafeInteger)
      .sort((a, b) => a - b);
  }

  /** The count in the database. */
  get stored(): number {
    return this.#row().generation;
  }

  provenance(): Provenance {
    const { generation, file_created, is_in_use } = this.#row();
    if (this.#published > generation) return "outdated";
    if (file_created === null || file_created === this.#fileCreated()) return "original";
    return is_in_use ? "outdated" : "copied";
  }

  /** Notes that a gateway uses the database here, from now on. */
  begin(): void {
    if (this.#files.length === 0) {
      Deno.writeFileSync(this.#pathOf(this.stored), new Uint8Array(), { mode: 0o600 });
      this.#files = [this.stored];
    }
    for (const older of this.#files.splice(0, this.#files.length - 1)) {
      Deno.removeSync(this.#pathOf(older));
    }
    this.#database.prepare("UPDATE directory SET file_created = ?, is_in_use = 1")
      .run(this.#fileCreated());
  }

  end(): void {
    this.#database.exec("UPDATE directory SET is_in_use = 0");
  }

  /** Counts an erasure in the database. It belongs in the erasure's transaction. */
  increase(): void {
    this.#database.prepare("UPDATE directory SET generation = max(generation, ?) + 1")
      .run(this.#published);
  }

  /** Renames the file. The database must have this count on the disk, or a crash would outdate it. */
  publish(generation: number): void {
    if (this.#files.length === 0 || generation <= this.#published) return;
    Deno.renameSync(this.#pathOf(this.#published), this.#pathOf(generation));
    this.#files = this.#files.with(-1, generation);
  }

  /** Makes the database outdated until its next erasure. That needs neither room nor an inode. */
  outdate(): void {
    if (this.#files.length === 0) throw new Error("There is no generation file.");
    this.publish(this.stored + 1);
  }

  get #published(): number {
    return this.#files.at(-1) ?? 0;
  }

  /** Null if there is no file, or the file system keeps no such time. */
  #fileCreated(): number | null {
    if (this.#files.length === 0) return null;
    return Deno.statSync(this.#pathOf(this.#published)).birthtime?.getTime() ?? null;
  }

  #pathOf(generation: number): string {
    return `${this.#folder}/${PREFIX}${generation}`;
  }

  #row(): Row {
    return this.#database.prepare("SELECT * FROM directory").get() as unknown as Row;
  }
}
