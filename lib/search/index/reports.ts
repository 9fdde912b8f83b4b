import type { TextFacts } from "./store.ts";

/** More reports than this are left to the crawler's sweep and audit. */
const MAX_REPORTS = 100_000;

/** Gives what is stored of those of the texts that are indexed. It must not reject. */
type FactsLookup = (textNos: number[]) => Promise<Map<number, TextFacts>>;

/** The texts and conferences that the crawler has been asked to look at again. */
export class Reports {
  /** Each conference, and how many times it has been reported. */
  readonly #conferences = new Map<number, number>();
  /** Each text, and whether its words or its recipients may be new. */
  readonly #waiting = new Map<number, boolean>();
  /** Those that the crawler is dealing with, or was when its connection failed. */
  readonly #taken = new Map<number, boolean>();
  /** What sessions have last seen of texts. It is `null` for one that could not be read. */
  #seen = new Map<number, TextFacts | null>();
  #lastComparison: Promise<void> = Promise.resolve();
  #nextComparison: Promise<void> | undefined;

  get isEmpty(): boolean {
    return this.#waiting.size === 0 && this.#taken.size === 0;
  }

  /** The texts that a search could miss if it went by the index. */
  changed(): number[] {
    return [...this.#taken, ...this.#waiting]
      .filter(([, hasChanged]) => hasChanged).map(([textNo]) => textNo);
  }

  /** The conferences that the directory may be wrong about. */
  changedConferences(): number[] {
    return [...this.#conferences.keys()];
  }

  addConference(confNo: number): void {
    this.#conferences.set(confNo, (this.#conferences.get(confNo) ?? 0) + 1);
  }

  /** Has `check` deal with the conferences. One that is reported meanwhile comes again. */
  async handleConferences(check: (confNos: number[]) => Promise<void>): Promise<void> {
    const taken = new Map(this.#conferences);
    await check([...taken.keys()]);
    for (const [confNo, count] of taken) {
      if (this.#conferences.get(confNo) === count) this.#conferences.delete(confNo);
    }
  }

  add(textNo: number, hasChanged: boolean): void {
    if (this.#waiting.size >= MAX_REPORTS) return;
    this.#waiting.set(textNo, hasChanged || this.#waiting.get(textNo) === true);
  }

  addSeen(textNo: number, facts: TextFacts | null): void {
    if (this.#seen.size < MAX_REPORTS) this.#seen.set(textNo, facts);
  }

  /**
   * Reports the indexed texts that have been seen to differ. The others cost the server nothing.
   * All who come during one comparison share the next, so a crowd of searches forms no queue here.
   */
  compareSeen(lookUp: FactsLookup): Promise<void> {
    this.#nextComparison ??= this.#lastComparison.then(() => {
      this.#nextComparison = undefined;
      return this.#compare(lookUp);
    });
    this.#lastComparison = this.#nextComparison;
    return this.#nextComparison;
  }

  /** Has `check` deal with some of them. A text that is reported meanwhile comes again. */
  async handle(count: number, check: (textNos: number[]) => Promise<void>): Promise<void> {
    for (const [textNo, hasChanged] of this.#waiting) {
      if (this.#taken.size >= count) break;
      this.#taken.set(textNo, hasChanged || this.#taken.get(textNo) === true);
      this.#waiting.delete(textNo);
    }
    await check([...this.#taken.keys()]);
    this.#taken.clear();
  }

  async #compare(lookUp: FactsLookup): Promise<void> {
    const seen = this.#seen;
    if (seen.size === 0) return;
    this.#seen = new Map();
    for (const [textNo, stored] of await lookUp([...seen.keys()])) {
      const facts = seen.get(textNo);
      if (facts && facts.signature !== stored.signature) this.add(textNo, true);
      else if (stored.confNos.some((no) => !facts?.confNos.includes(no))) this.add(textNo, false);
    }
  }
}
