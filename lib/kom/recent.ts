// Every text that is read asks here several times, so these are plain maps that expire whole. An LRU
// cache with a time for each entry made a read 7% slower.

/** The server announces neither that a name turns secret nor that a text becomes unreadable. */
export const LIFETIME_MS = 58_000;

const MAX_BYTES = 16 * 1024 * 1024;

/** About what an entry costs, besides a name's own characters. */
const ENTRY_SIZE = 64;

/** One login's names or authors, by number. */
export class RecentMap<Value extends string | number> {
  readonly #recent: Recent;
  #values: Map<number, Value> | undefined;

  constructor(recent: Recent) {
    this.#recent = recent;
  }

  get(no: number): Value | undefined {
    return this.#values?.get(no);
  }

  set(no: number, value: Value): void {
    if (this.#values?.get(no) === value) return;
    (this.#values ??= new Map()).set(no, value);
    this.#recent.count(this, ENTRY_SIZE + (typeof value === "string" ? value.length : 0));
  }

  delete(no: number): void {
    this.#values?.delete(no);
  }

  clear(): void {
    this.#values = undefined;
    this.#recent.discount(this);
  }
}

/** Empties a server's maps within a minute of their first entry, and sooner if they hold too much. */
export class Recent {
  /** The oldest first. */
  readonly #inUse = new Map<RecentMap<string | number>, { since: number; bytes: number }>();
  #bytes = 0;

  count(map: RecentMap<string | number>, bytes: number): void {
    if (!this.#inUse.has(map)) this.#inUse.set(map, { since: performance.now(), bytes: 0 });
    this.#inUse.get(map)!.bytes += bytes;
    this.#bytes += bytes;
    while (this.#bytes > MAX_BYTES) this.#inUse.keys().next().value!.clear();
  }

  discount(map: RecentMap<string | number>): void {
    this.#bytes -= this.#inUse.get(map)?.bytes ?? 0;
    this.#inUse.delete(map);
  }

  /** Must be called at least once a second. */
  prune(now: number): void {
    for (const [map, { since }] of this.#inUse) {
      if (now - since < LIFETIME_MS) return;
      map.clear();
    }
  }
}
