import { ByteCache } from "../util/byte_cache.ts";

// The server announces neither that a name turns secret nor that a text becomes unreadable.
const LIFETIME_MS = 60_000;

/** Who a session is logged in as, and what it remembers for as long as that lasts. */
export class Login {
  readonly names: ByteCache<number, string> = new ByteCache(128 * 1024, LIFETIME_MS);
  readonly authors: ByteCache<number, number> = new ByteCache(64 * 1024, LIFETIME_MS);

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
