// Makes an erasure from `sessions.db` hold, also on a disk with no room and no inodes.

import { rmSync } from "node:fs";
import type { DatabaseSync } from "node:sqlite";
import type { Generation } from "./generation.ts";
import type { Reserve } from "./reserve.ts";
import { checkpoint, inTransaction } from "./session_schema.ts";

/** An empty file of this name and a key marks an erasure that the database does not have yet. */
const MARKER = "erased-";

/** A key is a record's hash, or starts with this and stands for a person's unlabelled records. */
export const PERSON_KEY = "person-";

/** The erasures from one database. Each takes effect at once, whatever the disk does. */
export class Erasures {
  /** The keys that the database does not have yet. */
  readonly #pending = new Set<string>();
  readonly #markers = new Set<string>();
  readonly #folder: string;
  readonly #database: DatabaseSync;
  readonly #generation: Generation;
  readonly #reserve: Reserve;
  /** True at the start, since the last run may have been killed before it had emptied the log. */
  #logHasOldCopies = true;

  constructor(folder: string, database: DatabaseSync, generation: Generation, reserve: Reserve) {
    this.#folder = folder;
    this.#database = database;
    this.#generation = generation;
    this.#reserve = reserve;
    for (const { name } of Deno.readDirSync(folder)) {
      if (!name.startsWith(MARKER)) continue;
      this.#pending.add(name.slice(MARKER.length));
      this.#markers.add(name.slice(MARKER.length));
    }
  }

  /** Whether some erasure is held only by the name of a file, or only in memory. */
  get areUnfinished(): boolean {
    return this.#pending.size + this.#markers.size > 0;
  }

  /** Whether this key is erased, though the database may say otherwise. */
  isPending(key: string): boolean {
    return this.#pending.has(key);
  }

  /** Erases, by the first way that the disk allows. Throws if it allows none. */
  add(keys: readonly string[]): void {
    for (const key of keys) this.#pending.add(key);
    let failure: unknown;
    for (const way of [this.#delete, this.finish, this.#mark, this.#outdate]) {
      try {
        return way.call(this);
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  }

  /** Notes that rows were deleted in some other way. */
  noteDeletion(): void {
    this.#logHasOldCopies = true;
  }

  /** Removes every trace of what has been erased. Throws if the disk does not allow that yet. */
  finish(): void {
    if (!this.#logHasOldCopies && !this.areUnfinished) return;
    this.#reserve.use(() => {
      this.#delete();
      checkpoint(this.#database);
    });
    this.#logHasOldCopies = false;
    this.#generation.publish(this.#generation.stored);
    for (const key of this.#markers) {
      rmSync(`${this.#folder}/${MARKER}${key}`, { force: true });
      this.#markers.delete(key);
    }
  }

  #delete(): void {
    if (this.#pending.size === 0) return;
    const deleteRecord = this.#database.prepare("DELETE FROM records WHERE hash = ?");
    const endPerson = this.#database.prepare("INSERT OR IGNORE INTO ended_persons VALUES (?)");
    inTransaction(this.#database, () => {
      for (const key of this.#pending) {
        (key.startsWith(PERSON_KEY) ? endPerson : deleteRecord).run(key);
      }
      this.#generation.increase();
    });
    this.#pending.clear();
    this.#logHasOldCopies = true;
  }

  /** An empty file needs an inode, but no room. */
  #mark(): void {
    for (const key of this.#pending.difference(this.#markers)) {
      Deno.writeFileSync(`${this.#folder}/${MARKER}${key}`, new Uint8Array(), { mode: 0o600 });
      this.#markers.add(key);
    }
  }

  /** If the gateway stops before the disk has room again, its next start ends all kept sessions. */
  #outdate(): void {
    this.#generation.outdate();
  }
}
