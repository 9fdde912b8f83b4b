import type { TextFacts } from "./store.ts";

/** More reports than this are left to the crawler's sweep and audit. */
const MAX_REPORTS = 100_000;

/** Gives what is stored of those of the texts that are indexed. It must not reject. */
type FactsLookup = (textNos: number[]) => Promise<Map<number, TextFacts> | undefined>;

/** Numbers that the crawler has been asked to look at again. Each stays until that has been done. */
class Rechecks {
  /** A new report replaces the object, which shows whether one came during a check. */
  readonly #reports = new Map<number, { hasChanged: boolean }>();

  get isEmpty(): boolean {
    return this.#reports.size === 0;
  }

  /** Those that a search could get wrong if it went by the index. */
  changed(): number[] {
    return [...this.#reports].filter(([, { hasChanged }]) => hasChanged).map(([no]) => no);
  }

  add(no: number, hasChanged: boolean = true): void {
    hasChanged ||= this.#reports.get(no)?.hasChanged === true;
    // It goes last, so that one which is reported all the time holds no other back.
    this.#reports.delete(no);
    if (this.#reports.size < MAX_REPORTS) this.#reports.set(no, { hasChanged });
  }

  /** Has `check` deal with the first of them. One that is reported meanwhile comes again. */
  async handle(count: number, check: (numbers: number[]) => Promise<void>): Promise<void> {
    const taken = this.#reports.entries().take(count).toArray();
    if (taken.length > 0) await check(taken.map(([no]) => no));
    for (const [no, report] of taken) {
      if (this.#reports.get(no) === report) this.#reports.delete(no);
    }
  }
}

/** What sessions have told the crawler. A text has changed if its words or its recipients may be new. */
export class Reports {
  readonly texts: Rechecks = new Rechecks();
  readonly conferences: Rechecks = new Rechecks();
  /** What sessions have last seen of texts. It is `null` for one that could not be read. */
  #seen = new Map<number, TextFacts | null>();
  #lastComparison: Promise<void> = Promise.resolve();
  #nextComparison: Promise<void> | undefined;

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

  async #compare(lookUp: FactsLookup): Promise<void> {
    const seen = this.#seen;
    if (seen.size === 0) return;
    this.#seen = new Map();
    for (const [textNo, stored] of await lookUp([...seen.keys()]) ?? []) {
      const facts = seen.get(textNo);
      if (facts && facts.signature !== stored.signature) this.texts.add(textNo);
      else if (stored.confNos.some((no) => !facts?.confNos.includes(no))) {
        this.texts.add(textNo, false);
      }
    }
  }
}
