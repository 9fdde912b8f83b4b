// Which connection id a session uses, and who is logged in on it.
//
// Tabs share a stored id. So no login is ever made on one: the login gets a new id, which replaces
// the stored one, and the old one is ended. A tab that is left over can then only fail, and can
// never act as the next person.

import type { CallOptions } from "./endpoint.ts";
import {
  type HttpkomError,
  LoginError,
  RefusedError,
  SessionEndedError,
  UnavailableError,
} from "./errors.ts";
import { ENDPOINTS } from "./generated/endpoints.ts";
import type { Api, PersonName } from "./generated/types.ts";
import { endAtGateway } from "./logouts.ts";
import { isTemporary, retry } from "./retry.ts";
import type { ClientName, StorageEntry } from "./stored_session.ts";
import type { HttpTransport, Input } from "./transport.ts";
import { randomKey, untilAborted } from "./waiting.ts";

/** Who a program logs in as: `pers_name` or `pers_no`, and `passwd`. */
export type Credentials = Parameters<Api["login"]>[0];

/** What a connection tells its session. */
export interface ConnectionWatcher {
  onPerson(person: PersonName | null): void;
  /** The session has a new connection id. */
  onReplaced(): void;
  onEnded(reason: string): void;
}

/** What a connection is made of. */
export interface ConnectionParts {
  transport: HttpTransport;
  stored: StorageEntry;
  client: ClientName;
  credentials?: Credentials;
}

type LoginRoute = "login" | "resetPassword";

/** A bot logs in again by itself, so one that crashes need not leave its session for long. */
const BOT_IDLE_SECONDS = 300;

const REPLACED = "The session was ended in another tab.";

/** Opens a session at the gateway, and gives its connection id. */
export async function openId(
  { transport, client, credentials }: ConnectionParts,
  options?: CallOptions,
): Promise<{ id: string; keyStore?: string }> {
  const input = { client, want_key_store: true, idle_timeout: credentials && BOT_IDLE_SECONDS };
  const reply = await transport.send(ENDPOINTS.openSession, undefined, input, options);
  const { connection_id, key_store } = reply as Awaited<ReturnType<Api["openSession"]>>;
  return { id: connection_id, keyStore: key_store };
}

/** Sends a session's requests, and keeps track of what their replies say of the session. */
export class Connection {
  watcher: ConnectionWatcher | undefined;
  id: string;
  person: PersonName | null;
  keyStore: string | undefined;
  endReason: string | undefined;
  readonly parts: ConnectionParts;
  #credentials: Credentials | undefined;
  #isStored: boolean;
  /** Only with credentials: the id no longer works, and the next request opens a new one. */
  #isLost: boolean;
  #renewal: Promise<void> | undefined;

  /** With credentials, the id is left out. */
  constructor(parts: ConnectionParts, id: string = "", keyStore?: string) {
    this.parts = parts;
    this.id = id;
    this.person = parts.stored.detailsOf(id).person ?? null;
    this.keyStore = keyStore ?? parts.stored.detailsOf(id).keyStore;
    this.#credentials = parts.credentials;
    this.#isStored = parts.stored.id === id;
    this.#isLost = id === "";
  }

  get hasCredentials(): boolean {
    return this.#credentials !== undefined;
  }

  async call(name: keyof Api, input?: Input, options: CallOptions = {}): Promise<unknown> {
    const { transport } = this.parts;
    if (ENDPOINTS[name].isOpen) return transport.send(ENDPOINTS[name], undefined, input, options);
    if (name === "login" || name === "loginAtOldPath") return this.#logIn("login", input, options);
    if (name === "resetPassword") return this.#logIn(name, input, options);
    if (name === "logout") this.#credentials = undefined;
    if (!this.#credentials) return this.#send(name, input, options);
    return await this.#sendOnAnyId(name, input, options);
  }

  /** Logs in with the credentials if the session is lost. Concurrent requests share one try. */
  async renew(signal?: AbortSignal): Promise<void> {
    if (!this.#isLost || this.endReason) return;
    this.#renewal ??= this.#logInAgain().finally(() => this.#renewal = undefined);
    await untilAborted(this.#renewal, signal);
  }

  /** The gateway has said that the session is gone. */
  lose(reason: string): void {
    if (this.#credentials) this.#isLost = true;
    else this.finish(reason);
  }

  /** Finishes if another tab has logged out, or has logged in anew. */
  checkStorage(): void {
    if (this.#isStored && this.parts.stored.id !== this.id) this.finish(REPLACED);
  }

  setPerson(given: PersonName | null): void {
    if (this.endReason) return;
    const isNew = given?.pers_no !== this.person?.pers_no;
    this.person = given && { pers_no: given.pers_no, pers_name: given.pers_name };
    this.parts.stored.setPerson(this.id, this.person);
    if (isNew) this.watcher?.onPerson(this.person);
  }

  finish(reason: string): void {
    if (this.endReason) return;
    this.endReason = reason;
    this.person = null;
    this.#credentials = undefined;
    this.parts.stored.forget(this.id);
    this.watcher?.onEnded(reason);
  }

  async end(options?: CallOptions): Promise<void> {
    if (this.endReason) return;
    // The logout is noted and the session forgotten at once, since the page may be closed next.
    const told = this.#endId(this.id, options);
    this.finish("You have logged out.");
    await told;
  }

  #endId(id: string, options?: CallOptions): Promise<void> {
    return endAtGateway(this.parts.transport, this.parts.stored, id, options);
  }

  /** Ends a session that nobody waits for. */
  #discard(id: string): Promise<void> {
    return this.#endId(id, { retryFor: 0 }).catch(() => {});
  }

  /** A key belongs to the person, so a write that has one can be repeated on the next session. */
  #sendOnAnyId(name: keyof Api, input: Input | undefined, options: CallOptions): Promise<unknown> {
    const idempotencyKey = String(options.idempotencyKey ?? "") || randomKey();
    let unanswered: { keyStore: string | undefined; error: HttpkomError } | undefined;
    const isForgotten = (): boolean => !!unanswered && unanswered.keyStore !== this.keyStore;
    return retry(
      async () => {
        await this.renew(options.signal);
        if (isForgotten()) throw unanswered!.error;
        const { keyStore } = this;
        return await this.#send(name, input, { ...options, idempotencyKey }).catch((error) => {
          if (error.mayHaveHappened) unanswered ??= { keyStore, error };
          throw error;
        });
      },
      { ...this.parts.transport.options, ...options },
      (error) =>
        isTemporary(error) && !isForgotten() &&
        (!error.mayHaveHappened || ENDPOINTS[name].repeat !== undefined),
    );
  }

  async #send(
    name: keyof Api,
    input: Input | undefined,
    options: CallOptions,
  ): Promise<unknown> {
    const { id, person } = this;
    const idForTry = (): string => {
      this.checkStorage();
      if (this.endReason || id !== this.id) throw new SessionEndedError(this.endReason);
      return id;
    };
    // A late reply says nothing of a newer login.
    const isCurrent = (): boolean => id === this.id && person === this.person;
    try {
      const reply = await this.parts.transport.send(ENDPOINTS[name], idForTry, input, options);
      if (name === "logout" && id === this.id) this.setPerson(null);
      if (name === "whoAmI" && isCurrent()) {
        const found = (reply as { person: PersonName | null }).person;
        if (!found && this.#credentials) throw new LoginError("You are not logged in.");
        this.setPerson(found);
      }
      return reply;
    } catch (error) {
      const isEnded = error instanceof SessionEndedError;
      if (!isEnded && !(error instanceof LoginError && name !== "login")) throw error;
      if (this.#credentials) {
        this.#isLost ||= id === this.id;
        throw asTemporary(error);
      }
      if (isEnded && id === this.id) this.finish(error.message);
      if (!isEnded && isCurrent()) this.setPerson(null);
      throw error;
    }
  }

  async #logIn(name: LoginRoute, input: Input = {}, options: CallOptions): Promise<PersonName> {
    if (this.endReason) throw new SessionEndedError(this.endReason);
    if (this.#isStored || this.#credentials) return await this.#logInOnNewId(name, input, options);
    const person = await this.#send(name, input, options) as PersonName;
    this.setPerson(person);
    return person;
  }

  async #logInAgain(): Promise<void> {
    try {
      await this.#logInOnNewId("login", this.#credentials!, { retryFor: 0 });
    } catch (error) {
      const isRefusal = error instanceof LoginError || error instanceof RefusedError;
      if (isRefusal && error.refusal === "LoginDisallowed") throw asTemporary(error);
      // Without the gateway's own body, it is a proxy that refuses.
      if (isRefusal && error.body) this.finish(error.message);
      // Whatever became of the login, the request that waits for it has not been sent.
      if (error instanceof UnavailableError) error.mayHaveHappened = false;
      throw error;
    }
  }

  async #logInOnNewId(name: LoginRoute, input: Input, options: CallOptions): Promise<PersonName> {
    const { transport, stored, client } = this.parts;
    const { id, keyStore } = await openId(this.parts, options);
    // A program that can log in again needs no password stored for it.
    const login = this.#credentials ? { keep: false, ...input } : input;
    let reply: PersonName;
    try {
      reply = await transport.send(ENDPOINTS[name], () => id, login, options) as PersonName;
    } catch (error) {
      await this.#discard(id);
      throw error instanceof SessionEndedError ? asTemporary(error) : error;
    }
    if (this.endReason) {
      await this.#discard(id);
      throw new SessionEndedError(this.endReason);
    }
    // A name may be changed, or come to match someone else.
    this.#credentials &&= { ...input, pers_no: reply.pers_no } as Credentials;
    const earlier = new Set([this.id, stored.id ?? ""]);
    earlier.delete("");
    const discarding = [...earlier].map((id) => this.#discard(id));
    const person = { pers_no: reply.pers_no, pers_name: reply.pers_name };
    stored.remember(id, { client, person, keyStore });
    this.keyStore = keyStore;
    this.id = id;
    this.#isStored = stored.id === id;
    this.#isLost = false;
    this.watcher?.onReplaced();
    this.setPerson(reply);
    await Promise.all(discarding);
    return reply;
  }
}

function asTemporary(cause: HttpkomError): UnavailableError {
  const error = new UnavailableError("The connection to the server was lost.", { cause });
  error.mayHaveHappened = cause.mayHaveHappened;
  return error;
}
