import type { Kom } from "../kom/kom.ts";
import { batchSize, PageSize } from "../kom/paging.ts";
import { type Candidates, LARGEST_STEP, type Source } from "./candidates.ts";
import type { SearchContext } from "./context.ts";
import type { ExaminedText, Examiner } from "./examiner.ts";

/** What one request may go through. */
export const MAX_TEXTS_EXAMINED = 10_000;
const MAX_BYTES_SEARCHED = 32 * 1024 * 1024;

/**
 * Takes findings until a page is full or its work is spent. Where it ends must not depend on what
 * the searcher cannot read, so a text that the index gave and the server refused counts for nothing.
 */
export class PageFiller {
  readonly matches: Pick<ExaminedText, "textNo" | "snippet">[] = [];
  /** The last text that is dealt with. */
  reached = 0;
  readonly #search: SearchContext;
  readonly #examiner: Examiner;
  /** Counts whole texts, since even a subject can take all of a text to find. */
  readonly #size: PageSize;
  #examined = 0;
  #searched = 0;
  #readable = 0;

  constructor(search: SearchContext, examiner: Examiner) {
    this.#search = search;
    this.#examiner = examiner;
    this.#size = new PageSize(search.kom);
  }

  /** Returns whether the source may have more. */
  async fillFrom(source: Source): Promise<boolean> {
    const { kom } = this.#search;
    for (let wereUnreadable = false;;) {
      const { done, value } = await source.next(wereUnreadable);
      if (done) return false;
      const readableBefore = this.#readable;
      const sliceLength = batchSize(kom, 2 * LARGEST_STEP);
      for (let at = 0; at < value.textNos.length; at += sliceLength) {
        if (this.#isLate()) return true;
        const textNos = value.textNos.slice(at, at + sliceLength);
        if (!await kom.batch((step) => this.#takeAll(step, { ...value, textNos }))) return true;
      }
      wereUnreadable = this.#readable === readableBefore;
    }
  }

  #isLate(): boolean {
    return this.reached > 0 && this.#search.allowance.isLate;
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
  #take({ textNo, stat, isMatch, searched, snippet }: ExaminedText, isFromIndex: boolean): boolean {
    if (stat && this.matches.length === this.#search.query.limit) return false;
    if (isMatch && !this.#size.add(stat!, 0)) return false;
    if (stat || !isFromIndex) {
      if (this.#examined >= MAX_TEXTS_EXAMINED || this.#searched >= MAX_BYTES_SEARCHED) {
        return false;
      }
      this.#examined++;
      this.#searched += searched;
    }
    if (stat) this.#readable++;
    if (isMatch) this.matches.push({ textNo, snippet });
    this.reached = textNo;
    return true;
  }
}
