/** As much of `localStorage` as a session needs. */
export interface SessionStorage {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

const CONNECTION_ID = /^[0-9a-f-]{36}$/;

/** What is stored of the session on one server. Storage that is full or forbidden is done without. */
export class Memory {
  readonly #storage: SessionStorage | undefined;
  readonly #idKey: string;
  readonly #positionKey: string;

  constructor(storage: SessionStorage | undefined, url: string) {
    this.#storage = storage;
    this.#idKey = `httpkom session ${url}`;
    this.#positionKey = `httpkom event ${url}`;
  }

  get id(): string | undefined {
    const id = this.#use((storage) => storage.getItem(this.#idKey));
    return id && CONNECTION_ID.test(id) ? id : undefined;
  }

  remember(id: string): void {
    this.#use((storage) => {
      storage.removeItem(this.#positionKey);
      storage.setItem(this.#idKey, id);
    });
  }

  /** Another tab may have stored a newer session, which is left alone. */
  forget(id: string): void {
    if (this.id !== id) return;
    this.#use((storage) => [this.#idKey, this.#positionKey].map((key) => storage.removeItem(key)));
  }

  /** The id of the last event that was handed to listeners. */
  positionOf(id: string): number | undefined {
    const stored = this.id === id && this.#use((storage) => storage.getItem(this.#positionKey));
    return stored && /^\d{1,15}$/.test(stored) ? Number(stored) : undefined;
  }

  setPosition(id: string, position: number): void {
    if (this.id === id) this.#use((storage) => storage.setItem(this.#positionKey, `${position}`));
  }

  #use<T>(action: (storage: SessionStorage) => T): T | undefined {
    try {
      return this.#storage && action(this.#storage);
    } catch {
      return undefined;
    }
  }
}
