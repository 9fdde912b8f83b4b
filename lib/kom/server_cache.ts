import { LRUCache } from "lru-cache";
import type { AsyncMessage } from "../protocol/async_messages.ts";
import type { Call } from "../protocol/requests.ts";
import type { TextStat } from "../protocol/types.ts";
import { ContentCache } from "./content_cache.ts";
import type { Login } from "./login.ts";

/** The server announces neither that a name turns secret nor that a text becomes unreadable. */
export const LIFETIME_MS = 58_000;

/** The bound on all logins' names and authors, and about what an entry costs besides its name. */
const MAX_SIZE = 16 * 1024 * 1024;
const ENTRY_SIZE = 64;

/** Is told what the cache is told. The search index is one. Several sessions can report one thing. */
export interface CacheWatcher {
  /** A text was deleted, or its aux-items or recipients changed. */
  onTextChange(textNo: number): void;
  /** A conference was deleted, or its type or supervisor changed. */
  onConferenceChange(confNo: number): void;
  /** A session was given this status, or was refused it. */
  onStatus(textNo: number, stat: TextStat | null): void;
  /** A login may have missed the server's messages about this conference, or else about any. */
  onGap(login: Login, confNo?: number): void;
}

/** What one login has been told. It expires whole: a time for each entry made reads 7% slower. */
interface Remembered {
  names: Map<number, string>;
  authors: Map<number, number>;
  since: number;
  size: number;
}

/** All that is cached of one server, and the only code that decides when some of it is stale. */
export class ServerCache {
  readonly contents: ContentCache;
  watcher: CacheWatcher | undefined;
  /** The longest text that the server takes. Only a restart changes that. */
  textLimit: number | undefined;
  /** The oldest first. */
  readonly #logins = new Map<Login, Remembered>();
  #size = 0;
  /** Made at first need, since each request with raised privileges has a cache of its own. */
  #sharedAuthors: LRUCache<number, Promise<number | undefined>> | undefined;

  constructor(textCacheSize: number) {
    this.contents = new ContentCache(textCacheSize);
  }

  nameOf(login: Login, confNo: number): string | undefined {
    return this.#logins.get(login)?.names.get(confNo);
  }

  authorOf(login: Login, textNo: number): number | undefined {
    return this.#logins.get(login)?.authors.get(textNo);
  }

  /**
   * A text's author, whichever login asked for it, so it must not be shown. Every member hears of a
   * comment at once, and one of them asks. `ask` gives `undefined` if it cannot read the text.
   */
  async sharedAuthorOf(
    textNo: number,
    ask: () => Promise<number | undefined>,
  ): Promise<number | undefined> {
    const authors = this.#sharedAuthors ??= new LRUCache({ max: 4096 });
    const shared = authors.get(textNo);
    const known = shared && await shared;
    if (known !== undefined) return known;
    // An author can always read their own text, even if whoever asked first could not.
    const asking = ask();
    if (!shared || await asking !== undefined) authors.set(textNo, asking);
    return await asking;
  }

  /** The server has given a login this name, or has said that there is no such conference. */
  onName(login: Login, confNo: number, name: string | undefined): void {
    if (name === undefined) this.#logins.get(login)?.names.delete(confNo);
    else if (name !== this.nameOf(login, confNo)) {
      this.#withRoom(login, ENTRY_SIZE + name.length).names.set(confNo, name);
    }
  }

  /** The same for a text's status. A long job's many texts are not `worthRemembering`. */
  onStatus(login: Login, textNo: number, stat: TextStat | null, worthRemembering: boolean): void {
    this.watcher?.onStatus(textNo, stat);
    if (!stat) this.#logins.get(login)?.authors.delete(textNo);
    else if (worthRemembering && stat.author !== this.authorOf(login, textNo)) {
      this.#withRoom(login, ENTRY_SIZE).authors.set(textNo, stat.author);
    }
  }

  /** The server has sent a login an asynchronous message. */
  onMessage(login: Login, { name, fields }: AsyncMessage): void {
    switch (name) {
      case "new-name":
        return this.onName(login, fields.conf_no, undefined);
      case "new-membership":
        return this.watcher?.onGap(login, fields.conf_no);
      case "deleted-text":
      case "new-recipient":
      case "sub-recipient":
      case "text-aux-changed":
        return this.watcher?.onTextChange(fields.text_no);
    }
  }

  /** A login's call has changed something. The server tells few others of that, or nobody. */
  onWrite(login: Login, { name, args }: Call): void {
    switch (name) {
      case "enable":
      case "sub-member":
        return this.forget(login);
      case "delete-conf":
      case "set-conf-type":
      case "set-supervisor":
        this.prune(Infinity);
        return this.watcher?.onConferenceChange(args.conf_no);
      case "add-recipient":
      case "delete-text":
      case "modify-text-info":
      case "sub-recipient":
        for (const { authors } of this.#logins.values()) authors.delete(args.text_no);
        return this.watcher?.onTextChange(args.text_no);
    }
  }

  /** A server that was restored from a backup gives the numbers of lost texts to new ones. */
  onRestart(): void {
    this.contents.clear();
    this.#sharedAuthors?.clear();
    this.textLimit = undefined;
  }

  /** A login has ended, has other rights than before, or has been without a connection. */
  forget(login: Login): void {
    this.#drop(login);
    this.watcher?.onGap(login);
  }

  /** Drops the names and authors that are too old at `now`. Call it at least once a second. */
  prune(now: number): void {
    for (const [login, { since }] of this.#logins) {
      if (now - since < LIFETIME_MS) return;
      this.#drop(login);
    }
  }

  /** Drops the oldest logins' entries until one more of this size fits, and counts it. */
  #withRoom(login: Login, size: number): Remembered {
    while (this.#size + size > MAX_SIZE && this.#logins.size > 0) {
      this.#drop(this.#logins.keys().next().value!);
    }
    const remembered = this.#logins.getOrInsertComputed(
      login,
      () => ({ names: new Map(), authors: new Map(), since: performance.now(), size: 0 }),
    );
    remembered.size += size;
    this.#size += size;
    return remembered;
  }

  #drop(login: Login): void {
    this.#size -= this.#logins.get(login)?.size ?? 0;
    this.#logins.delete(login);
  }
}
