import type { Kom } from "../kom/kom.ts";
import type { Candidates, Source } from "./candidates.ts";
import type { SearchContext } from "./context.ts";
import type { Examiner, Finding } from "./examiner.ts";

/** What one request may go through. */
export const MAX_TEXTS_EXAMINED = 10_000;
const MAX_BYTES_SEARCHED = 32 * 1024 * 1024;

/** The most that a candidate's status and first bytes take, with some to spare. */
const CANDIDATE_BYTES = 13 * 1024;

/**
 * Takes findings until a page is full or its work is spent. Where it ends must not depend on what
 * the searcher cannot read, so a text that the index gave and the server refused counts for nothing.
 */
export class PageFiller {
  readonly matches: Pick<Finding, "textNo" | "snippet">[] = [];
  /** The last text that is dealt with. */
  reached = 0;
  readonly #search: SearchContext;
  readonly #examiner: Examiner;
  /** How much more content the page may have. Even a subject can take all of a text to find. */
  #contentLeft: number;
  #examined = 0;
  #searched = 0;
  #readable = 0;

  constructor(search: SearchContext, examiner: Examiner) {
    this.#search = search;
    this.#examiner = examiner;
    this.#contentLeft = search.allowance.bytesLeft;
  }

  /** Returns whether the source may have more. */
  async fillFrom(source: Source): Promise<boolean> {
    const { kom } = this.#search;
    for (let wereUnreadable = false;;) {
      const { done, value } = await source.next(wereUnreadable);
      if (done) return false;
      const readableBefore = this.#readable;
      const sliceLength = Math.max(Math.floor(kom.bytesLeft / CANDIDATE_BYTES), 1);
      for (let at = 0; at < value.textNos.length; at += sliceLength) {
        if (this.#isLate()) return true;
        const textNos = value.textNos.slice(at, at + sliceLength);
        if (!await kom.batch((step) => this.#takeAll(step, { ...value, textNos }))) return true;
      }
      wereUnreadable = this.#readable === readableBefore;
    }
  }

  #isLate(): boolean {
    return this.reached > 0 && performance.now() >= this.#search.allowance.deadline;
  }

  async #takeAll(step: Kom, candidates: Candidates): Promise<boolean> {
    const { textNos, areFromIndex } = candidates;
    const { kom } = this.#search;
    // The first step is often the only one, so its statuses are kept for the reply.
    const statusKom = this.reached === 0 ? kom : step;
    for await (const findings of this.#examiner.examine(step, statusKom, candidates)) {
      if (!findings.every((finding) => this.#take(finding, areFromIndex))) return false;
      if (this.reached !== textNos.at(-1) && this.#isLate()) return false;
    }
    return true;
  }

  /** Returns false if the finding belongs to the next page. */
  #take({ textNo, stat, isMatch, searched, snippet }: Finding, isFromIndex: boolean): boolean {
    const isFull = this.matches.length === this.#search.query.limit || this.#contentLeft <= 0;
    if (stat && isFull) return false;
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
      this.#contentLeft -= stat!.no_of_chars;
    }
    this.reached = textNo;
    return true;
  }
}
