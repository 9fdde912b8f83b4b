import { createHash } from "node:crypto";
import { AUX_TAGS } from "../../api/aux_items.ts";
import { wordsOf } from "../../api/search_words.ts";
import type { KomConnection } from "../../client/connection.ts";
import { nullIfUnreadable } from "../../kom/kom.ts";
import { contentTypeOf } from "../../kom/texts/content.ts";
import type { TextStat } from "../../protocol/types.ts";
import { giveWay } from "../../util/pace.ts";
import { HEAD_BYTES, isEnough, toSearchable } from "../searchable.ts";
import type { Entry } from "./store.ts";

/** The most content that is held at once, and the most that is gone through without a pause. */
const LARGEST_LOAD = 1024 * 1024;
const BYTES_BETWEEN_PAUSES = 32 * 1024;

/** A text's status and first bytes. */
export interface Head {
  textNo: number;
  stat: TextStat;
  start: Uint8Array;
}

/** All that decides how a text's bytes become words. Its author can change it at any time. */
export function readingOf(stat: TextStat): string {
  const { essence, charset = "" } = contentTypeOf(stat);
  return `${essence};${charset}`;
}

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

  /** Aux-items can be large, so only the content type is kept. */
  stat(text_no: number): Promise<TextStat | null> {
    return this.#connection.call("get-text-stat", { text_no }).then((stat) => (
      { ...stat, aux_items: stat.aux_items.filter(({ tag }) => tag === AUX_TAGS["content-type"]) }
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
    while (heads.length > 0) {
      let size = 0;
      const last = heads.findIndex(({ stat }) => (size += stat.no_of_chars) >= LARGEST_LOAD);
      yield await this.#toEntries(heads.splice(0, last + 1 || heads.length));
    }
  }

  async #toEntries(heads: Head[]): Promise<Entry[]> {
    const contents = await Promise.all(
      heads.map(({ textNo, stat, start }) =>
        isEnough(start, stat) ? start : this.#content(textNo, stat.no_of_chars)
      ),
    );
    const entries: Entry[] = [];
    let sincePause = 0;
    for (const [at, head] of heads.entries()) {
      const stored = contents[at];
      if (!stored) continue;
      const { subject, body } = toSearchable(stored, head.stat);
      entries.push({
        textNo: head.textNo,
        subject: wordsOf(subject),
        body: wordsOf(body),
        readAs: readingOf(head.stat),
        fingerprint: fingerprintOf(head),
      });
      if ((sincePause += stored.length) < BYTES_BETWEEN_PAUSES) continue;
      sincePause = 0;
      await giveWay();
    }
    return entries;
  }

  #content(text_no: number, length: number): Promise<Uint8Array | null> {
    return this.#connection.call("get-text", { text_no, start_char: 0, end_char: length - 1 })
      .catch(nullIfUnreadable);
  }
}
