import { createHash } from "node:crypto";
import { wordsOf } from "../../api/search_words.ts";
import type { KomConnection } from "../../client/connection.ts";
import { nullIfUnreadable } from "../../kom/kom.ts";
import { takeLoad } from "../../kom/paging.ts";
import { contentTypeOf, decodeContent } from "../../kom/texts/content.ts";
import type { TextStat } from "../../protocol/types.ts";
import { Pacer } from "../../util/pace.ts";
import {
  HEAD_BYTES,
  isEnough,
  SEARCHED_TAGS,
  signatureOf,
  toSearchable,
  wordsBesideSubject,
} from "../searchable.ts";
import { indexTokens } from "../word_forms.ts";
import type { Entry } from "./store.ts";

/** A text's status and first bytes. */
export interface Head {
  textNo: number;
  stat: TextStat;
  start: Uint8Array;
}

/** Tells a text from one with the same number in another database. */
export function fingerprintOf({ stat, start }: Head): number {
  return createHash("sha256")
    .update(`${stat.creation_time.getTime()} ${stat.author} ${stat.no_of_chars} `)
    .update(start).digest().readUIntBE(0, 6);
}

/** Reads texts for the index. What cannot be read is `null`, or is left out. */
export class Fetcher {
  readonly #connection: KomConnection;

  constructor(connection: KomConnection) {
    this.#connection = connection;
  }

  /** Aux-items can be large, so only those that decide the words are kept. */
  stat(text_no: number): Promise<TextStat | null> {
    return this.#connection.call("get-text-stat", { text_no }).then((stat) => (
      { ...stat, aux_items: stat.aux_items.filter(({ tag }) => SEARCHED_TAGS.has(tag)) }
    ), nullIfUnreadable);
  }

  async head(textNo: number): Promise<Head | null> {
    const [stat, start] = await Promise.all([this.stat(textNo), this.#content(textNo, HEAD_BYTES)]);
    return stat && start && { textNo, stat, start };
  }

  /** The texts' entries, a load at a time. */
  async *entries(textNos: number[]): AsyncGenerator<Entry[]> {
    const heads = (await Promise.all(textNos.map((textNo) => this.head(textNo))))
      .filter((head) => head !== null);
    while (heads.length > 0) yield await this.#toEntries(takeLoad(heads, ({ stat }) => stat));
  }

  async #toEntries(heads: Head[]): Promise<Entry[]> {
    const contents = await Promise.all(
      heads.map(({ textNo, stat, start }) =>
        isEnough(start, stat) ? start : this.#content(textNo, stat.no_of_chars)
      ),
    );
    const entries: Entry[] = [];
    const pacer = new Pacer();
    for (const [at, head] of heads.entries()) {
      const stored = contents[at];
      if (!stored) continue;
      const text = toSearchable(decodeContent(stored, contentTypeOf(head.stat)), head.stat);
      entries.push({
        textNo: head.textNo,
        subject: indexTokens(wordsOf(text.subject)),
        body: indexTokens(wordsBesideSubject(text)),
        signature: signatureOf(head.stat),
        fingerprint: fingerprintOf(head),
      });
      await pacer.pause();
    }
    return entries;
  }

  #content(text_no: number, length: number): Promise<Uint8Array | null> {
    return this.#connection.call("get-text", { text_no, start_char: 0, end_char: length - 1 })
      .catch(nullIfUnreadable);
  }
}
