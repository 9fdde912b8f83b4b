import type { Settings } from "../config/settings.ts";
import { Budget, type Claim, OverBudgetError } from "../util/budget.ts";
import { EventPool } from "./events/pool.ts";
import { type Client, RateLimit } from "./rate_limit.ts";

/** About what a request holds before it has read anything. */
const REQUEST_WEIGHT = 4096;

/** The limits that all of a gateway's sessions share. */
export class Limits {
  readonly budget: Budget;
  readonly events: EventPool;
  readonly passwordFailures: RateLimit;
  readonly newPersons: RateLimit;

  constructor({ memoryBudget, maxPasswordFailures, maxNewPersons }: Settings) {
    this.budget = new Budget(memoryBudget);
    this.events = new EventPool(this.budget);
    this.passwordFailures = new RateLimit(
      maxPasswordFailures,
      "maxPasswordFailures",
      "failed password attempts",
    );
    this.newPersons = new RateLimit(maxNewPersons, "maxNewPersons", "new persons");
  }

  /**
   * Starts a request's or a stream's claim, or throws if there is no room. A client that no limit
   * applies to may be a proxy for many, so each of its sessions has a share.
   */
  claim({ key }: Client, session: object | undefined, size: number = REQUEST_WEIGHT): Claim {
    const claim = this.budget.claim(key ?? session);
    const shortage = claim.tryResize(size);
    if (!shortage) return claim;
    claim.release();
    throw new OverBudgetError(shortage);
  }

  /** Makes a call that checks a password, within the client's limit on failures. */
  tryPassword<T>(client: Client, call: () => Promise<T>): Promise<T> {
    // Any failure counts: the outcome of an attempt that was cut off can be seen from another session.
    return this.passwordFailures.attempt(client, call, (error) => error !== undefined);
  }

  /** Forgets what has expired. */
  prune(now: number): void {
    this.budget.prune();
    this.passwordFailures.prune(now);
    this.newPersons.prune(now);
  }
}
