import type { EventData, OwnEventName } from "../api/events.ts";
import type { SendOptions } from "../client/connection.ts";
import { TimeoutError } from "../client/errors.ts";
import type { ArgumentsOf, CallName, ReplyOf } from "../protocol/calls.ts";
import { nullIf } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import type { MicroConference, TextStat } from "../protocol/types.ts";
import { type Deadline, withDeadline } from "../util/deadline.ts";
import type { ContentCache } from "./content_cache.ts";
import type { Login } from "./login.ts";
import { abridge, type Abridged, type Holdings, isAbridged } from "./paging.ts";
import { ServerCache } from "./server_cache.ts";

/** A rejection handler for a text that is deleted or may not be read. */
export const nullIfUnreadable: (error: unknown) => null = nullIf("no-such-text", "text-zero");

/** A rejection handler for a conference or person that is deleted or secret. */
export const nullIfUndefined: (error: unknown) => null = nullIf(
  "undefined-conference",
  "undefined-person",
  "conference-zero",
);

/** A text's status as a job that goes through many texts keeps it. */
export type LightStat = Abridged<TextStat>;

/** The program that the user sees. */
export interface ClientSoftware {
  name: string;
  version: string;
}

/** How to treat one of a request's calls. */
export interface KomCallOptions<Reply> extends SendOptions<Reply> {
  /** For a login: whether the session may be kept. Unless stated, as at its last login. */
  keep?: boolean;
  /** For a call that fetches a whole text: its status, which tells how large the reply is. */
  contentOf?: TextStat;
  /** Whether the person's privileges are raised for this call alone. */
  raised?: boolean;
}

/** A request's way to the server. Its session gives it one, and sees every call that takes it. */
export interface Channel {
  readonly login: Login;
  readonly cache: ServerCache;
  readonly contents: ContentCache;
  readonly deadline: Deadline;
  readonly client: unknown;
  readonly signal: AbortSignal;
  readonly holdings: Holdings;
  send<Reply>(call: Prepared<Reply>, options: KomCallOptions<Reply>): Promise<Reply>;
  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void;
}

interface Fetched {
  login: Login;
  conferences: Map<number, Promise<MicroConference | null>>;
  stats: Map<number, Promise<LightStat | null>>;
  /** Of the statuses that have come. Without it, each text of a list is described twice. */
  authors: Map<number, number>;
}

/**
 * The server as one request sees it: under one login, by one deadline, and with each conference
 * and text status fetched at most once. A request that fails before it has changed anything may be
 * started again, so never swallow an error that is not a refusal.
 */
export class Kom {
  readonly holdings: Holdings;
  /** Names that this request has had in a list, which saves a call for each. */
  listedNames: ReadonlyMap<number, string> | undefined;
  readonly #channel: Channel;
  /** Set if privileges are raised: a cache that ends with the request. */
  readonly #ownCache: ServerCache | undefined;
  #fetched: Fetched | undefined;

  constructor(channel: Channel, holdings: Holdings = channel.holdings, ownCache?: ServerCache) {
    this.holdings = holdings;
    this.#channel = channel;
    this.#ownCache = ownCache;
  }

  get login(): Login {
    return this.#channel.login;
  }

  get cache(): ServerCache {
    return this.#ownCache ?? this.#channel.cache;
  }

  get contents(): ContentCache {
    return (this.#ownCache ?? this.#channel).contents;
  }

  /** Whether each of its calls is made with the person's privileges raised. */
  get isRaised(): boolean {
    return this.#ownCache !== undefined;
  }

  /** The same request with privileges raised. Nothing that it sees reaches the server's cache. */
  raised(): Kom {
    return new Kom(this.#channel, this.holdings, new ServerCache(0));
  }

  get deadline(): Deadline {
    return this.#channel.deadline;
  }

  /** Aborts when the client of a read has left. Calls heed it by themselves. */
  get signal(): AbortSignal {
    return this.#channel.signal;
  }

  /** Who asks, as a key for taking turns. */
  get client(): unknown {
    return this.#channel.client;
  }

  /** Counts a value as the request's own, if it comes from a cache or outlives its batch. */
  keep<T>(value: T): T {
    this.holdings.keep(value);
    return value;
  }

  /** Makes a call. It is never made as someone else than the request began as. */
  call<Name extends CallName>(
    name: Name,
    args: ArgumentsOf<Name>,
    onReply?: (reply: ReplyOf<Name>) => void,
  ): Promise<ReplyOf<Name>> {
    try {
      const prepared = prepare(name, args);
      const options = { onReply, beforeReading: this.holdings.countReply };
      if (prepared.call.name !== "get-text-stat") return this.#send(prepared, options);
      return this.#askForStatus(prepared.call.args.text_no, prepared, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The same, for a prepared call. */
  send<Reply>(prepared: Prepared<Reply>, options: KomCallOptions<Reply> = {}): Promise<Reply> {
    try {
      return this.#send(prepared, { beforeReading: this.holdings.countReply, ...options });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Runs one step of a long job with a `Kom` of its own, whose replies are then forgotten. */
  async batch<T>(step: (kom: Kom) => Promise<T>): Promise<T> {
    const kom = new Kom(this.#channel, this.holdings.forBatch(), this.#ownCache);
    try {
      return await step(kom);
    } finally {
      kom.holdings.release();
    }
  }

  /** Waits for work that outlives the request, until the request's deadline. */
  inTime<T>(work: Promise<T>): Promise<T> {
    return withDeadline(work, this.deadline, () => new TimeoutError());
  }

  /** Tells the person's other sessions on this gateway of something that this one has done. */
  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void {
    this.#channel.announce(name, data);
  }

  /** A conference's short status, or `null` if it is deleted or secret. */
  conference(confNo: number): Promise<MicroConference | null> {
    const { conferences, login } = this.#fetchedSoFar();
    return conferences.getOrInsertComputed(confNo, () => {
      const learn = (found: MicroConference | null): void =>
        this.cache.onConference(login, confNo, found);
      return this.call("get-uconf-stat", { conf_no: confNo }, learn).catch((error) => {
        learn(null);
        return nullIfUndefined(error);
      });
    });
  }

  /** A text's status, or `null` if it cannot be read. */
  textStat(textNo: number): Promise<LightStat | null> {
    const { stats, authors } = this.#fetchedSoFar();
    return stats.getOrInsertComputed(textNo, async () => {
      // The reply is counted after it is read, so that aux-items that are left out never count.
      return await this.#askForStatus(textNo, prepare("get-text-stat", { text_no: textNo }), {
        beforeReading: () => this.keep(null),
        onReply: (whole, size) => {
          if (abridge(whole)) this.keep(whole);
          else this.holdings.countReply(size);
          authors.set(textNo, whole.author);
        },
      }).catch(nullIfUnreadable);
    });
  }

  /** A text's status with all its aux-items, given what `textStat` gave. */
  async wholeStat(textNo: number, stat: LightStat): Promise<TextStat> {
    return isAbridged(stat) ? await this.call("get-text-stat", { text_no: textNo }) : stat;
  }

  /** A text's author, if this request has fetched it, or has not asked and it is remembered. */
  knownAuthorOf(textNo: number): number | undefined {
    if (!this.#fetched?.stats.has(textNo)) return this.cache.authorOf(this.login, textNo);
    return this.#fetchedSoFar().authors.get(textNo);
  }

  /** The server announces few changes to a text, so the cache is told of every status. */
  #askForStatus<Reply>(
    textNo: number,
    prepared: Prepared<Reply>,
    { onReply, beforeReading }: KomCallOptions<Reply>,
  ): Promise<Reply> {
    const { cache, login } = this;
    const isBatch = this.holdings !== this.#channel.holdings;
    return this.#send(prepared, {
      beforeReading,
      onReply(stat, size) {
        cache.onStatus(login, textNo, stat as TextStat, !isBatch);
        onReply?.(stat, size);
      },
      onRefusal: () => cache.onStatus(login, textNo, null, false),
    });
  }

  #send<Reply>(prepared: Prepared<Reply>, options: KomCallOptions<Reply>): Promise<Reply> {
    this.holdings.countCall();
    return this.#channel.send(prepared, this.isRaised ? { ...options, raised: true } : options);
  }

  /** A request that logs in starts afresh. */
  #fetchedSoFar(): Fetched {
    const { login } = this;
    if (this.#fetched?.login !== login) {
      this.#fetched = { login, conferences: new Map(), stats: new Map(), authors: new Map() };
    }
    return this.#fetched!;
  }
}
