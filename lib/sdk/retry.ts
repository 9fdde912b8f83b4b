import { BusyError, HttpkomError, UnavailableError } from "./errors.ts";
import { backoff, rest, sleep } from "./waiting.ts";

/** Whether the same request may well succeed later. A fault or a full disk stays. */
export function isTemporary(error: HttpkomError): boolean {
  const stays = error.errorName === "internal-error" || error.errorName === "disk-failed";
  return error instanceof BusyError || error instanceof UnavailableError && !stays;
}

/** Runs an action until it succeeds, fails in a way that `mayRetry` rules out, or time is up. */
export async function retry<T>(
  action: () => Promise<T>,
  { signal, retryFor = 20_000 }: { signal?: AbortSignal; retryFor?: number },
  mayRetry: (error: HttpkomError) => boolean = isTemporary,
): Promise<T> {
  const deadline = performance.now() + retryFor;
  let mayHaveHappened = false;
  for (let failures = 0;; failures++) {
    signal?.throwIfAborted();
    try {
      return await action();
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof HttpkomError)) throw error;
      mayHaveHappened ||= error.mayHaveHappened;
      error.mayHaveHappened = mayHaveHappened;
      const delay = backoff(failures, error.retryAfter);
      if (!mayRetry(error) || performance.now() + delay > deadline) throw error;
      await (error.retryAfter ? sleep : rest)(delay, signal);
    }
  }
}
