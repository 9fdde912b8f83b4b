// A walk takes one text at a time. These fetch statuses ahead of it, so that it seldom waits.

import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { mappedTexts, MAPPING_LIMIT } from "../texts/maps.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { expectPage } from "./effort.ts";
import { nullIfClosed } from "./unread.ts";

/** How many statuses to fetch by following links, for each text that is wanted. */
const LOOKAHEAD = 3;
const SHARE_OF_ROOM = 1 / 4;

/** A walk that has come upon this many texts is likely to fill its page. */
const MANY = 128;

/** Statuses that are on their way when a walk stops must fit in the tenth that a page leaves free. */
const ROOM_PER_CALL = 10 * 10 * 1024;

/** Which texts a walk may go on to from this one. */
export type Leads = (textNo: number, stat: TextStat) => number[];

/** Follows links ahead of a walk, a level each round trip. */
export class Scouts {
  readonly #kom: Kom;
  readonly #wanted: number;
  readonly #leastRoom: number;
  readonly #mostAtOnce: number;
  readonly #asked = new Set<number>();
  readonly #waiting: { textNo: number; leads: Leads | undefined }[] = [];
  #sent = 0;
  #answered = 0;
  #leadsLeft: number;
  #hasStopped = false;

  constructor(kom: Kom, wanted: number) {
    this.#kom = kom;
    this.#wanted = wanted;
    this.#leastRoom = kom.room * (1 - SHARE_OF_ROOM);
    this.#mostAtOnce = Math.ceil(kom.room / ROOM_PER_CALL);
    this.#leadsLeft = LOOKAHEAD * (wanted + 1);
  }

  /** Fetches these statuses, and some of those that they lead to. */
  send(textNos: number[], leads?: Leads): void {
    for (const textNo of textNos) {
      if (this.#asked.has(textNo)) continue;
      this.#asked.add(textNo);
      this.#waiting.push({ textNo, leads });
    }
    this.#sendWaiting();
  }

  stop(): void {
    this.#hasStopped = true;
  }

  #sendWaiting(): void {
    if (this.#kom.room < this.#leastRoom) this.stop();
    const end = Math.min(this.#waiting.length, this.#answered + this.#mostAtOnce);
    while (!this.#hasStopped && this.#sent < end) {
      if (this.#sent === MANY) expectPage(this.#kom, this.#wanted);
      const { textNo, leads } = this.#waiting[this.#sent++];
      this.#kom.textStat(textNo).then((stat) => {
        this.#answered++;
        const further = (stat && leads?.(textNo, stat) || [])
          .filter((lead) => !this.#asked.has(lead)).slice(0, this.#leadsLeft);
        this.#leadsLeft -= further.length;
        this.send(further, leads);
      }).catch(() => this.stop()); // The walk meets the same error when it needs a text.
    }
  }
}

/** A thread is taken to be deep after this many levels. */
const SHALLOW = 8;
const FIRST_GUESSES = 32;

/** Guessing goes on while about one guess in this many is right. */
const GUESSES_PER_HIT = 16;

/**
 * Links give one level a round trip, which is too slow for a deep thread. But such a thread mostly
 * lies close together in one conference, so this fetches the texts next to the one reached.
 */
export class Guesser {
  readonly #kom: Kom;
  readonly #direction: "older" | "newer";
  #guessed = new Set<number>();
  #levels = 0;
  #count = FIRST_GUESSES;
  #credit = MAPPING_LIMIT;

  constructor(kom: Kom, direction: "older" | "newer") {
    this.#kom = kom;
    this.#direction = direction;
  }

  /** Call it once a level, with a text that was reached there. */
  async reached(textNo: number, stat: TextStat): Promise<void> {
    if (this.#guessed.has(textNo)) {
      this.#credit += GUESSES_PER_HIT;
    } else if (++this.#levels > SHALLOW && this.#credit >= this.#count) {
      this.#credit -= this.#count;
      this.#guessed = new Set(await this.#neighbours(stat));
      this.#count = Math.min(this.#count * 4, MAPPING_LIMIT);
      await Promise.all([...this.#guessed].map((guess) => this.#kom.textStat(guess)));
    }
  }

  async #neighbours(stat: TextStat): Promise<number[]> {
    const [recipient] = groupMiscInfo(stat).recipients;
    if (!recipient) return [];
    const { confNo: conf_no, localNo } = recipient;
    const stretch = { conf_no, no_of_existing_texts: this.#count };
    const mapping =
      await (this.#direction === "older"
        ? this.#kom.call("local-to-global-reverse", { ...stretch, local_no_ceiling: localNo })
        : this.#kom.call("local-to-global", { ...stretch, first_local_no: localNo }))
        .catch(nullIfClosed);
    return mapping ? mappedTexts(mapping).map(({ text_no }) => text_no) : [];
  }
}
