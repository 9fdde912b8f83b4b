import type { Membership } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { MAPPING_LIMIT } from "../text_maps.ts";
import type { ReadingPosition, ReadingProgress } from "./progress.ts";
import { nullIfClosed, takeUnread } from "./unread.ts";

const MOST_TEXTS_AT_ONCE = 1024;
const MOST_CONFERENCES_AT_ONCE = 64;
const FIRST_CONFERENCES = 4;
const MOST_CALLS_FOR_A_CONFERENCE = 16;

/** An unread text, in one of its conferences. */
export interface UnreadEntry extends ReadingPosition {
  textNo: number;
}

/** The unread texts ahead of where a page starts, by conference and local number. */
export class UnreadQueue {
  readonly entries: UnreadEntry[] = [];
  readonly #kom: Kom;
  readonly #start: ReadingProgress;
  /** The conferences that are left. The first of them is done up to `#from`. */
  readonly #memberships: Membership[];
  #from = 1;
  #texts: number;
  #conferences = FIRST_CONFERENCES;

  /** `wanted` is how many entries are likely to be needed. */
  constructor(kom: Kom, memberships: Membership[], start: ReadingProgress, wanted: number) {
    this.#kom = kom;
    this.#start = start;
    this.#memberships = memberships
      .filter((membership) => !start.isBehind({ membership, localNo: Infinity }));
    this.#texts = wanted;
  }

  /**
   * Appends the next unread texts to `entries`, four times as many as the last call did. If it adds
   * none, there are no more. `onAdded` gets each conference's texts as soon as they are listed.
   */
  async extend(onAdded: (textNos: number[]) => void): Promise<void> {
    const end = this.entries.length + this.#texts;
    while (this.entries.length < end && this.#memberships.length > 0) {
      await this.#addUpTo(end - this.entries.length, onAdded);
    }
    this.#texts = Math.min(this.#texts * 4, MOST_TEXTS_AT_ONCE);
  }

  async #addUpTo(count: number, onAdded: (textNos: number[]) => void): Promise<void> {
    // A conference that has proved long is likely to give all that is wanted.
    const isLong = this.#from > 1;
    const limit = isLong ? count : Math.min(count, MAPPING_LIMIT);
    const lists = this.#memberships.slice(0, isLong ? 1 : this.#conferences)
      .map((membership) => this.#listUnread(membership, limit));
    // The first reply comes a round trip before the rest, which may not even be needed.
    for (const list of lists) list.catch(() => {});
    this.#conferences = Math.min(this.#conferences * 16, MOST_CONFERENCES_AT_ONCE);
    for await (const list of lists) {
      const added = list.slice(0, count);
      this.entries.push(...added);
      onAdded(added.map(({ textNo }) => textNo));
      count -= added.length;
      if (count === 0 || list.length === limit) {
        this.#from = added.at(-1)!.localNo + 1;
        return;
      }
      this.#memberships.shift();
      this.#from = 1;
    }
  }

  async #listUnread(membership: Membership, limit: number): Promise<UnreadEntry[]> {
    const texts = await takeUnread(this.#kom, membership, limit, {
      from: this.#from,
      widest: MOST_CALLS_FOR_A_CONFERENCE,
      firstWanted: (localNo) => this.#start.firstWanted(membership, localNo),
    }).catch(nullIfClosed);
    return (texts ?? []).map(({ local_no, text_no }) => (
      { membership, localNo: local_no, textNo: text_no }
    ));
  }
}
