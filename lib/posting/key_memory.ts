import type { StoredText } from "./find_posted.ts";
import { claimOf, type Key, KEY_LIFETIME_MS, type KeyRecord } from "./key.ts";

/** Room for about 50,000 keys. */
const MAX_BYTES = 32 * 1024 * 1024;

/** About what an entry takes, besides its key and its JSON. */
const ENTRY_BYTES = 200;

const PRUNE_INTERVAL_MS = 60_000;

interface Entry {
  json: string;
  claim: StoredText | undefined;
  expires: number;
  bytes: number;
}

/** One person's entries, oldest first. */
interface Holding {
  entries: Map<string, Entry>;
  bytes: number;
}

/** The keys in memory. When it is full, the person who holds the most loses their oldest. */
export class KeyMemory {
  readonly #maxBytes: number;
  readonly #holdings = new Map<string, Holding>();
  #bytes = 0;
  #prunedAt = 0;

  constructor(maxBytes: number = MAX_BYTES) {
    this.#maxBytes = maxBytes;
  }

  /** `null` is a key that is known to be free. */
  get({ owner, secret }: Key): KeyRecord | null | undefined {
    const entry = this.#holdings.get(owner)?.entries.get(secret);
    return entry && entry.expires > Date.now() ? JSON.parse(entry.json) : undefined;
  }

  set(key: Key, record: KeyRecord | null): void {
    const { owner, secret } = key;
    this.delete(key);
    this.#prune();
    const json = JSON.stringify(record);
    const bytes = ENTRY_BYTES + secret.length + json.length;
    const claim = record ? claimOf(record) : undefined;
    const holding = this.#holdings.getOrInsert(owner, { entries: new Map(), bytes: 0 });
    holding.entries.set(secret, { json, claim, expires: Date.now() + KEY_LIFETIME_MS, bytes });
    holding.bytes += bytes;
    this.#bytes += bytes;
    while (this.#bytes > this.#maxBytes) this.#evict();
  }

  delete({ owner, secret }: Pick<Key, "owner" | "secret">): void {
    const holding = this.#holdings.get(owner);
    const entry = holding?.entries.get(secret);
    if (!holding || !entry) return;
    holding.entries.delete(secret);
    holding.bytes -= entry.bytes;
    this.#bytes -= entry.bytes;
    if (holding.entries.size === 0) this.#holdings.delete(owner);
  }

  /** Whether one of this person's keys stands for the text that had this number at this time. */
  isClaimed(owner: string, { textNo, storedBy }: StoredText): boolean {
    const entries = this.#holdings.get(owner)?.entries.values();
    return entries?.some(({ claim }) => claim?.textNo === textNo && claim.storedBy >= storedBy) ??
      false;
  }

  #evict(): void {
    const [owner, { entries }] = this.#holdings.entries()
      .reduce((largest, other) => other[1].bytes > largest[1].bytes ? other : largest);
    const [secret] = entries.keys();
    this.delete({ owner, secret });
  }

  #prune(): void {
    const now = Date.now();
    if (now - this.#prunedAt < PRUNE_INTERVAL_MS) return;
    this.#prunedAt = now;
    for (const [owner, { entries }] of this.#holdings) {
      for (const [secret, { expires }] of entries) {
        if (expires > now) break;
        this.delete({ owner, secret });
      }
    }
  }
}
