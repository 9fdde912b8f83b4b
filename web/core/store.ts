import { signal } from "@preact/signals";
import { randomId } from "./format.ts";

/** As much of `localStorage` as the client needs. */
export type BrowserStorage = Pick<Storage, "getItem" | "setItem" | "removeItem" | "key" | "length">;

export function keysOf(storage: BrowserStorage, prefix: string): string[] {
  const keys = Array.from({ length: storage.length }, (_, index) => storage.key(index) ?? "");
  return keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
}

/** Storage that lasts as long as the page, for a browser that forbids the real one. */
export function storageInMemory(): BrowserStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => void items.set(key, value),
    removeItem: (key) => void items.delete(key),
    key: (index) => [...items.keys()][index] ?? null,
    get length(): number {
      return items.size;
    },
  };
}

const STAMP = "stamp";

const prefixOf = (serverUrl: string, persNo: number): string =>
  `httpkom app ${serverUrl} ${persNo} `;

/** Whether the store that had this `stamp` is still there, which it is until a logout. */
export function storeExists(storage: BrowserStorage, serverUrl: string, stamp: string): boolean {
  return storage.getItem(prefixOf(serverUrl, parseInt(stamp)) + STAMP) === stamp;
}

/**
 * All that the browser keeps for one person, shared by every tab, and removed at logout. Each value
 * is an item of its own, so that tabs do not undo each other's changes. A component or an effect
 * that reads the store runs again when it changes.
 */
export class PersonStore {
  /** Names this store from a login to its logout. It begins with the person's number. */
  readonly stamp: string;
  /** Whether the browser has refused to store something, which a reload would then lose. */
  readonly isFull = signal(false);
  readonly #storage: BrowserStorage;
  readonly #prefix: string;
  readonly #unstored = new Map<string, string>();
  readonly #version = signal(0);

  constructor(storage: BrowserStorage, serverUrl: string, persNo: number) {
    this.#storage = storage;
    this.#prefix = prefixOf(serverUrl, persNo);
    this.stamp = this.#read(STAMP) ?? `${persNo}-${randomId()}`;
    this.#write(STAMP, this.stamp);
  }

  /** Whether a logout, in any tab, has removed the store. It then takes no more values. */
  get isCleared(): boolean {
    return this.#read(STAMP) !== this.stamp;
  }

  get<Value>(key: string): Value | undefined {
    this.#version.value;
    try {
      return JSON.parse(this.#read(key) ?? "null") ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** The rest of each key that begins with `prefix`. */
  keys(prefix: string): string[] {
    this.#version.value;
    const unstored = [...this.#unstored.keys()].filter((key) => key.startsWith(prefix));
    const stored = keysOf(this.#storage, this.#prefix + prefix);
    return [...new Set([...stored, ...unstored.map((key) => key.slice(prefix.length))])].sort();
  }

  /** Says whether the value will outlive the page. */
  set(key: string, value: unknown): boolean {
    if (this.isCleared) return false;
    const isStored = this.#write(key, JSON.stringify(value));
    this.#changed();
    return isStored;
  }

  delete(key: string): void {
    this.#unstored.delete(key);
    this.#storage.removeItem(this.#prefix + key);
    this.#changed();
  }

  clear(): void {
    this.#unstored.clear();
    for (const key of keysOf(this.#storage, this.#prefix)) {
      this.#storage.removeItem(this.#prefix + key);
    }
    this.#changed();
  }

  /** Takes the key of a `storage` event, which tells of another tab's change. */
  noteChange(key: string | null): void {
    if (key === null || key.startsWith(this.#prefix)) this.#changed();
  }

  #read(key: string): string | null {
    return this.#unstored.get(key) ?? this.#storage.getItem(this.#prefix + key);
  }

  #write(key: string, text: string): boolean {
    try {
      this.#storage.setItem(this.#prefix + key, text);
      this.#unstored.delete(key);
      return true;
    } catch {
      this.#unstored.set(key, text);
      return false;
    }
  }

  #changed(): void {
    this.isFull.value = this.#unstored.size > 0;
    this.#version.value = this.#version.peek() + 1;
  }
}
