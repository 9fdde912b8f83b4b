import type { SettingName } from "../config/settings.ts";
import { LimitError } from "./errors.ts";

const WINDOW_MS = 60_000;

/** Who is asking. `key` is absent for a client that no limit applies to. */
export interface Client {
  address: string;
  key: string | undefined;
}

interface Account {
  counted: number[];
  undecided: Set<Promise<void>>;
}

/** Bounds how often something happens for each client, within any one minute. */
export class RateLimit {
  readonly #accounts = new Map<string, Account>();

  constructor(readonly perMinute: number, readonly setting: SettingName, readonly what: string) {}

  /**
   * Makes an attempt, and counts it if `counts` says so of its error, or of `undefined` for success.
   * Attempts that could overrun the limit wait for earlier ones, so sending many at once gains nothing.
   */
  async attempt<T>(
    { key }: Client,
    action: () => Promise<T>,
    counts: (error: unknown) => boolean,
  ): Promise<T> {
    if (key === undefined) return action();
    let account = this.#accountOf(key);
    while (account.counted.length + account.undecided.size >= this.perMinute) {
      if (account.counted.length >= this.perMinute) {
        const wait = account.counted[0] + WINDOW_MS - performance.now();
        throw new LimitError(this.setting, this.what, Math.max(Math.ceil(wait / 1000), 1));
      }
      await account.undecided.values().next().value;
      account = this.#accountOf(key);
    }
    const { counted, undecided } = account;
    const outcome = action();
    const decided = outcome.then(() => undefined, (error) => error).then((error) => {
      if (counts(error)) counted.push(performance.now());
      undecided.delete(decided);
    });
    undecided.add(decided);
    return outcome;
  }

  /** Forgets attempts that are over a minute old, and clients that have none left. */
  prune(now: number): void {
    for (const [key, account] of this.#accounts) {
      dropExpired(account, now);
      if (account.counted.length + account.undecided.size === 0) this.#accounts.delete(key);
    }
  }

  #accountOf(key: string): Account {
    const account = this.#accounts.get(key) ?? { counted: [], undecided: new Set() };
    this.#accounts.set(key, account);
    dropExpired(account, performance.now());
    return account;
  }
}

function dropExpired({ counted }: Account, now: number): void {
  while (counted[0] <= now - WINDOW_MS) counted.shift();
}
