import { pauseAfter } from "../sdk/pauses.ts";
import { type Deadline, deadlineIn } from "../util/deadline.ts";

/** A device is sent this many notifications at once, and then one in each interval. */
const BURST = 4;
const INTERVAL_MS = 10_000;

/** Where a service names no time, the pauses double from the first to the longest. */
const FIRST_PAUSE_SECONDS = 1;
const LONGEST_PAUSE_SECONDS = 3600;
const LONGEST_RETRY_AFTER_SECONDS = 24 * 3600;

/** With those pauses, a notification is given up after about eight hours. */
const MAX_TRIES = 20;

/** When one device may next be sent something. */
export class Pacing {
  /** When the whole burst will be allowed again. */
  #restedAt: Deadline = -Infinity;
  #putOffUntil: Deadline = -Infinity;
  #failures = 0;

  get nextTry(): Deadline {
    return Math.max(this.#restedAt - (BURST - 1) * INTERVAL_MS, this.#putOffUntil);
  }

  /** How many notifications may go now, one after another. */
  get allowed(): number {
    return BURST - Math.ceil(Math.max(this.#restedAt - performance.now(), 0) / INTERVAL_MS);
  }

  /** Counts a notification that has been sent, or given up. */
  count(): void {
    this.#restedAt = Math.max(this.#restedAt, performance.now()) + INTERVAL_MS;
    this.#failures = 0;
  }

  /** Notes a try that failed, and says whether to make another. */
  putOff(retryAfter: number | undefined): boolean {
    const doubled = pauseAfter(this.#failures++, FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS);
    const asked = Math.max(retryAfter ?? doubled, FIRST_PAUSE_SECONDS);
    this.#putOffUntil = deadlineIn(Math.min(asked, LONGEST_RETRY_AFTER_SECONDS));
    return this.#failures < MAX_TRIES;
  }
}
