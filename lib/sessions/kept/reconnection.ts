import { atDeadline, type Deadline, withDeadline } from "../../util/deadline.ts";
import type { Gate } from "../../util/gate.ts";
import { NotStartedError } from "../errors.ts";

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 10_000;
const LONGEST_PAUSE_WHILE_AWAITED_MS = 1000;

/** Tries again and again to get a link, with pauses that grow and vary. */
export class Reconnection {
  readonly #over = Promise.withResolvers<void>();
  #failures: number;
  #awaiting = 0;
  #isStopped = false;
  #replan: (() => void) | undefined;

  /** `attempt` says whether it succeeded. `failures` are those that count from before. */
  constructor(gate: Gate, attempt: () => Promise<boolean>, failures: number) {
    this.#failures = failures;
    this.#run(gate, attempt).finally(this.#over.resolve);
  }

  get failures(): number {
    return this.#failures;
  }

  /** Waits for it to succeed or be stopped. Someone waiting makes the pauses short. */
  async wait(deadline: Deadline): Promise<void> {
    if (this.#awaiting++ === 0) this.#replan?.();
    try {
      await withDeadline(
        this.#over.promise,
        deadline,
        () => new NotStartedError("a connection to the LysKOM server"),
      );
    } finally {
      this.#awaiting--;
    }
  }

  stop(): void {
    this.#isStopped = true;
    this.#replan?.();
    this.#over.resolve();
  }

  async #run(gate: Gate, attempt: () => Promise<boolean>): Promise<void> {
    for (; !this.#isStopped; this.#failures++) {
      if (this.#failures > 0) await this.#pause();
      await gate.enter();
      try {
        if (this.#isStopped || await attempt()) return;
      } finally {
        gate.leave();
      }
    }
  }

  #pause(): Promise<void> {
    const [start, jitter] = [performance.now(), 0.5 + Math.random() / 2];
    return new Promise<void>((resolve) => {
      let callOff: (() => void) | undefined;
      this.#replan = () => {
        callOff?.();
        if (this.#isStopped) return resolve();
        const longest = this.#awaiting > 0 ? LONGEST_PAUSE_WHILE_AWAITED_MS : LONGEST_PAUSE_MS;
        callOff = atDeadline(
          start + jitter * Math.min(FIRST_PAUSE_MS * 2 ** this.#failures, longest),
          resolve,
        );
      };
      this.#replan();
    }).finally(() => this.#replan = undefined);
  }
}
