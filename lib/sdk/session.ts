import type { Connection } from "./connection.ts";
import type { CallOptions } from "./endpoint.ts";
import { SessionEndedError } from "./errors.ts";
import type { Events } from "./events.ts";
import { Feed } from "./feed.ts";
import { type AnonymousTexts, type FollowOptions, followTexts } from "./follow.ts";
import { ENDPOINTS } from "./generated/endpoints.ts";
import type { Api, PageItems, PersonName, Text } from "./generated/types.ts";
import { type EventInfo, Listeners } from "./listeners.ts";
import { type ReplyFields, replyTo } from "./reply.ts";
import type { Input } from "./transport.ts";

/** What a route's method takes. */
export type InputOf<Name extends keyof Api> = Parameters<Api[Name]>[0];

/** What a route's method gives. */
export type ReplyOf<Name extends keyof Api> = Awaited<ReturnType<Api[Name]>>;

/** A session on a LysKOM server, with a method for each route. */
export type Session = SessionCore & Api;

const PRESENCE = ["login", "logout", "i-am-on"];

/** All of a session but the routes' methods. */
export class SessionCore {
  readonly #connection: Connection;
  readonly #listeners = new Listeners(() => this.#stopFeed());
  /** The texts that were written here under no name, so that `follow` knows them as its own. */
  readonly #anonymous: AnonymousTexts = new Map();
  #feed: Feed | undefined;
  #position: number | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
    connection.watcher = {
      onPerson: (person) => {
        this.#feed?.tell({ kind: "person", person });
        this.#listeners.emit("person", { person });
      },
      onReplaced: () => this.#moveFeed(),
      onEnded: (reason) => {
        this.#feed?.tell({ kind: "ended", reason });
        this.#stopFeed();
        this.#sayClosed();
      },
    };
    for (const name of Object.keys(ENDPOINTS) as (keyof Api)[]) {
      const value = (input?: Input, options?: CallOptions) => this.#call(name, input, options);
      Object.defineProperty(this, name, { value });
    }
  }

  /**
   * The connection id. Whoever has it can act as the user, so keep it out of URLs and logs. With
   * `storage` or `credentials`, each login gives a new one.
   */
  get id(): string {
    return this.#connection.id;
  }

  /** Who is logged in, as far as is known. */
  get person(): PersonName | null {
    return this.#connection.person;
  }

  /** If this has changed since a write was sent, the gateway has forgotten its idempotency key. */
  get keyStore(): string | undefined {
    return this.#connection.keyStore;
  }

  /** Whether the session is known to be gone for good. */
  get hasEnded(): boolean {
    return this.#connection.endReason !== undefined;
  }

  /**
   * Listens until the signal aborts, or the returned function is called. The stream is open for as
   * long as anything listens.
   *
   * ```js
   * session.on("send-message", ({ sender, text }) => show(sender.pers_name, text));
   * ```
   */
  on<Name extends keyof Events>(
    name: Name,
    action: (data: Events[Name], about: EventInfo) => unknown,
    { signal }: { signal?: AbortSignal } = {},
  ): () => void {
    if (signal?.aborted) return () => {};
    const off = this.#listeners.add({ name, action }, signal);
    if (this.hasEnded) queueMicrotask(() => this.#sayClosed());
    else this.#feed ??= this.#startFeed();
    if (PRESENCE.includes(name)) this.#feed?.wantPresence();
    return off;
  }

  /** Waits until the stream is open. Fetch after this, and nothing falls between reply and events. */
  async listening(): Promise<void> {
    if (this.#feed?.isLive) return;
    const done = new AbortController();
    await new Promise<void>((resolve, reject) => {
      this.on("connection", ({ live }) => live && resolve(), done);
      this.on("closed", ({ reason }) => reject(new SessionEndedError(reason)), done);
    }).finally(() => done.abort());
  }

  /** Replaces the stream, which may have died in silence, as when the device has slept. */
  reopenStream(): void {
    this.#feed?.reopen();
  }

  /** Each page of a route that has pages, fetched when it is asked for. */
  async *pages<Name extends keyof PageItems>(
    name: Name,
    input: InputOf<Name>,
    options?: CallOptions,
  ): AsyncGenerator<ReplyOf<Name>, void> {
    const { paging } = ENDPOINTS[name] ?? {};
    if (!paging) throw new TypeError(`${name} is not a route with pages.`);
    const { list, parameter, field } = paging;
    for (let query: Input = { ...input };;) {
      const page = await this.#call(name, query, options) as Input;
      const next = page[field] === true
        ? Number(query[parameter] ?? 0) + (page[list] as unknown[]).length
        : page[field];
      yield page as ReplyOf<Name>;
      if (!next || next === query[parameter]) return;
      query = { ...query, [parameter]: next };
    }
  }

  /**
   * Each item on each page.
   *
   * ```js
   * for await (const text of session.each("findTexts", { q: "fika" })) console.log(text.subject);
   * ```
   */
  async *each<Name extends keyof PageItems>(
    name: Name,
    input: InputOf<Name>,
    options?: CallOptions,
  ): AsyncGenerator<PageItems[Name], void> {
    for await (const page of this.pages(name, input, options)) {
      yield* (page as Input)[ENDPOINTS[name].paging!.list] as PageItems[Name][];
    }
  }

  /**
   * Each unread text, oldest first, and then new ones as they come, but never the person's own. A
   * text is marked as read when the loop asks for the next. It waits through any outage.
   *
   * ```js
   * for await (const text of session.follow()) await session.reply(text, { body: "Noted." });
   * ```
   */
  follow(options: FollowOptions = {}): AsyncGenerator<Text, void> {
    return followTexts(this as unknown as Session, options, this.#anonymous);
  }

  /**
   * Comments on a text, with its subject and the proposed recipients, unless the person has done so
   * already. Gives the comment's number, or `null` if the text is gone or takes no comment. For
   * several comments on one text, give each an `idempotencyKey`. With `credentials` it waits through any outage.
   */
  reply(
    text: { text_no: number; creation_time?: string },
    fields: ReplyFields,
    options: CallOptions = {},
  ): Promise<{ text_no: number } | null> {
    const { hasCredentials, parts } = this.#connection;
    const retryFor = parts.transport.options.retryFor ?? (hasCredentials ? Infinity : undefined);
    return replyTo(this as unknown as Session, text, fields, { retryFor, ...options });
  }

  /** Removes every listener, and so lets a program exit. The session lives on, and can be resumed. */
  stopListening(): void {
    this.#listeners.clear();
  }

  /**
   * Ends the session, at once in every tab. If the gateway cannot be told, this throws, and the SDK
   * tells it later: see `pendingLogout`.
   */
  end(options?: CallOptions): Promise<void> {
    return this.#connection.end(options);
  }

  async #call(name: keyof Api, input?: Input, options?: CallOptions): Promise<unknown> {
    if (ENDPOINTS[name].continues) return await this.#callInParts(name, input, options);
    const reply = await this.#connection.call(name, input, options);
    if (name === "writeText" && input?.anonymous) await this.#noteAnonymous(reply as Text);
    return reply;
  }

  async #noteAnonymous({ text_no }: Text): Promise<void> {
    const created = this.#call("readStatus", { text_no }, { retryFor: 0 })
      .then((status) => (status as Text).creation_time, () => undefined);
    this.#anonymous.set(text_no, created);
    await created;
  }

  async #callInParts(name: keyof Api, input: Input = {}, options?: CallOptions): Promise<unknown> {
    let whole: Record<string, object> | undefined;
    let { cursor } = input;
    do {
      const part = await this.#connection.call(name, { ...input, cursor }, options);
      const { next, ...fields } = (part ?? {}) as Record<string, object>;
      for (const field in fields) {
        whole = { ...whole, [field]: { ...whole?.[field], ...fields[field] } };
      }
      cursor = next;
    } while (cursor);
    return whole;
  }

  #startFeed(): Feed {
    const connection = this.#connection;
    const { id, parts: { transport, stored } } = connection;
    const feed = new Feed({
      id,
      url: transport.url,
      timeout: transport.options.timeout,
      open: (query, signal) =>
        this.#call("followEvents", { ...query, confirms: true }, {
          signal,
          retryFor: 0,
        }) as Promise<Response>,
      confirm: (id, signal) => this.#call("confirmEvents", { id }, { signal, retryFor: 0 }),
      onPosition: (position) => {
        if (id !== this.id) return;
        this.#position = position;
        stored.setPosition(id, position);
      },
      onConnection: (live) => this.#listeners.emit("connection", { live }),
      onEvent: (name, data, eventId) => {
        connection.checkStorage();
        if (name === "closed") return connection.lose((data as Events["closed"]).reason);
        // A kept session comes back logged out if its password has changed, and no event says so.
        if (name === "reconnected") this.#call("whoAmI", {}, { retryFor: 0 }).catch(() => {});
        this.#listeners.emit(name, data, { id: eventId });
      },
      onNews: (news) =>
        news.kind === "ended"
          ? connection.finish(news.reason)
          : connection.setPerson(news.person as PersonName | null),
    }, stored.positionOf(id) ?? this.#position);
    stored.watch(() => connection.checkStorage(), feed.stopped);
    return feed;
  }

  /** Follows the session to its new connection id. */
  #moveFeed(): void {
    this.#position = undefined;
    if (!this.#feed) return;
    this.#feed.tell({ kind: "ended", reason: "Someone has logged in in another tab." });
    this.#stopFeed();
    this.#feed = this.#startFeed();
    if (this.#listeners.hasAny(PRESENCE)) this.#feed.wantPresence();
    if (this.#connection.hasCredentials) this.#feed.tellOfGap();
  }

  #stopFeed(): void {
    this.#feed?.stop();
    this.#feed = undefined;
  }

  #sayClosed(): void {
    this.#listeners.emit("closed", { reason: this.#connection.endReason });
    this.#listeners.clear();
  }
}
