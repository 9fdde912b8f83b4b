import type { SearchQuery } from "../api/search_query.ts";
import type { Kom } from "../kom/kom.ts";
import type { Candidates, Source } from "./candidates.ts";
import type { Examiner, Finding } from "./examiner.ts";

/** What one request may go through. */
export const MAX_TEXTS_EXAMINED = 10_000;
const MAX_BYTES_SEARCHED = 32 * 1024 * 1024;

/** The most that a candidate's status and first bytes weigh, with some to spare. */
const CANDIDATE_BYTES = 13 * 1024;

/**
 * Takes findings until a page is full or its work is spent. Where it ends must not depend on what
 * the viewer cannot read, so a text that the index picked, and the server refused, counts for nothing.
 */
export class PageFiller {
  readonly matches: Pick<Finding, "textNo" | "snippet">[] = [];
  /** The last text that is dealt with. */
  reached = 0;
  readonly #kom: Kom;
  readonly #query: SearchQuery;
  readonly #examiner: Examiner;
  readonly #stopAt: number;
  readonly #sliceLength: number;
  /** How much more content the page may have. Even a subject can take all of a text to find. */
  #room: number;
  #examined = 0;
  #searched = 0;
  #readable = 0;

  constructor(kom: Kom, query: SearchQuery, examiner: Examiner) {
    this.#kom = kom;
    this.#query = query;
    this.#examiner = examiner;
    // The rest of the time is for the step that is under way, and for the reply.
    this.#stopAt = performance.now() + (kom.deadline - performance.now()) / 3;
    this.#room = kom.bytesLeft / 2;
    this.#sliceLength = Math.max(Math.floor(kom.bytesLeft / CANDIDATE_BYTES), 1);
  }

  /** Returns whether the source may have more. */
  async fillFrom(source: Source): Promise<boolean> {
    for (let wereUnreadable = false;;) {
      const { done, value } = await source.next(wereUnreadable);
      if (done) return false;
      const readableBefore = this.#readable;
      for (let at = 0; at < value.textNos.length; at += this.#sliceLength) {
        if (this.#isLate()) return true;
        const textNos = value.textNos.slice(at, at + this.#sliceLength);
        if (!await this.#kom.batch((step) => this.#takeAll(step, { ...value, textNos }))) {
          return true;
        }
      }
      wereUnreadable = this.#readable === readableBefore;
    }
  }

  #isLate(): boolean {
    return this.reached > 0 && performance.now() > this.#stopAt;
  }

  async #takeAll(step: Kom, { textNos, areFromIndex }: Candidates): Promise<boolean> {
    // The first step is often the only one, so its statuses are kept for the reply.
    const keeper = this.reached === 0 ? this.#kom : step;
    const isEager = areFromIndex || !this.#query.roots;
    for await (const findings of this.#examiner.examine(step, keeper, textNos, isEager)) {
      if (!findings.every((finding) => this.#take(finding, areFromIndex))) return false;
      if (this.reached !== textNos.at(-1) && this.#isLate()) return false;
    }
    return true;
  }

  /** Returns false if the finding belongs to the next page. */
  #take({ textNo, stat, isMatch, searched, snippet }: Finding, isFromIndex: boolean): boolean {
    if (stat && (this.matches.length === this.#query.limit || this.#room <= 0)) return false;
    if (stat || !isFromIndex) {
      if (this.#examined >= MAX_TEXTS_EXAMINED || this.#searched >= MAX_BYTES_SEARCHED) {
        return false;
      }
      this.#examined++;
      this.#searched += searched;
    }
    if (stat) this.#readable++;
    if (isMatch) {
      this.matches.push({ textNo, snippet });
      this.#room -= stat!.no_of_chars;
    }
    this.reached = textNo;
    return true;
  }
}
