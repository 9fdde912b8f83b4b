import { LRUCache } from "lru-cache";
import type { TextStat } from "../protocol/types.ts";

/** About what an entry costs, besides its content. */
const ENTRY_SIZE = 320;

interface Stored {
  content: Uint8Array;
  created: number;
}

/**
 * One server's text contents, shared by its sessions. Contents never change but the right to read
 * them does, so the only way in is a text status that the reader has just been given.
 */
export class ContentCache {
  readonly #texts: LRUCache<number, Stored>;

  constructor(maxBytes: number) {
    this.#texts = new LRUCache({
      maxSize: Math.max(maxBytes, 1),
      sizeCalculation: ({ content }) => ENTRY_SIZE + content.length,
    });
  }

  /** Whether it is worth waiting for the status before asking for the content. */
  mayHave(textNo: number): boolean {
    return this.#texts.has(textNo);
  }

  get(textNo: number, freshStat: TextStat): Uint8Array | undefined {
    const stored = this.#texts.get(textNo);
    // A server that was restored from a backup gives old numbers to new texts.
    const same = stored?.created === freshStat.creation_time.getTime() &&
      stored.content.length === freshStat.no_of_chars;
    return same ? stored.content : undefined;
  }

  set(textNo: number, stat: TextStat, content: Uint8Array): void {
    this.#texts.set(textNo, { content, created: stat.creation_time.getTime() });
  }

  clear(): void {
    this.#texts.clear();
  }
}
