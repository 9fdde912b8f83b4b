import { AUX_TAGS } from "../api/aux_items.ts";
import type { EventData, OwnEventName } from "../api/events.ts";
import type { SendOptions } from "../client/connection.ts";
import { TimeoutError } from "../client/errors.ts";
import type { ArgumentsOf, CallName, ReplyOf } from "../protocol/calls.ts";
import { nullIf } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import type { MicroConference, TextStat } from "../protocol/types.ts";
import { type Deadline, withDeadline } from "../util/deadline.ts";
import type { ContentCache } from "./content_cache.ts";
import type { ClientSoftware } from "./link.ts";
import type { Login } from "./login.ts";
import { ANSWERED_WEIGHT, CALL_WEIGHT, weighAuxItems, weighReply, weighStat } from "./weights.ts";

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

/** Aux-items that weigh more than this are not kept while a request goes through many texts. */
const HEAVY_AUX_ITEMS = 8 * 1024;

/** A text's status. If its aux-items are heavy, it has only the content type among them. */
export interface LightStat extends TextStat {
  /** What the aux-items weighed, if they were left out. */
  auxLeftOut?: number;
}

/** How to treat one of a request's calls. */
export interface CallOptions<Reply> extends SendOptions<Reply> {
  /** For a login: whether the session may be kept. Unless stated, as at its last login. */
  keep?: boolean;
}

/** A request's way to the server. Its session gives it one, and sees every call that takes it. */
export interface Channel {
  readonly login: Login;
  readonly contents: ContentCache;
  readonly software: ClientSoftware;
  readonly deadline: Deadline;
  readonly client: unknown;
  readonly signal: AbortSignal;
  /** How many more bytes the request could ever be given. */
  readonly room: number;
  send<Reply>(call: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply>;
  /** Counts bytes in, or out if negative. Throws if the request cannot have them now. */
  hold(bytes: number): void;
  /** Makes sure that this many more bytes can be held. Throws as `hold` does. */
  expect(bytes: number): void;
  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void;
}

interface Fetched {
  login: Login;
  conferences: Map<number, Promise<MicroConference | null>>;
  stats: Map<number, Promise<LightStat | null>>;
}

/**
 * The server as one request sees it: under one login, by one deadline, and with each conference
 * and text status fetched at most once. What it fetches counts against the memory budget. A request
 * that runs out of room before it has changed anything is started again when there is room, so
 * never swallow an error that is not a refusal.
 */
export class Kom {
  readonly #channel: Channel;
  #fetched: Fetched | undefined;
  #held = 0;
  #isOver = false;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  get login(): Login {
    return this.#channel.login;
  }

  get contents(): ContentCache {
    return this.#channel.contents;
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

  /** How many more bytes of the budget this request could ever be given. */
  get room(): number {
    return this.#channel.room;
  }

  /** How many more bytes of replies this request may read. Each call also takes `CALL_BYTES`. */
  get bytesLeft(): number {
    return Math.floor(this.#channel.room / 3);
  }

  /** Who asks, as a key for taking turns. */
  get client(): unknown {
    return this.#channel.client;
  }

  /** Notes bytes that the request got from elsewhere than the server, such as a cache. */
  received(bytes: number): void {
    this.hold(3 * bytes);
  }

  /** Makes a call. It is never made as someone else than the request began as. */
  call<Name extends CallName>(
    name: Name,
    args: ArgumentsOf<Name>,
    onReply?: (reply: ReplyOf<Name>) => void,
  ): Promise<ReplyOf<Name>> {
    try {
      return this.send(prepare(name, args), { onReply });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The same, for a prepared call. */
  send<Reply>(prepared: Prepared<Reply>, options: CallOptions<Reply> = {}): Promise<Reply> {
    const { name } = prepared.call;
    try {
      this.hold(CALL_WEIGHT);
    } catch (error) {
      return Promise.reject(error);
    }
    return this.#channel.send(prepared, {
      onReply: options.onReply,
      patient: options.patient,
      keep: options.keep,
      beforeReading: options.beforeReading ??
        ((size) => this.hold(weighReply(name, size) + ANSWERED_WEIGHT - CALL_WEIGHT)),
    });
  }

  /** Counts bytes that no call brought against the budget, or gives some back if negative. */
  hold(bytes: number): void {
    if (this.#isOver) return;
    this.#channel.hold(bytes);
    this.#held += bytes;
  }

  /** Gets room for this many more bytes before they are fetched, so that none are fetched in vain. */
  expect(bytes: number): void {
    this.#channel.expect(bytes);
  }

  /** Runs one step of a long job with a `Kom` of its own, whose bytes are given back afterwards. */
  async batch<T>(step: (kom: Kom) => Promise<T>): Promise<T> {
    const kom = new Kom(this.#channel);
    try {
      return await step(kom);
    } finally {
      kom.hold(-kom.#held);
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
    const { conferences, login } = this.#memory();
    let conference = conferences.get(confNo);
    if (!conference) {
      conference = this.call("get-uconf-stat", { conf_no: confNo }, ({ name }) => {
        login.names.set(confNo, name);
      }).catch(nullIfUndefined);
      conferences.set(confNo, conference);
    }
    return conference;
  }

  /** A text's status, or `null` if it cannot be read. */
  textStat(textNo: number): Promise<LightStat | null> {
    const { stats, login } = this.#memory();
    let stat = stats.get(textNo);
    if (!stat) {
      // It is weighed once it is read, so that what is left out never counts.
      const onReply = (whole: LightStat): void =>
        this.hold(weighStat(lighten(whole)) + ANSWERED_WEIGHT - CALL_WEIGHT);
      const beforeReading = (): void => this.hold(0);
      stat = this.send(prepare("get-text-stat", { text_no: textNo }), { onReply, beforeReading })
        .catch((error) => {
          login.authors.delete(textNo);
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
    return this.#fetched?.stats.has(textNo) ? undefined : this.login.authors.get(textNo);
  }

  /** A request that logs in starts afresh. */
  #memory(): Fetched {
    const { login } = this;
    if (this.#fetched?.login !== login) {
      this.#fetched = { login, conferences: new Map(), stats: new Map() };
    }
    return this.#fetched!;
  }
}

/** Drops heavy aux-items from a status that nobody has been given yet. */
function lighten(stat: LightStat): LightStat {
  const weight = weighAuxItems(stat.aux_items);
  if (weight <= HEAVY_AUX_ITEMS) return stat;
  const type = stat.aux_items.find(({ tag, flags }) =>
    tag === AUX_TAGS["content-type"] && !flags.deleted
  );
  return Object.assign(stat, { aux_items: type ? [type] : [], auxLeftOut: weight });
}
