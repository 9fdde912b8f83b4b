/** About what a map entry and its objects cost, beyond the value's own bytes. */
const ENTRY_OVERHEAD = 128;

interface Entry<Value> {
  value: Value;
  size: number;
  expires: number;
}

/** A map with a bound in bytes and in time. The oldest entries go first. */
export class ByteCache<Key, Value> {
  readonly #entries = new Map<Key, Entry<Value>>();
  #size = 0;

  constructor(readonly maxBytes: number, readonly lifetimeMs: number = Infinity) {}

  /** The bytes in use. */
  get size(): number {
    return this.#size;
  }

  /** A caller with many keys can pass `now`, since reading the clock costs more than the rest. */
  get(key: Key, now?: number): Value | undefined {
    const entry = this.#entries.get(key);
    const isFresh = entry &&
      (entry.expires === Infinity || entry.expires > (now ?? performance.now()));
    return isFresh ? entry.value : undefined;
  }

  set(key: Key, value: Value, bytes: number): void {
    this.delete(key);
    const size = bytes + ENTRY_OVERHEAD;
    if (size > this.maxBytes) return;
    if (this.#size + size > this.maxBytes) {
      // Finding a map's first entry means stepping past the deleted ones, so make room in bulk.
      this.#dropOldestWhile(() => this.#size + size > this.maxBytes * 0.9);
    }
    this.#entries.set(key, { value, size, expires: performance.now() + this.lifetimeMs });
    this.#size += size;
  }

  delete(key: Key): void {
    this.#size -= this.#entries.get(key)?.size ?? 0;
    this.#entries.delete(key);
  }

  clear(): void {
    this.#entries.clear();
    this.#size = 0;
  }

  /** Frees what has expired. */
  prune(now: number): void {
    this.#dropOldestWhile((entry) => entry.expires <= now);
  }

  #dropOldestWhile(shouldDrop: (entry: Entry<Value>) => boolean): void {
    for (const [key, entry] of this.#entries) {
      if (!shouldDrop(entry)) return;
      this.delete(key);
    }
  }
}
