interface Listener {
  name: string;
  action(data: never, about: EventInfo): unknown;
}

/** A listener's second argument. */
export interface EventInfo {
  /** The gateway's number for the event, the same in every tab. The SDK's own events have none. */
  id?: number;
}

/** A session's listeners. */
export class Listeners {
  readonly #all = new Set<Listener>();
  readonly #onEmpty: () => void;

  constructor(onEmpty: () => void) {
    this.#onEmpty = onEmpty;
  }

  /** Gives the function that removes the listener. */
  add(listener: Listener, signal?: AbortSignal): () => void {
    const remove = (): void => {
      signal?.removeEventListener("abort", remove);
      if (this.#all.delete(listener) && this.#all.size === 0) this.#onEmpty();
    };
    signal?.addEventListener("abort", remove);
    this.#all.add(listener);
    return remove;
  }

  hasAny(names: string[]): boolean {
    return [...this.#all].some(({ name }) => names.includes(name));
  }

  clear(): void {
    this.#all.clear();
    this.#onEmpty();
  }

  emit(name: string, data: unknown, about: EventInfo = {}): void {
    for (const listener of [...this.#all]) {
      if (listener.name !== name || !this.#all.has(listener)) continue;
      try {
        listener.action(data as never, about);
      } catch (error) {
        // As with the platform's own events, one listener's fault stops neither the rest nor the stream.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
