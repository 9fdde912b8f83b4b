import { LRUCache } from "lru-cache";

// The server announces neither that a name turns secret nor that a text becomes unreadable.
const LIFETIME_MS = 60_000;

const MAX_BYTES = 16 * 1024 * 1024;

/** About what an entry costs, besides a name's own characters. */
const ENTRY_SIZE = 160;

/** One login's names or authors, by number. */
export interface Shelf<Value> {
  get(no: number): Value | undefined;
  set(no: number, value: Value): void;
  delete(no: number): void;
}

/** What a server's logins have learned in the last minute. They share its bound, and nothing else. */
export class Recent {
  readonly #entries = new LRUCache<string, string | number>({
    maxSize: MAX_BYTES,
    sizeCalculation: (value) => ENTRY_SIZE + (typeof value === "string" ? value.length : 0),
    ttl: LIFETIME_MS,
  });
  #shelves = 0;
  #lastSet: number | undefined;

  /** An empty shelf. What is on it can be reached through nothing else. */
  shelf<Value extends string | number>(): Shelf<Value> {
    const prefix = `${this.#shelves++} `;
    return {
      get: (no) => this.#entries.get(prefix + no) as Value | undefined,
      set: (no, value) => {
        this.#entries.set(prefix + no, value);
        this.#lastSet = performance.now();
      },
      delete: (no) => this.#entries.delete(prefix + no),
    };
  }

  /** Frees it all, if all has expired. */
  prune(now: number): void {
    if (this.#lastSet === undefined || now - this.#lastSet < LIFETIME_MS) return;
    this.#entries.clear();
    this.#lastSet = undefined;
  }
}
