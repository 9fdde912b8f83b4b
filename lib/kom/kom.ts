import type { EventData, OwnEventName } from "../api/events.ts";
import type { SendOptions } from "../client/connection.ts";
import { TimeoutError } from "../client/errors.ts";
import type { ArgumentsOf, CallName, ReplyOf } from "../protocol/calls.ts";
import { nullIf } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import type { AuxItem, MicroConference, TextStat } from "../protocol/types.ts";
import { type Deadline, withDeadline } from "../util/deadline.ts";
import { ContentCache } from "./content_cache.ts";
import { Login } from "./login.ts";
import { PublicFacts } from "./public_facts.ts";
import { Recent } from "./recent.ts";
import { findAuxItem } from "./texts/find_aux_item.ts";

/** A rejection handler for a text that is deleted or may not be read. */
export const nullIfUnreadable: (error: unknown) => null = nullIf("no-such-text", "text-zero");

/** A rejection handler for a conference or person that is deleted or secret. */
export const nullIfUndefined: (error: unknown) => null = nullIf(
  "undefined-conference",
  "undefined-person",
  "conference-zero",
);

/** What a call takes of `Kom.bytesLeft`, besides the bytes of its reply. */
export const CALL_BYTES = 256;

/** More bytes of aux-items than this are not kept while a request goes through many texts. */
const MAX_LIGHT_AUX_BYTES = 4 * 1024;

/** About what an aux-item takes in a reply, besides its data. */
const AUX_ITEM_BYTES = 48;

/** A text's status. If its aux-items are large, it has only the content type among them. */
export interface LightStat extends TextStat {
  /** The bytes of the aux-items, if they were left out. */
  auxLeftOut?: number;
}

/** The program that the user sees. */
export interface ClientSoftware {
  name: string;
  version: string;
}

/** How to treat one of a request's calls. */
export interface CallOptions<Reply> extends SendOptions<Reply> {
  /** For a login: whether the session may be kept. Unless stated, as at its last login. */
  keep?: boolean;
  /** The size of the reply, if a status has told it. */
  size?: number;
  /** Whether the person's privileges are raised for this call alone. */
  raised?: boolean;
}

/** A request's way to the server. Its session gives it one, and sees every call that takes it. */
export interface Channel {
  readonly login: Login;
  readonly contents: ContentCache;
  readonly software: ClientSoftware;
  readonly deadline: Deadline;
  readonly client: unknown;
  readonly signal: AbortSignal;
  readonly bytesLeft: number;
  send<Reply>(call: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply>;
  /** The request has read these bytes. Throws if it may not go on. */
  received(bytes: number): void;
  /** The request no longer has any use for these bytes. */
  forgotten(bytes: number): void;
  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void;
}

interface Fetched {
  login: Login;
  conferences: Map<number, Promise<MicroConference | null>>;
  stats: Map<number, Promise<LightStat | null>>;
}

/**
 * The server as one request sees it: under one login, by one deadline, and with each conference
 * and text status fetched at most once. A request that fails before it has changed anything may be
 * started again, so never swallow an error that is not a refusal.
 */
export class Kom {
  readonly #channel: Channel;
  /** Set if privileges are raised: caches that end with the request. */
  readonly #ownCaches: Pick<Channel, "login" | "contents"> | undefined;
  #fetched: Fetched | undefined;
  #received = 0;
  #isOver = false;

  constructor(channel: Channel, ownCaches?: Pick<Channel, "login" | "contents">) {
    this.#channel = channel;
    this.#ownCaches = ownCaches;
  }

  get login(): Login {
    return (this.#ownCaches ?? this.#channel).login;
  }

  get contents(): ContentCache {
    return (this.#ownCaches ?? this.#channel).contents;
  }

  /** Whether each of its calls is made with the person's privileges raised. */
  get isRaised(): boolean {
    return this.#ownCaches !== undefined;
  }

  /** The same request with privileges raised. Nothing that it sees reaches a shared cache. */
  raised(): Kom {
    const login = new Login(this.login.persNo, new Recent(), new PublicFacts());
    return new Kom(this.#channel, { login, contents: new ContentCache(0) });
  }

  /** The client's name and version. */
  get software(): ClientSoftware {
    return this.#channel.software;
  }

  get deadline(): Deadline {
    return this.#channel.deadline;
  }

  /** Aborts when the client of a read has left. Calls heed it by themselves. */
  get signal(): AbortSignal {
    return this.#channel.signal;
  }

  /** How many more bytes of replies this request may read. Each call also takes `CALL_BYTES`. */
  get bytesLeft(): number {
    return this.#channel.bytesLeft;
  }

  /** Who asks, as a key for taking turns. */
  get client(): unknown {
    return this.#channel.client;
  }

  /** Notes bytes that the request has read. Calls do so themselves, but a cache's bytes need it. */
  readonly received = (bytes: number): void => {
    if (this.#isOver) return;
    this.#channel.received(bytes);
    this.#received += bytes;
  };

  /** Makes a call. It is never made as someone else than the request began as. */
  call<Name extends CallName>(
    name: Name,
    args: ArgumentsOf<Name>,
    onReply?: (reply: ReplyOf<Name>) => void,
  ): Promise<ReplyOf<Name>> {
    try {
      return this.#send(prepare(name, args), { onReply, beforeReading: this.received });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The same, for a prepared call. */
  send<Reply>(prepared: Prepared<Reply>, options: CallOptions<Reply> = {}): Promise<Reply> {
    try {
      return this.#send(prepared, { beforeReading: this.received, ...options });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Runs one step of a long job with a `Kom` of its own, whose replies are then forgotten. */
  async batch<T>(step: (kom: Kom) => Promise<T>): Promise<T> {
    const kom = new Kom(this.#channel, this.#ownCaches);
    try {
      return await step(kom);
    } finally {
      this.#channel.forgotten(kom.#received);
      kom.#isOver = true;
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
    let conference = conferences.get(confNo);
    if (!conference) {
      conference = this.call(
        "get-uconf-stat",
        { conf_no: confNo },
        (found) => login.learnConference(confNo, found),
      )
        .catch((error) => {
          const missing = nullIfUndefined(error);
          login.learnConference(confNo, missing);
          return missing;
        });
      conferences.set(confNo, conference);
    }
    return conference;
  }

  /** A text's status, or `null` if it cannot be read. */
  textStat(textNo: number): Promise<LightStat | null> {
    const { stats, login } = this.#fetchedSoFar();
    let stat = stats.get(textNo);
    if (!stat) {
      // Its bytes are noted once it is read, so that what is left out never counts.
      const onReply = (whole: LightStat, size: number): void =>
        this.received(Math.max(size - (lighten(whole).auxLeftOut ?? 0), 0));
      const beforeReading = (): void => this.received(0);
      stat = this.send(prepare("get-text-stat", { text_no: textNo }), { onReply, beforeReading })
        .catch((error) => {
          login.learnText(textNo, null);
          return nullIfUnreadable(error);
        });
      stats.set(textNo, stat);
    }
    return stat;
  }

  /** A text's status with all its aux-items, given what `textStat` gave. */
  async wholeStat(textNo: number, stat: LightStat): Promise<TextStat> {
    return stat.auxLeftOut ? await this.call("get-text-stat", { text_no: textNo }) : stat;
  }

  /** A text's author, if it is remembered and this request has nothing fresher on its way. */
  knownAuthorOf(textNo: number): number | undefined {
    return this.#fetched?.stats.has(textNo) ? undefined : this.login.authorOf(textNo);
  }

  #send<Reply>(prepared: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply> {
    this.received(CALL_BYTES);
    return this.#channel.send(prepared, this.isRaised ? { ...options, raised: true } : options);
  }

  /** A request that logs in starts afresh. */
  #fetchedSoFar(): Fetched {
    const { login } = this;
    if (this.#fetched?.login !== login) {
      this.#fetched = { login, conferences: new Map(), stats: new Map() };
    }
    return this.#fetched!;
  }
}

/** About how many bytes some aux-items take in the server's reply. */
export function sizeOfAuxItems(items: AuxItem[]): number {
  let bytes = 0;
  for (const { data } of items) bytes += AUX_ITEM_BYTES + data.length;
  return bytes;
}

/** Drops large aux-items from a status that nobody has been given yet. */
function lighten(stat: LightStat): LightStat {
  const bytes = sizeOfAuxItems(stat.aux_items);
  if (bytes <= MAX_LIGHT_AUX_BYTES) return stat;
  const type = findAuxItem(stat.aux_items, "content-type");
  return Object.assign(stat, { aux_items: type ? [type] : [], auxLeftOut: bytes });
}
