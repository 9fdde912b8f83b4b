import { LRUCache } from "lru-cache";
import { getHeapStatistics } from "node:v8";
import type { TextStat } from "../protocol/types.ts";
import { isLatin1 } from "../util/latin1.ts";
import { findAuxItem } from "./texts/find_aux_item.ts";
import type { TextContent } from "./texts/content.ts";

/** About what an entry costs, besides its content. */
const ENTRY_SIZE = 320;

/** The entries are mostly strings, and the process ends if its heap is full. */
const LARGEST_SIZE = Math.floor(getHeapStatistics().heap_size_limit / 2);

interface Entry {
  content: TextContent;
  /** A server that was restored from a backup gives old numbers to new texts. */
  created: number;
  length: number;
  /** The author can replace the item that says how to decode the text. */
  typeItemNo: number;
}

function typeItemNoOf({ aux_items }: TextStat): number {
  return findAuxItem(aux_items, "content-type")?.aux_no ?? 0;
}

function sizeOf(part: string | Uint8Array): number {
  if (typeof part !== "string") return part.buffer.byteLength;
  return isLatin1(part) ? part.length : 2 * part.length;
}

/**
 * One server's decoded texts, shared by its sessions. Contents never change but the right to read
 * them does, so the only way in is a text status that the reader has just been given.
 */
export class ContentCache {
  readonly #texts: LRUCache<number, Entry>;

  constructor(maxBytes: number) {
    this.#texts = new LRUCache({
      maxSize: Math.max(Math.min(maxBytes, LARGEST_SIZE), 1),
      sizeCalculation: ({ content: { subject, body } }) =>
        ENTRY_SIZE + sizeOf(subject) + sizeOf(body),
    });
  }

  /** Whether it is worth waiting for the status before asking for the content. */
  mayHave(textNo: number): boolean {
    return this.#texts.has(textNo);
  }

  get(textNo: number, freshStat: TextStat): TextContent | undefined {
    const entry = this.#texts.get(textNo);
    const isSame = entry?.created === freshStat.creation_time.getTime() &&
      entry.length === freshStat.no_of_chars && entry.typeItemNo === typeItemNoOf(freshStat);
    return isSame ? entry.content : undefined;
  }

  /** `content` must be the whole text, decoded as `stat` says. */
  set(textNo: number, stat: TextStat, content: TextContent): void {
    this.#texts.set(textNo, {
      content,
      created: stat.creation_time.getTime(),
      length: stat.no_of_chars,
      typeItemNo: typeItemNoOf(stat),
    });
  }

  clear(): void {
    this.#texts.clear();
  }
}
