import type { Stoppable } from "../util/meter.ts";
import { ClientLeftError } from "./errors.ts";

/** Deno is slow to make a request's signal, so it is asked for as late as possible. */
export interface HasSignal {
  readonly signal: AbortSignal;
}

/** Deno aborts a signal that is first asked for after the client left, but a microtask later. */
export async function hasLeft(request: HasSignal | undefined): Promise<boolean> {
  const signal = request?.signal;
  await Promise.resolve();
  return signal?.aborted ?? false;
}

/** Stops an attempt whose client has left or that lacks memory, unless it has changed something. */
export class Cancellation implements Stoppable {
  /** Whether a call that changes something has gone out. From then on nothing stops the work. */
  hasWritten = false;
  hasHadReply = false;
  isOver = false;
  /** Why it was stopped. */
  reason: Error | undefined;
  readonly #request: HasSignal | undefined;
  #signal: AbortSignal | undefined;
  #asking: Promise<void> | undefined;
  /** The calls that wait for room on the link. */
  #held: ((error: unknown) => void)[] | undefined;

  /** Without a request, its signal never aborts. */
  constructor(request: HasSignal | undefined) {
    this.#request = request;
  }

  get signal(): AbortSignal {
    return this.#signal ??= (this.#request ?? new AbortController()).signal;
  }

  /** Gives a promise to wait for before a call. Most reads end after one round trip, with none. */
  askIfLeft(): Promise<void> | undefined {
    if (this.hasHadReply && this.#request && !this.#signal && !this.signal.aborted) {
      this.#asking = hasLeft(this).then(() => this.#asking = undefined);
    }
    return this.#asking;
  }

  throwIfStopped(): void {
    if (this.hasWritten) return;
    if (this.isOver || this.#signal?.aborted) this.stop();
    if (this.reason) throw this.reason;
  }

  /** The calls that still wait for room on the link are never made. */
  stop(reason?: Error): void {
    this.reason ??= reason ?? new ClientLeftError();
    for (const withdraw of this.#held?.splice(0) ?? []) withdraw(this.reason);
  }

  onHeld(withdraw: (error: unknown) => void): void {
    if (!this.#held) this.signal.addEventListener("abort", () => this.stop());
    (this.#held ??= []).push(withdraw);
  }

  /** Stops what the work has left running, unless that is a write, which is finished. */
  end(): void {
    this.isOver = true;
    if (this.#held && !this.hasWritten) this.stop();
  }
}
