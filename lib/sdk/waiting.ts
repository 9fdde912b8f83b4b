import { pauseAfter, withJitter } from "./pauses.ts";

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;

/** Milliseconds to wait after this many earlier failures, and never less than `Retry-After`. */
export function backoff(failures: number, retryAfter: number = 0): number {
  return 1000 * retryAfter + withJitter(pauseAfter(failures, FIRST_DELAY_MS, LONGEST_DELAY_MS));
}

/** Waits this long, or until the signal aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const timer = setTimeout(wake, Math.min(ms, 2 ** 31 - 1));
    signal?.addEventListener("abort", wake);
    function wake(): void {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    }
  });
}

/** Waits, but no longer than until the device is back on a network or the page is looked at. */
export async function rest(ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return;
  const waking = new AbortController();
  const wake = (): void => waking.abort();
  signal?.addEventListener("abort", wake, { signal: waking.signal });
  for (const name of ["online", "visibilitychange"]) {
    globalThis.addEventListener?.(name, wake, { signal: waking.signal });
  }
  await sleep(ms, waking.signal);
  wake();
}

/** Stops waiting for a promise when the signal aborts. The work itself goes on. */
export function untilAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

const UNREAD_BODIES = new FinalizationRegistry<Watchdog>((watchdog) => watchdog.stop());

/** Aborts its signal when it has not been fed for a while, or when `outer` aborts. */
export class Watchdog {
  readonly signal: AbortSignal;
  readonly #controller = new AbortController();
  readonly #ms: number;
  readonly #outer: AbortSignal | undefined;
  readonly #follow = (): void => this.#controller.abort(this.#outer!.reason);
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(ms: number = 45_000, outer?: AbortSignal) {
    this.#ms = Math.min(ms, 2 ** 31 - 1);
    this.signal = this.#controller.signal;
    // `AbortSignal.any` would do this, but Safari has it only from 17.4.
    this.#outer = outer;
    if (outer?.aborted) this.#follow();
    outer?.addEventListener("abort", this.#follow);
    this.feed();
  }

  feed(ms: number = this.#ms): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#controller.abort(), ms);
  }

  /** With a `body` that is yet to be read, `outer` goes on applying for as long as that exists. */
  stop(body?: ReadableStream | null): void {
    clearTimeout(this.#timer);
    if (body && this.#outer) UNREAD_BODIES.register(body, this);
    else this.#outer?.removeEventListener("abort", this.#follow);
  }
}

/** Random, and made without `randomUUID`, which a page on plain HTTP lacks. */
export function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
