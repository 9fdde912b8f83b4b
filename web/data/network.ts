// Whether the gateway and the LysKOM server can be reached. It is also the one place that tries
// again: whatever fails in the background says so here, and runs again when `all` is announced.

import { signal } from "@preact/signals";
import { isServerDown, isTemporary } from "../core/errors.ts";
import { coalesced } from "../core/loading.ts";
import { backoff, type CallOptions } from "../sdk.ts";
import { delayed, perUser, type User } from "./user.ts";

/** For a request in the background, which this file has tried again. */
export const ONCE: CallOptions = { retryFor: 0, timeout: 20_000 };

/** The first test is quick to say that the network is down. The later ones allow for a slow one. */
const FIRST_TEST_MS = 4000;
const LATER_TEST_MS = 15_000;

/** After this long with no failure, the next try comes soon again. */
const CALM_MS = 30_000;

class Network {
  readonly state = signal<"up" | "offline" | "server-down">("up");
  /** When the LysKOM server last started. It may have another database after each start. */
  readonly bootTime = signal<string | undefined>(undefined);
  readonly #testAfter: (ms: number) => void;
  #failures = 0;
  #failedAt = 0;
  #mustCatchUp = false;
  #testing: AbortController | undefined;

  constructor(private readonly user: User) {
    this.#testAfter = delayed(user, () => {
      this.#failures++;
      this.#test();
    });
  }

  get isUp(): boolean {
    return this.state.value === "up";
  }

  /** Finds out the state, without waiting for a test that is under way. Never rejects. */
  test(): Promise<void> {
    this.#testing?.abort();
    return this.#test();
  }

  /** Has everything tried again after a while. */
  tryAgainLater(): void {
    if (performance.now() - this.#failedAt > CALM_MS) this.#failures = 0;
    this.#failedAt = performance.now();
    this.#mustCatchUp = true;
    this.#testAfter(backoff(this.#failures));
  }

  /** For `catch`: has everything tried again if the failure may pass, and throws it on. */
  readonly noteFailure = (error: unknown): never => {
    if (isTemporary(error)) this.tryAgainLater();
    throw error;
  };

  /** What the server says, or else what the device has, if the server does not answer soon. */
  async freshOrStored<Value>(
    fetch: (options: CallOptions) => Promise<Value>,
    stored: Value | undefined,
  ): Promise<Value> {
    if (stored !== undefined && this.state.peek() !== "up") return stored;
    const timeout = stored === undefined ? ONCE.timeout : FIRST_TEST_MS;
    return await fetch({ ...ONCE, timeout }).catch((error) => {
      if (stored === undefined || !isTemporary(error)) return this.noteFailure(error);
      this.tryAgainLater();
      return stored;
    });
  }

  readonly #test = coalesced(async () => {
    if (this.user.signal.aborted) return;
    const { signal } = this.#testing = new AbortController();
    const timeout = this.state.peek() === "up" ? FIRST_TEST_MS : LATER_TEST_MS;
    try {
      const status = await this.user.session.readServerStatus({}, { ...ONCE, timeout, signal });
      this.bootTime.value = status.boot_time;
      this.state.value = "up";
      if (!this.#mustCatchUp) return;
      this.#mustCatchUp = false;
      this.user.markStale("all");
    } catch (error) {
      if (signal.aborted) return;
      const { name } = error as Error;
      if (name !== "BusyError") this.state.value = isServerDown(error) ? "server-down" : "offline";
      this.tryAgainLater();
    }
  });
}

export const networkOf = perUser((user) => new Network(user));
