import type { CallOptions } from "./endpoint.ts";
import { LoginError, SessionEndedError } from "./errors.ts";
import { Feed } from "./feed.ts";
import { ENDPOINTS } from "./generated/endpoints.ts";
import type { Api, GatewayEvents, PageItems, PersonName } from "./generated/types.ts";
import type { Memory } from "./memory.ts";
import type { Input, Transport } from "./transport.ts";

/** The gateway's events, and two of the SDK's own. */
export interface Events extends GatewayEvents {
  /** The stream has opened, or has broken and is being opened again. */
  connection: { live: boolean };
  /** Someone else, or nobody, is now logged in on this session. */
  person: { person: PersonName | null };
}

/** What a route's method takes. */
export type InputOf<Name extends keyof Api> = Parameters<Api[Name]>[0];

/** What a route's method gives. */
export type ReplyOf<Name extends keyof Api> = Awaited<ReturnType<Api[Name]>>;

/** A session on a LysKOM server, with a method for each route. */
export type Session = SessionCore & Api;

const PRESENCE = ["login", "logout", "i-am-on"];

const LOGINS = ["login", "loginAtOldPath"];

interface Listener {
  name: string;
  action(data: never): unknown;
}

/** All of a session but the routes' methods. */
export class SessionCore {
  /** The connection id. Whoever has it can act as the user, so keep it out of URLs and logs. */
  readonly id: string;
  readonly #transport: Transport;
  readonly #memory: Memory;
  readonly #listeners = new Set<Listener>();
  #person: PersonName | null = null;
  #endReason: string | undefined;
  #feed: Feed | undefined;
  #position: number | undefined;

  constructor(transport: Transport, memory: Memory, id: string) {
    this.id = id;
    this.#transport = transport;
    this.#memory = memory;
    for (const name of Object.keys(ENDPOINTS) as (keyof Api)[]) {
      const value = (input?: Input, options?: CallOptions) => this.#call(name, input, options);
      Object.defineProperty(this, name, { value });
    }
  }

  /** Who is logged in, as far as is known. */
  get person(): PersonName | null {
    return this.#person;
  }

  /** Whether the session is known to be gone for good. */
  get hasEnded(): boolean {
    return this.#endReason !== undefined;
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
    action: (data: Events[Name]) => unknown,
    { signal }: { signal?: AbortSignal } = {},
  ): () => void {
    const listener = { name, action };
    const off = (): void => {
      signal?.removeEventListener("abort", off);
      this.#listeners.delete(listener);
      if (this.#listeners.size === 0) this.#stopFeed();
    };
    if (signal?.aborted) return off;
    signal?.addEventListener("abort", off);
    this.#listeners.add(listener);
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

  /** Removes every listener, and so lets a program exit. The session lives on, and can be resumed. */
  stopListening(): void {
    this.#listeners.clear();
    this.#stopFeed();
  }

  /** Ends the session, in every tab. It is forgotten here even if the gateway cannot be told. */
  async end(options?: CallOptions): Promise<void> {
    if (this.hasEnded) return;
    // First, since the page may be closed before the answer comes.
    this.#finish("You have logged out.");
    // Unlike other writes this is safe to repeat, since a second try can only find it gone.
    const endpoint = { ...ENDPOINTS.endSession, repeat: "freely" as const };
    await this.#transport.send(endpoint, this.id, { session_no: 0 }, options)
      .catch((error) => error instanceof SessionEndedError || Promise.reject(error));
  }

  async #call(name: keyof Api, input?: Input, options?: CallOptions): Promise<unknown> {
    const endpoint = ENDPOINTS[name];
    if (this.hasEnded && !endpoint.isOpen) throw new SessionEndedError(this.#endReason);
    const before = this.#person;
    try {
      const reply = await this.#transport.send(endpoint, this.id, input, options);
      if (LOGINS.includes(name)) this.#setPerson(reply as PersonName);
      if (name === "logout") this.#setPerson(null);
      if (name === "whoAmI" && before === this.#person) {
        this.#setPerson((reply as ReplyOf<"whoAmI">).person);
      }
      return reply;
    } catch (error) {
      if (error instanceof SessionEndedError) this.#finish(error.message);
      // A refused login keeps the earlier one, and a late 401 says nothing of a newer one.
      if (error instanceof LoginError && !LOGINS.includes(name) && before === this.#person) {
        this.#setPerson(null);
      }
      throw error;
    }
  }

  #setPerson(given: PersonName | null, tellsTabs = true): void {
    if (this.hasEnded) return;
    const isNew = given?.pers_no !== this.#person?.pers_no;
    const person = this.#person = given && { pers_no: given.pers_no, pers_name: given.pers_name };
    if (!isNew) return;
    if (tellsTabs) this.#feed?.tell({ kind: "person", person });
    this.#emit("person", { person });
  }

  #startFeed(): Feed {
    const { id } = this;
    return new Feed({
      id,
      url: this.#transport.url,
      timeout: this.#transport.options.timeout,
      open: (query, signal) =>
        this.#call("followEvents", query, { signal, retryFor: 0 }) as Promise<Response>,
      onPosition: (position) => this.#memory.setPosition(id, this.#position = position),
      onConnection: (live) => this.#emit("connection", { live }),
      onEvent: (name, data) => {
        if (name === "closed") return this.#finish((data as Events["closed"]).reason);
        if (name === "reconnected") this.#checkLogin();
        this.#emit(name, data);
      },
      onNews: (news) =>
        news.kind === "ended"
          ? this.#finish(news.reason)
          : this.#setPerson(news.person as PersonName | null, false),
    }, this.#memory.positionOf(id) ?? this.#position);
  }

  /** A kept session comes back logged out if its password has changed, and no event says so. */
  #checkLogin(): void {
    this.#call("whoAmI", {}, { retryFor: 0 }).catch(() => {});
  }

  #stopFeed(): void {
    this.#feed?.stop();
    this.#feed = undefined;
  }

  #finish(reason: string): void {
    if (this.hasEnded) return;
    this.#endReason = reason;
    this.#person = null;
    this.#memory.forget(this.id);
    this.#feed?.tell({ kind: "ended", reason });
    this.#stopFeed();
    this.#sayClosed();
  }

  #sayClosed(): void {
    this.#emit("closed", { reason: this.#endReason });
    this.#listeners.clear();
  }

  #emit(name: string, data: unknown): void {
    for (const listener of [...this.#listeners]) {
      if (listener.name !== name || !this.#listeners.has(listener)) continue;
      try {
        listener.action(data as never);
      } catch (error) {
        // As with the platform's own events, one listener's fault stops neither the rest nor the stream.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
