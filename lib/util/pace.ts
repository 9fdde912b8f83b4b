import { setImmediate } from "node:timers";

/** How long one job runs between pauses. A short request beside it waits for about two such turns. */
const TURN_MS = 0.2;

/** How long many paused jobs may run together while the sockets wait. */
const POLL_MS = 1;

/** While it has work, Deno looks at its sockets only once in this many ticks of the event loop. */
const TICKS_BETWEEN_POLLS = 61;

/** Empty ticks take a few microseconds each. A timer would do too, but costs two milliseconds. */
function afterTicks(count: number): Promise<void> {
  return new Promise((resolve) => {
    const tick = (): unknown => count-- > 0 ? setImmediate(tick) : resolve();
    tick();
  });
}

/** Paused jobs, resumed in order. There is one queue, since there is one event loop. */
class PausedJobs {
  readonly #waiting = new Set<() => void>();
  #isResuming = false;

  add(): Promise<void> {
    return new Promise((resolve) => {
      this.#waiting.add(resolve);
      if (!this.#isResuming) this.#resumeAll();
    });
  }

  async #resumeAll(): Promise<void> {
    this.#isResuming = true;
    let polledAt = -Infinity;
    for (const resume of this.#waiting) {
      if (performance.now() - polledAt >= POLL_MS) {
        await afterTicks(TICKS_BETWEEN_POLLS + 1);
        polledAt = performance.now();
      }
      this.#waiting.delete(resume);
      resume();
      // The job runs until its next `await`, before the clock is read again.
      if (this.#waiting.size > 0) await afterTicks(1);
    }
    this.#isResuming = false;
  }
}

const PAUSED = new PausedJobs();

/** Lets whatever else is ready run first. Long jobs call it, so that other requests are answered. */
export function giveWay(): Promise<void> {
  return PAUSED.add();
}

const AT_END_OF_TURN: (() => unknown)[] = [];

function endTurn(): void {
  for (const action of AT_END_OF_TURN.splice(0)) action();
}

/** Runs an action, which must not throw, once the event loop has handled all that is ready. */
export function atEndOfTurn(action: () => unknown): void {
  if (AT_END_OF_TURN.push(action) === 1) setImmediate(endTurn);
}

/** Paces work that has nothing to wait for, such as going through what has been fetched. */
export class Pacer {
  #turnBegan = performance.now();

  /** Gives a promise to wait for if the work has had its turn. */
  pause(): Promise<void> | undefined {
    if (performance.now() - this.#turnBegan < TURN_MS) return undefined;
    return giveWay().then(() => void (this.#turnBegan = performance.now()));
  }
}
