// A walk takes one text at a time. These fetch statuses ahead of it, so that it seldom waits.

import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { type Allowance, batchSize } from "../paging.ts";
import { MAPPING_LIMIT, readMapPart } from "../text_maps.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { nullIfClosed } from "./unread.ts";

/** How many statuses to fetch by following links, for each text that is wanted. */
const LINKS_PER_TEXT = 3;

const STATUSES_AT_ONCE = 512;

/** Which texts a walk may go on to from this one. */
export type LinksToFollow = (textNo: number, stat: TextStat) => number[];

/** Follows links ahead of a walk, one level each round trip, until half its allowance is used. */
export class LinkPrefetcher {
  readonly #kom: Kom;
  readonly #allowance: Allowance;
  readonly #mostAtOnce: number;
  readonly #known = new Set<number>();
  readonly #queue: { textNo: number; follow: LinksToFollow | undefined }[] = [];
  #sent = 0;
  #answered = 0;
  #linksLeft: number;
  #hasStopped = false;
  #isSending = false;

  constructor(kom: Kom, allowance: Allowance, textsWanted: number) {
    this.#kom = kom;
    this.#allowance = allowance;
    this.#mostAtOnce = batchSize(kom, STATUSES_AT_ONCE);
    this.#linksLeft = LINKS_PER_TEXT * (textsWanted + 1);
  }

  has(textNo: number): boolean {
    return this.#known.has(textNo);
  }

  /** Fetches these statuses, and some of those that they lead to. */
  add(textNos: number[], follow?: LinksToFollow): void {
    for (const textNo of textNos) {
      if (this.#known.has(textNo)) continue;
      this.#known.add(textNo);
      this.#queue.push({ textNo, follow });
    }
    if (!this.#isSending && this.#maySend()) this.#sendQueued();
  }

  stop(): void {
    this.#hasStopped = true;
  }

  #maySend(): boolean {
    if (this.#allowance.isHalfFull) this.stop();
    return !this.#hasStopped &&
      this.#sent < Math.min(this.#queue.length, this.#answered + this.#mostAtOnce);
  }

  /** Sending hundreds of calls without a pause would hold other requests up for milliseconds. */
  async #sendQueued(): Promise<void> {
    this.#isSending = true;
    for (; this.#maySend(); await this.#allowance.pacer.pause()) {
      const { textNo, follow } = this.#queue[this.#sent++];
      this.#kom.textStat(textNo).then((stat) => {
        this.#answered++;
        const linked = (stat && follow?.(textNo, stat) || [])
          .filter((link) => !this.#known.has(link)).slice(0, this.#linksLeft);
        this.#linksLeft -= linked.length;
        this.add(linked, follow);
      }).catch(() => this.stop()); // The walk meets the same error when it needs a text.
    }
    this.#isSending = false;
  }
}

/** A thread is taken to be deep after this many levels. */
const SHALLOW_LEVELS = 8;
const FIRST_GUESSES = 32;

/** Guessing goes on while about one guess in this many is right. */
const GUESSES_PER_HIT = 16;

/**
 * Links give one level each round trip, which is too slow for a deep thread. But such a thread mostly
 * lies close together in one conference, so this fetches the texts next to the one reached.
 */
export class NeighbourPrefetcher {
  readonly #kom: Kom;
  readonly #newestFirst: boolean;
  #guessed = new Set<number>();
  #levels = 0;
  #count = FIRST_GUESSES;
  #guessesLeft = MAPPING_LIMIT;

  constructor(kom: Kom, direction: "older" | "newer") {
    this.#kom = kom;
    this.#newestFirst = direction === "older";
  }

  /** Call it once for each level, with a text that was reached there. */
  async reached(textNo: number, stat: TextStat): Promise<void> {
    if (this.#guessed.has(textNo)) {
      this.#guessesLeft += GUESSES_PER_HIT;
    } else if (++this.#levels > SHALLOW_LEVELS && this.#guessesLeft >= this.#count) {
      this.#guessesLeft -= this.#count;
      this.#guessed = new Set(await this.#neighbours(stat));
      this.#count = Math.min(this.#count * 4, MAPPING_LIMIT);
      await Promise.all([...this.#guessed].map((guess) => this.#kom.textStat(guess)));
    }
  }

  async #neighbours(stat: TextStat): Promise<number[]> {
    const [recipient] = groupMiscInfo(stat).recipients;
    if (!recipient) return [];
    const walk = { from: recipient.localNo, count: this.#count, newestFirst: this.#newestFirst };
    const part = await readMapPart(this.#kom, { conf_no: recipient.confNo }, walk)
      .catch(nullIfClosed);
    return part?.texts.map(({ text_no }) => text_no) ?? [];
  }
}
