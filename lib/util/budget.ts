import { type Deadline, withDeadline } from "./deadline.ts";

const KIB = 1024;

/** A byte from a client or the server is held as a byte, as part of a value, and as output. */
export const MEMORY_PER_BYTE = 3;

/** What one holder may have of the whole. */
const SHARE = 3 / 8;

/** A holder always gets this much, so that others cannot shut it out. */
const ALLOWANCE = 64 * KIB;

const SMALL_CLAIM = 32 * KIB;
/** A claim of this size goes behind those of its holder that are waiting. */
const QUEUED_CLAIM = 256 * KIB;
const LARGE_CLAIM = 1024 * KIB;

/** How full a claim of this size may leave things. Large ones stop early, so small ones find room. */
function ceilingFor(size: number): number {
  return size <= SMALL_CLAIM ? 1 : size <= LARGE_CLAIM ? 7 / 8 : 3 / 4;
}

/** What lacks room: the holder's share, the whole budget, or any claim of that size. */
export type Shortage = "share" | "whole" | "never";

/** The budget has no room for something. */
export class OverBudgetError extends Error {
  override readonly name = "OverBudgetError";

  constructor(readonly shortage: Shortage) {
    super(`There is no room in the budget (${shortage}).`);
  }
}

interface Account {
  bytes: number;
  claims: number;
  /** Each tries to take what it waits for, and says whether it could. */
  waiting: Set<() => boolean>;
}

const newAccount = (): Account => ({ bytes: 0, claims: 0, waiting: new Set() });

/** Some bytes of a budget, held by one piece of work. */
export interface Claim extends Disposable {
  readonly size: number;
  /** The most that one claim can be given. */
  readonly largest: number;
  /** Takes this size if there is room now, and otherwise says what lacks it. */
  tryResize(size: number): Shortage | undefined;
  /** Takes this size, room or not: for shrinking, and for bytes that exist already. */
  resize(size: number): void;
  /** Takes this size in its turn. Rejects with an `OverBudgetError`, or the signal's reason. */
  waitFor(size: number, deadline: Deadline, signal?: AbortSignal): Promise<void>;
  /** Gives everything back, for good. */
  release(): void;
}

/** A bound on bytes that many holders draw from, none of them more than a share. */
export class Budget {
  readonly #accounts = new Map<unknown, Account>();
  readonly #queued = new Set<Account>();
  #held = 0;
  #isAdmitting = false;

  constructor(readonly size: number) {}

  /** The bytes that are claimed. */
  get held(): number {
    return this.#held;
  }

  /** Starts an empty claim. Holders are told apart as a map's keys are. */
  claim(holder: unknown): Claim {
    const account = this.#accounts.getOrInsertComputed(holder, newAccount);
    account.claims++;
    return new Budget.#Claim(this, account);
  }

  /** Forgets the holders that have no claim. Doing so at each release makes a read 3% slower. */
  prune(): void {
    this.#accounts.forEach(({ claims }, holder) => claims === 0 && this.#accounts.delete(holder));
  }

  #shortage(account: Account, from: number, to: number): Shortage | undefined {
    if (to <= from || account.bytes + to - from <= ALLOWANCE) return undefined;
    const ceiling = this.size * ceilingFor(to);
    if (account.bytes + to - from > ceiling * SHARE) return "share";
    return this.#held + to - from > ceiling ? "whole" : undefined;
  }

  /** Holders take turns, and each one's claims go in the order they came. */
  #admitWaiting(): void {
    if (this.#isAdmitting || this.#queued.size === 0) return;
    this.#isAdmitting = true;
    // An account that is added again comes round again, last.
    for (const account of this.#queued) {
      const [tryFirst] = account.waiting;
      if (!tryFirst) this.#queued.delete(account);
      else if (tryFirst() && this.#queued.delete(account)) this.#queued.add(account);
    }
    this.#isAdmitting = false;
  }

  static readonly #Claim = class implements Claim {
    size = 0;
    #isReleased = false;

    constructor(readonly budget: Budget, readonly account: Account) {}

    get largest(): number {
      // Less than the ceiling, since those who wait hold a little meanwhile.
      return Math.floor(this.budget.size * SHARE * 2 / 3);
    }

    tryResize(size: number): Shortage | undefined {
      if (size > this.largest) return "never";
      const jumpsQueue = this.account.waiting.size > 0 && size > Math.max(QUEUED_CLAIM, this.size);
      const shortage = jumpsQueue ? "share" : this.budget.#shortage(this.account, this.size, size);
      if (!shortage) this.resize(size);
      return shortage;
    }

    resize(size: number): void {
      if (this.#isReleased) return;
      const change = size - this.size;
      this.size = size;
      this.account.bytes += change;
      this.budget.#held += change;
      if (change < 0) this.budget.#admitWaiting();
    }

    async waitFor(size: number, deadline: Deadline, signal?: AbortSignal): Promise<void> {
      const { budget, account } = this;
      let shortage = this.tryResize(size);
      if (!shortage) return;
      if (shortage === "never") throw new OverBudgetError(shortage);
      signal?.throwIfAborted();
      const { promise, resolve, reject } = Promise.withResolvers<void>();
      const tryNow = (): boolean => {
        const lacking = budget.#shortage(account, this.size, size);
        shortage = lacking ?? shortage;
        if (lacking) return false;
        account.waiting.delete(tryNow);
        this.resize(size);
        resolve();
        return true;
      };
      signal?.addEventListener("abort", () => reject(signal.reason));
      account.waiting.add(tryNow);
      budget.#queued.add(account);
      await withDeadline(promise, deadline, () => new OverBudgetError(shortage!))
        .finally(() => account.waiting.delete(tryNow) && budget.#admitWaiting());
    }

    [Symbol.dispose](): void {
      this.release();
    }

    release(): void {
      if (this.#isReleased) return;
      this.resize(0);
      this.#isReleased = true;
      this.account.claims--;
    }
  };
}
