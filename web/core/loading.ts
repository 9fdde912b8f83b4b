// What a screen fetches, as signals. `ui/hooks.ts` ties these to components.

import { batch, type ReadonlySignal, signal } from "@preact/signals";

/** Runs `work` one at a time. However many calls come meanwhile, one more run follows. */
export function coalesced(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  let waiting: Promise<void> | undefined;
  return function run(): Promise<void> {
    if (!running) return running = work().finally(() => running = undefined);
    return waiting ??= running.catch(() => {}).then(() => {
      waiting = undefined;
      return run();
    });
  };
}

/** A value that a screen can wait for, and ask for again. */
export interface Loadable<Value> {
  readonly value: ReadonlySignal<Value | undefined>;
  readonly error: ReadonlySignal<unknown>;
  /** Never rejects. */
  reload(): Promise<void>;
}

/** One fetched value. It stays while a newer one is fetched. */
export class Resource<Value> implements Loadable<Value> {
  readonly value = signal<Value | undefined>(undefined);
  readonly error = signal<unknown>(undefined);
  /** Fetches the value again. Never rejects. */
  readonly reload: () => Promise<void>;

  constructor(fetch: () => Promise<Value>) {
    this.reload = coalesced(async () => {
      try {
        const value = await fetch();
        batch(() => {
          this.value.value = value;
          this.error.value = undefined;
        });
      } catch (error) {
        this.error.value = error;
      }
    });
  }
}

/** A page of a list. `next` is the cursor of the one after it. */
export interface ListPage<Item> {
  items: Item[];
  next: string | null | undefined;
}

/** A list that is fetched page by page. */
export class PagedList<Item> {
  readonly items = signal<Item[]>([]);
  readonly hasMore = signal(true);
  readonly isLoading = signal(false);
  readonly error = signal<unknown>(undefined);
  readonly #fetch: (cursor: string | undefined) => Promise<ListPage<Item>>;
  #cursor: string | undefined;
  #startsOver = false;
  #wanted = 1;

  constructor(fetch: (cursor: string | undefined) => Promise<ListPage<Item>>) {
    this.#fetch = fetch;
  }

  /** Fetches at least one more item, if there is one. Never rejects. */
  readonly more = (): Promise<void> => {
    this.#wanted = this.items.peek().length + 1;
    return this.#load();
  };

  /** Fetches as many items as there are now, from the start. Never rejects. */
  readonly reload = (): Promise<void> => {
    this.#wanted = Math.max(this.items.peek().length, this.#wanted);
    this.#startsOver = true;
    return this.#load();
  };

  readonly #load = coalesced(async () => {
    const startsOver = this.#startsOver;
    this.#startsOver = false;
    let items = startsOver ? [] : this.items.peek();
    let cursor = startsOver ? undefined : this.#cursor;
    let hasMore = startsOver || this.hasMore.peek();
    this.isLoading.value = true;
    try {
      // A page may be empty before the end.
      while (hasMore && items.length < this.#wanted) {
        const page = await this.#fetch(cursor);
        items = [...items, ...page.items];
        cursor = page.next ?? undefined;
        hasMore = cursor !== undefined;
      }
      this.#cursor = cursor;
      this.items.value = items;
      this.hasMore.value = hasMore;
      this.error.value = undefined;
    } catch (error) {
      this.#startsOver ||= startsOver;
      this.error.value = error;
    }
    this.isLoading.value = false;
  });
}
