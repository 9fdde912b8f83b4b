import type { SettingName } from "../config/settings.ts";
import { LimitError } from "./errors.ts";

/** Who is asking. `key` is absent for a client that no limit applies to. */
export interface Client {
  address: string;
  key: string | undefined;
  /** Whether it is on the gateway's machine, with no proxy in between. */
  isLocal?: boolean;
}

interface Account {
  counted: number[];
  undecided: Set<Promise<void>>;
}

/** Bounds how often something happens for each key, within any one window of time. */
export class RateLimit {
  readonly #accounts = new Map<string, Account>();

  constructor(
    readonly most: number,
    readonly setting: SettingName | undefined,
    readonly what: string,
    readonly windowMs: number = 60_000,
  ) {}

  /**
   * Makes an attempt, and counts it if `counts` says so of its error, or of `undefined` for success.
   * Attempts that could overrun the limit wait for earlier ones, so sending many at once gains nothing.
   */
  async attempt<T>(
    { key }: Pick<Client, "key">,
    action: () => Promise<T>,
    counts: (error: unknown) => boolean,
  ): Promise<T> {
    if (key === undefined) return action();
    let account = this.#accountOf(key);
    while (account.counted.length + account.undecided.size >= this.most) {
      if (account.counted.length >= this.most) {
        const wait = account.counted[0] + this.windowMs - performance.now();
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

  /** Forgets attempts that are older than the window, and keys that have none left. */
  prune(now: number): void {
    for (const [key, account] of this.#accounts) {
      dropBefore(account, now - this.windowMs);
      if (account.counted.length + account.undecided.size === 0) this.#accounts.delete(key);
    }
  }

  #accountOf(key: string): Account {
    const account = this.#accounts.getOrInsert(key, { counted: [], undecided: new Set() });
    dropBefore(account, performance.now() - this.windowMs);
    return account;
  }
}

function dropBefore({ counted }: Account, time: number): void {
  while (counted[0] <= time) counted.shift();
}
