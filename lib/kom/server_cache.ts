import { LRUCache } from "lru-cache";
import type { AsyncMessage } from "../protocol/async_messages.ts";
import type { Call } from "../protocol/requests.ts";
import type { MicroConference, TextStat } from "../protocol/types.ts";
import { ContentCache } from "./content_cache.ts";
import type { Login } from "./login.ts";
import { groupMiscInfo } from "./texts/misc_info.ts";

/** The server announces neither that a name turns secret nor that a text becomes unreadable. */
const LIFETIME_MS = 58_000;

/** An open conference's name is fetched again this long before it, and its texts' authors, expire. */
const RENEWAL_MS = 20_000;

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

/** A conference's name, or a text's author. */
interface Fact<Value> {
  value: Value;
  /** When it was known to be true, on the clock of `performance.now()`. */
  at: number;
  /** Absent if anyone may see it. Sharing those makes reads of many different texts 15% faster. */
  shownTo?: Login[];
  /** For an open conference: its highest local number. A later text may never have been public. */
  lastPublicNo?: number;
  isRenewed?: boolean;
}

function factsByNumber<Value>(): LRUCache<number, Fact<Value>> {
  return new LRUCache({
    maxSize: 8 * 1024 * 1024,
    sizeCalculation: ({ value, shownTo = [] }) => 128 + `${value}`.length + 8 * shownTo.length,
  });
}

/** All that is cached of one server, and the only code that decides when some of it is stale. */
export class ServerCache {
  readonly contents: ContentCache;
  watcher: CacheWatcher | undefined;
  /** The longest text that the server takes. Only a restart changes that. */
  textLimit: number | undefined;
  readonly #names = factsByNumber<string>();
  readonly #authors = factsByNumber<number>();
  /** A login is shown nothing that was fetched before it began, or before its rights changed. */
  readonly #beganAt = new WeakMap<Login, number>();
  #expiredBefore = -Infinity;
  /** Made at first need, since each request with raised privileges has a cache of its own. */
  #sharedAuthors: LRUCache<number, Promise<number | undefined>> | undefined;

  constructor(textCacheSize: number) {
    this.contents = new ContentCache(textCacheSize);
  }

  /** One caller fetches a name that soon expires. That saves a busy gateway a tenth of its calls. */
  nameOf(login: Login, confNo: number): string | undefined {
    const fact = this.#seenBy(login, this.#names.peek(confNo));
    const isDue = fact?.lastPublicNo && fact.at <= this.#expiredBefore + RENEWAL_MS;
    if (!isDue || fact.isRenewed) return fact?.value;
    fact.isRenewed = true;
  }

  authorOf(login: Login, textNo: number): number | undefined {
    return this.#seenBy(login, this.#authors.peek(textNo))?.value;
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

  /** The server has given a login a conference's status, or has said that there is none. */
  onConference(
    login: Login,
    confNo: number,
    found: Pick<MicroConference, "name" | "type"> & { highest_local_no?: number } | null,
  ): void {
    if (!found) return void this.#names.delete(confNo);
    const [earliest, known] = [this.#earliestFor(login), this.#names.peek(confNo)];
    // A slow link may bring a name that has just been changed, or made secret.
    const wasPrivate = known?.shownTo && known.at >= earliest;
    if (found.type.secret || wasPrivate) return this.#show(login, this.#names, confNo, found.name);
    const lastPublicNo = found.type.rd_prot ? undefined : found.highest_local_no;
    this.#names.set(confNo, { value: found.name, at: performance.now(), lastPublicNo });
  }

  /** The same for a text's status. A long job's many texts are not `worthRemembering`. */
  onStatus(login: Login, textNo: number, stat: TextStat | null, worthRemembering: boolean): void {
    this.watcher?.onStatus(textNo, stat);
    if (!stat) return void this.#authors.delete(textNo);
    if (!worthRemembering) return;
    for (const { confNo, localNo } of groupMiscInfo(stat).recipients) {
      const { at = 0, lastPublicNo = 0 } = this.#seenBy(login, this.#names.peek(confNo)) ?? {};
      if (localNo > lastPublicNo) continue;
      if (this.#authors.peek(textNo)?.at !== at) {
        this.#authors.set(textNo, { value: stat.author, at });
      }
      return;
    }
    if (this.authorOf(login, textNo) === undefined) {
      this.#show(login, this.#authors, textNo, stat.author);
    }
  }

  /** The server has sent a login an asynchronous message. */
  onMessage(login: Login, { name, fields }: AsyncMessage): void {
    switch (name) {
      case "new-name":
        return void this.#names.set(fields.conf_no, {
          value: "",
          at: performance.now(),
          shownTo: [],
        });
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
        this.#names.delete(args.conf_no);
        this.#authors.clear();
        return this.watcher?.onConferenceChange(args.conf_no);
      case "add-recipient":
      case "delete-text":
      case "modify-text-info":
      case "sub-recipient":
        this.#authors.delete(args.text_no);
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
    this.#beganAt.delete(login);
    this.watcher?.onGap(login);
  }

  /** Expires the names and authors that are too old at `now`. Call it at least once a second. */
  prune(now: number): void {
    const before = Math.min(now - LIFETIME_MS, performance.now());
    this.#expiredBefore = Math.max(this.#expiredBefore, before);
  }

  #earliestFor(login: Login): number {
    const beganAt = this.#beganAt.getOrInsertComputed(login, () => performance.now());
    return Math.max(beganAt, this.#expiredBefore);
  }

  #seenBy<Value>(login: Login, fact: Fact<Value> | undefined): Fact<Value> | undefined {
    const earliest = this.#earliestFor(login);
    return fact && fact.at >= earliest && fact.shownTo?.includes(login) !== false
      ? fact
      : undefined;
  }

  /** Remembers a private fact. Those who were shown it before keep it, but no longer than before. */
  #show<Value>(login: Login, facts: LRUCache<number, Fact<Value>>, no: number, value: Value): void {
    const earliest = this.#earliestFor(login);
    const known = facts.peek(no);
    const { at, shownTo = [] } = known?.value === value && known.at >= earliest && known.shownTo
      ? known
      : { at: performance.now() };
    if (!shownTo.includes(login)) facts.set(no, { value, at, shownTo: [...shownTo, login] });
  }
}
