// What is kept in `localStorage`: the SDK's session, and a stamp that says whose the database is.

import { randomId } from "../core/format.ts";

/** As much of `localStorage` as the client needs. */
export type BrowserStorage = Pick<Storage, "getItem" | "setItem" | "removeItem" | "key" | "length">;

/** The rest of each key that begins with `prefix`. */
export function keysOf(storage: BrowserStorage, prefix: string): string[] {
  const keys = Array.from({ length: storage.length }, (_, index) => storage.key(index) ?? "");
  return keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
}

/** Storage that lasts as long as the page. */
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

/** The browser's own storage, or `undefined` if it is forbidden. */
export function storageNamed(name: "localStorage" | "sessionStorage"): BrowserStorage | undefined {
  try {
    return globalThis[name] ?? undefined;
  } catch {
    return undefined;
  }
}

/**
 * Says which persons have data in this browser. A stamp names one person's data from a login to its
 * logout, and begins with their number. Unlike the database, it can be read without waiting.
 */
export class Stamps {
  constructor(readonly storage: BrowserStorage, private readonly serverUrl: string) {}

  /** What a person's keys begin with. Version 0.2 kept all their data under it. */
  prefixOf(persNo: number): string {
    return `httpkom app ${this.serverUrl} ${persNo} `;
  }

  /** What the keys of version 0.1's reader begin with. */
  oldestPrefixOf(persNo: number): string {
    return `reader ${this.serverUrl}/ ${persNo} `;
  }

  of(persNo: number): string | undefined {
    return this.storage.getItem(`${this.prefixOf(persNo)}stamp`) ?? undefined;
  }

  exists(stamp: string): boolean {
    return this.of(parseInt(stamp)) === stamp;
  }

  /** The person's stamp, which is made if there is none. Gives `undefined` if it cannot be stored. */
  take(persNo: number): string | undefined {
    const stamp = this.of(persNo) ?? `${persNo}-${randomId()}`;
    try {
      if (!this.exists(stamp)) this.storage.setItem(`${this.prefixOf(persNo)}stamp`, stamp);
      return stamp;
    } catch {
      return undefined;
    }
  }

  persons(): number[] {
    const keys = [`httpkom app ${this.serverUrl} `, `reader ${this.serverUrl}/ `]
      .flatMap((prefix) => keysOf(this.storage, prefix));
    return [...new Set(keys.map((key) => parseInt(key)).filter(Boolean))];
  }

  /** Removes the person's stamp and all else of theirs, or only the keys that begin with `kind`. */
  remove(persNo: number, kind = ""): void {
    for (const prefix of [this.prefixOf(persNo) + kind, this.oldestPrefixOf(persNo) + kind]) {
      for (const key of keysOf(this.storage, prefix)) this.storage.removeItem(prefix + key);
    }
  }
}
