import type { Budget, Claim } from "../../util/budget.ts";

/** The part of the budget that all sessions' events may fill. */
const PART_OF_BUDGET = 1 / 8;

/** What the pool needs of a session's events. */
export interface Trimmable {
  /** Drops events until `bytes` are left, or until all that are left await an open stream. */
  trim(bytes: number, sparesAwaited: boolean): void;
}

/** Counts every session's events against the budget. When it is full, the largest holders give way. */
export class EventPool {
  readonly #claim: Claim;
  readonly #limit: number;
  readonly #holders = new Set<Trimmable>();
  #isTrimming = false;

  constructor(budget: Budget) {
    this.#claim = budget.claim(this);
    this.#limit = budget.size * PART_OF_BUDGET;
  }

  /** Notes that a holder's events went from one size to another. */
  count(holder: Trimmable, from: number, to: number): void {
    if (to === 0) this.#holders.delete(holder);
    else this.#holders.add(holder);
    this.#claim.resize(this.#claim.size + to - from);
    if (this.#claim.size > this.#limit && !this.#isTrimming) this.#makeRoom();
  }

  #makeRoom(): void {
    this.#isTrimming = true;
    const share = this.#limit * 3 / 4 / this.#holders.size;
    for (const sparesAwaited of [true, false]) {
      if (this.#claim.size <= this.#limit * 7 / 8) break;
      for (const holder of this.#holders) holder.trim(share, sparesAwaited);
    }
    this.#isTrimming = false;
  }
}
