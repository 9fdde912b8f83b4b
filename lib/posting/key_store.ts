import type { Log } from "../observe/log.ts";
import { KeyNotStoredError } from "./errors.ts";
import type { StoredText } from "./find_posted.ts";
import type { Key, KeyRecord } from "./key.ts";
import { KeyDatabase } from "./key_database.ts";
import { KeyMemory } from "./key_memory.ts";

/** Every person's keys: in memory, and on the disk too if there is a data directory. */
export class KeyStore {
  readonly #memory = new KeyMemory();
  readonly #database: KeyDatabase | undefined;
  readonly #log: Log;

  constructor(folder: string | undefined, log: Log) {
    this.#database = folder ? new KeyDatabase(folder) : undefined;
    this.#log = log;
  }

  get(key: Key): KeyRecord | undefined {
    const record = this.#memory.get(key);
    return record === undefined ? this.#database?.get(key) : record ?? undefined;
  }

  /** Notes a write that is about to be sent. Throws unless a restart would remember it. */
  async begin(key: Key, record: KeyRecord): Promise<void> {
    try {
      this.#database?.set(key, record);
      await this.#database?.sync();
    } catch (error) {
      this.#report(error);
      this.free(key);
      throw new KeyNotStoredError();
    }
    this.#memory.set(key, record);
  }

  /** Notes how a write went. If the disk fails it still has what `begin` wrote, which is enough. */
  update(key: Key, record: KeyRecord): void {
    this.#memory.set(key, record);
    try {
      this.#database?.set(key, record);
    } catch (error) {
      this.#report(error);
    }
  }

  /** Notes that a key stands for nothing. */
  free(key: Key): void {
    try {
      this.#database?.delete(key);
      this.#memory.delete(key);
    } catch (error) {
      this.#report(error);
      this.#memory.set(key, null);
    }
  }

  /** Whether one of this person's keys stands for the text that had this number at this time. */
  isClaimed(owner: string, text: StoredText): boolean {
    return this.#memory.isClaimed(owner, text) || (this.#database?.isClaimed(owner, text) ?? false);
  }

  close(): void {
    this.#database?.close();
  }

  #report(error: unknown): void {
    this.#log.addLasting("cannot-store-keys", { reason: (error as Error).message });
  }
}
