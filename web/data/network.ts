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

const HEALTH_MS = 1000;
const SLOW_MS = 3000;

/** After this long with no failure, the next try comes soon again. */
const CALM_MS = 30_000;

type NetworkState = "up" | "offline" | "server-down";

class Network {
  readonly state = signal<NetworkState>("up");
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

  /** Announces `all` as soon as the server answers. Never rejects. */
  catchUp(): Promise<void> {
    this.#mustCatchUp = true;
    return this.test();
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

  /** Waits for work in the background, and finds out why if it is slow. */
  async watch<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setTimeout(this.#test, SLOW_MS);
    return await work.finally(() => clearTimeout(timer));
  }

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
    const { session, signal: ending } = this.user;
    if (ending.aborted) return;
    const testing = this.#testing = new AbortController();
    const timeout = this.state.peek() === "up" ? FIRST_TEST_MS : LATER_TEST_MS;
    const options = { ...ONCE, timeout, signal: testing.signal };
    let isDown = false;
    // A kept session's requests wait for the server to come back, but this one says so at once.
    const askHealth = setTimeout(() =>
      session.checkServerHealth({}, options).catch((error) => {
        isDown = isServerDown(error);
        if (isDown && !testing.signal.aborted) this.#set("server-down");
      }), HEALTH_MS);
    try {
      this.bootTime.value = (await session.readServerStatus({}, options)).boot_time;
      this.#set("up");
    } catch (error) {
      if (testing.signal.aborted) return;
      const isBusy = (error as Error).name === "BusyError";
      if (!isBusy) this.#set(isDown || isServerDown(error) ? "server-down" : "offline");
      this.tryAgainLater();
    } finally {
      clearTimeout(askHealth);
      testing.abort();
    }
  });

  #set(state: NetworkState): void {
    this.state.value = state;
    const catchesUp = state === "up" && this.#mustCatchUp;
    this.#mustCatchUp = state !== "up";
    if (catchesUp) this.user.markStale("all");
  }
}

export const networkOf = perUser((user) => new Network(user));
