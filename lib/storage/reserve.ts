import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";

/** SQLite's log grows to 4 MiB, and all of it may have to be copied into the database. */
const SIZE = 5 * 1024 * 1024;

const CHUNK_SIZE = 64 * 1024;

/** A file that holds on to some room, since on a full disk even a deletion from SQLite needs it. */
export class Reserve {
  readonly #path: string;

  constructor(folder: string) {
    this.#path = `${folder}/reserve`;
  }

  /** Runs `work`. If that throws, it frees the room and runs it once more. */
  spend<T>(work: () => T): T {
    try {
      return work();
    } catch {
      rmSync(this.#path, { force: true });
      return work();
    }
  }

  /** As `spend`, and then takes the room again. */
  use<T>(work: () => T): T {
    try {
      return this.spend(work);
    } finally {
      this.fill();
    }
  }

  /** Takes the room, or as much of it as there is. */
  fill(): void {
    try {
      using file = Deno.openSync(this.#path, { create: true, append: true, mode: 0o600 });
      // `file.statSync` would need permission for the path with its symbolic links resolved.
      let size = file.seekSync(0, Deno.SeekMode.End);
      // Zeros would take no room on a file system that compresses.
      while (size < SIZE) size += file.writeSync(randomBytes(CHUNK_SIZE));
    } catch (error) {
      // On a full disk, a later call takes the rest. No later call has more permissions.
      if (error instanceof Deno.errors.NotCapable) throw error;
    }
  }
}
