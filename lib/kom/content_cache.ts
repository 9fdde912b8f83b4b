import type { TextStat } from "../protocol/types.ts";
import { ByteCache } from "../util/byte_cache.ts";

interface Stored {
  content: Uint8Array;
  created: number;
}

/**
 * One server's text contents, shared by its sessions. Contents never change but the right to read
 * them does, so the only way in is a text status that the reader has just been given.
 */
export class ContentCache {
  readonly #texts: ByteCache<number, Stored>;

  constructor(maxBytes: number) {
    this.#texts = new ByteCache(maxBytes);
  }

  /** Whether it is worth waiting for the status before asking for the content. */
  mayHave(textNo: number): boolean {
    return this.#texts.get(textNo) !== undefined;
  }

  get(textNo: number, freshStat: TextStat): Uint8Array | undefined {
    const stored = this.#texts.get(textNo);
    // A server that was restored from a backup gives old numbers to new texts.
    const same = stored?.created === freshStat.creation_time.getTime() &&
      stored.content.length === freshStat.no_of_chars;
    return same ? stored.content : undefined;
  }

  set(textNo: number, stat: TextStat, content: Uint8Array): void {
    this.#texts.set(textNo, { content, created: stat.creation_time.getTime() }, content.length);
  }

  clear(): void {
    this.#texts.clear();
  }
}
