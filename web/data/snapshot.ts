import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { randomId } from "../core/format.ts";
import { coalesced, type Loadable } from "../core/loading.ts";
import { type CallOptions, HttpkomError } from "../sdk.ts";
import type { Table } from "./database.ts";
import { networkOf, ONCE } from "./network.ts";
import type { User } from "./user.ts";

interface Row<Value> {
  value: Value;
  /** The reply's `ETag`. */
  tag?: string;
  /** Changes with the value. */
  version: string;
}

/** The server's last answer to one question, kept on the device and fetched only if it changes. */
export class Snapshot<Value> implements Loadable<Value> {
  readonly value: ReadonlySignal<Value | undefined>;
  readonly error = signal<unknown>(undefined);
  readonly #table: Table<string, Row<Value>>;

  /** `fetch` must pass its options to each request. */
  constructor(
    private readonly user: User,
    private readonly name: string,
    private readonly fetch: (options: CallOptions) => Promise<Value>,
  ) {
    this.#table = user.database.table("snapshots");
    this.value = computed(() => this.#table.get(name)?.value);
  }

  /** Gives way to an answer that the server gave after this call. Rejects if there is none. */
  readonly renew: () => Promise<void> = coalesced(async () => {
    try {
      while (!await this.#tryToRenew());
      this.error.value = undefined;
    } catch (error) {
      this.error.value = error;
      networkOf(this.user).noteFailure(error);
    }
  });

  readonly reload = (): Promise<void> => this.renew().catch(() => {});

  /** Gives false if another tab stored an answer meanwhile, since either may be the older. */
  async #tryToRenew(): Promise<boolean> {
    const before = this.#table.get(this.name);
    const fresh = await networkOf(this.user).watch(this.#fetchIfChanged(before));
    const after = await this.#table.update(
      this.name,
      (stored) =>
        !stored || stored.version === before?.version && fresh !== before ? fresh : stored,
    );
    return after?.version === fresh.version;
  }

  async #fetchIfChanged(before: Row<Value> | undefined): Promise<Row<Value>> {
    const tags: (string | null)[] = [];
    try {
      const value = await this.fetch({
        ...ONCE,
        headers: { "if-none-match": before?.tag ?? '"none"' },
        onHeaders: (headers) => tags.push(headers.get("etag")),
      });
      // No one tag stands for an answer of several pages.
      const tag = tags.length === 1 && tags[0] || undefined;
      const isSame = tag === before?.tag && JSON.stringify(value) === JSON.stringify(before?.value);
      return isSame ? before! : { value, tag, version: randomId() };
    } catch (error) {
      if (before && error instanceof HttpkomError && error.status === 304) return before;
      throw error;
    }
  }
}
