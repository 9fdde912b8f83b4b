import { LRUCache } from "lru-cache";

// The server announces neither that a name turns secret nor that a text becomes unreadable.
const LIFETIME_MS = 60_000;

/** About what an entry costs, besides a name's own characters. */
const ENTRY_SIZE = 128;

/** Values by number, for a minute at most. It takes no memory while it is empty, as most are. */
class Recent<Value extends string | number> {
  #entries: LRUCache<number, Value> | undefined;
  #lastSet = 0;

  constructor(readonly maxBytes: number) {}

  get(key: number): Value | undefined {
    return this.#entries?.get(key);
  }

  set(key: number, value: Value): void {
    // Any other resolution starts a timer at each read.
    this.#entries ??= new LRUCache({ maxSize: this.maxBytes, ttl: LIFETIME_MS, ttlResolution: 0 });
    this.#entries.set(key, value, {
      size: ENTRY_SIZE + (typeof value === "string" ? value.length : 0),
    });
    this.#lastSet = performance.now();
  }

  delete(key: number): void {
    this.#entries?.delete(key);
  }

  clear(): void {
    this.#entries = undefined;
  }

  /** Frees it all, if all has expired. */
  prune(now: number): void {
    if (now - this.#lastSet >= LIFETIME_MS) this.clear();
  }
}

/** Who a link is logged in as, and what it remembers for as long as that lasts. */
export class Login {
  readonly names: Recent<string> = new Recent(128 * 1024);
  readonly authors: Recent<number> = new Recent(64 * 1024);
  /** The comments that waited before and after the last page of unread texts that had no cursor. */
  lastUnreadPage?: { scope: string; lastTextNo: number; before: number[]; after: number[] };

  /** `persNo` is 0 while nobody is logged in. */
  constructor(readonly persNo: number) {}

  /** Frees what has expired. */
  prune(now: number): void {
    this.names.prune(now);
    this.authors.prune(now);
  }

  /** Forgets everything, as when privileges change. */
  forget(): void {
    this.names.clear();
    this.authors.clear();
  }
}
