import type { PersonName } from "./generated/types.ts";

/** As much of `localStorage` as a session needs. */
export interface SessionStorage {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

/** A program, as other users will see it named. */
export interface ClientName {
  name: string;
  version: string;
}

/** What is stored beside a connection id. Version 0.1 stored none of it. */
export interface Details {
  client?: ClientName;
  person?: PersonName | null;
  keyStore?: string;
}

const CONNECTION_ID = /^[0-9a-f-]{36}$/;

type Item = "session" | "details" | "event" | "logouts";

/** What is stored of the session on one server. Storage that is full or forbidden is done without. */
export class StorageEntry {
  readonly #storage: SessionStorage | undefined;
  readonly #url: string;

  constructor(storage: SessionStorage | undefined, url: string) {
    this.#storage = storage;
    this.#url = url;
  }

  get id(): string | undefined {
    const id = this.#read("session");
    return id && CONNECTION_ID.test(id) ? id : undefined;
  }

  remember(id: string, details: Details): void {
    this.#clear();
    // The id goes last, so that a tab that sees it finds the details too.
    this.#write("details", JSON.stringify({ id, ...details }));
    this.#write("session", id);
  }

  /** Another tab may have stored a newer session, which is left alone. */
  forget(id: string): void {
    if (this.id === id) this.#clear();
  }

  detailsOf(id: string): Details {
    try {
      const details = JSON.parse(this.#read("details")!);
      return details.id === id ? details : {};
    } catch {
      return {};
    }
  }

  setPerson(id: string, person: PersonName | null): void {
    if (this.id !== id) return;
    this.#write("details", JSON.stringify({ id, ...this.detailsOf(id), person }));
  }

  /** The id of the last event that was handed to listeners. */
  positionOf(id: string): number | undefined {
    const stored = this.id === id && this.#read("event");
    return stored && /^\d{1,15}$/.test(stored) ? Number(stored) : undefined;
  }

  setPosition(id: string, position: number): void {
    if (this.id === id) this.#write("event", `${position}`);
  }

  /** The connection ids that the gateway has yet to be told to end. */
  get logouts(): string[] {
    return this.#read("logouts")?.split(" ").filter((id) => CONNECTION_ID.test(id)) ?? [];
  }

  set logouts(ids: string[]) {
    this.#write("logouts", [...new Set(ids)].join(" "));
  }

  /** Calls the listener whenever another tab may have changed the storage. */
  watch(listener: () => void, signal?: AbortSignal): void {
    if (!this.#storage || !("document" in globalThis)) return;
    // A page that is frozen, or is left for another, gets no `storage` events meanwhile.
    for (const name of ["storage", "pageshow", "visibilitychange"]) {
      addEventListener(name, listener, { signal });
    }
  }

  #clear(): void {
    for (const item of ["session", "details", "event"] as const) this.#write(item, "");
  }

  #read(item: Item): string | undefined {
    try {
      return this.#storage?.getItem(`httpkom ${item} ${this.#url}`) ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** An empty value removes the item. */
  #write(item: Item, value: string): void {
    const key = `httpkom ${item} ${this.#url}`;
    try {
      if (value) this.#storage?.setItem(key, value);
      else this.#storage?.removeItem(key);
    } catch { /* The session then lasts as long as the page. */ }
  }
}
