import { atDeadline, type Deadline, withDeadline } from "../../util/deadline.ts";
import type { Gate } from "../../util/gate.ts";
import { ServerDownError } from "../errors.ts";

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 10_000;
const LONGEST_PAUSE_WHILE_AWAITED_MS = 1000;

/** One try at getting a link. */
export interface ReconnectionStep {
  /** What to wait for first, without taking a place at the gate. */
  ready(): Promise<void> | undefined;
  /** Says whether it succeeded. */
  run(): Promise<boolean>;
}

/** Tries again and again to get a link, with pauses that grow and vary. */
export class Reconnection {
  readonly #over = Promise.withResolvers<void>();
  #failures: number;
  #awaiting = 0;
  #isStopped = false;
  #replan: (() => void) | undefined;

  /** `failures` are those that count from before. */
  constructor(gate: Gate, step: ReconnectionStep, failures: number) {
    this.#failures = failures;
    this.#run(gate, step).finally(this.#over.resolve);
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
        () =>
          new ServerDownError(
            "The request waited too long for a connection to the LysKOM server (--request-timeout).",
          ),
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

  async #run(gate: Gate, step: ReconnectionStep): Promise<void> {
    for (; !this.#isStopped; this.#failures++) {
      if (this.#failures > 0) await this.#pause();
      await step.ready();
      await gate.enter();
      try {
        if (this.#isStopped || await step.run()) return;
      } finally {
        gate.leave();
      }
    }
  }

  #pause(): Promise<void> {
    const start = performance.now();
    const jitter = 0.5 + Math.random() / 2;
    return new Promise<void>((resolve) => {
      let cancel: (() => void) | undefined;
      this.#replan = () => {
        cancel?.();
        if (this.#isStopped) return resolve();
        const longest = this.#awaiting > 0 ? LONGEST_PAUSE_WHILE_AWAITED_MS : LONGEST_PAUSE_MS;
        cancel = atDeadline(
          start + jitter * Math.min(FIRST_PAUSE_MS * 2 ** this.#failures, longest),
          resolve,
        );
      };
      this.#replan();
    }).finally(() => this.#replan = undefined);
  }
}
