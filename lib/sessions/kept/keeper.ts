import type { ArgumentsOf } from "../../protocol/calls.ts";
import type { SealedRecord } from "../../storage/sealed_record.ts";
import type { Deadline } from "../../util/deadline.ts";
import type { Keeping, KeptLogin, LoginCircumstances } from "../keeping.ts";
import type { Client } from "../rate_limit.ts";
import type { Session } from "../session.ts";
import type { Archive, Found } from "./archive.ts";
import { Reconnection } from "./reconnection.ts";
import { provePassword, relink } from "./relink.ts";
import { MESSAGES, STATE, type StoredState } from "./stored.ts";

/** A link that has lasted this long is replaced at once. Sooner, the pauses go on growing. */
const STEADY_MS = 10_000;

/** Ids are stored only now and then, so after a restart they go on from at least this much higher. */
const EVENT_ID_MARGIN = 1_000_000;

/** Keeps one session: stores what it takes to bring it back, and replaces the links that it loses. */
export class Keeper implements Keeping {
  readonly #session: Session;
  readonly #archive: Archive;
  #login: KeptLogin | undefined;
  #record: SealedRecord | undefined;
  #erasing: Promise<unknown> | undefined;
  #mayKeep = true;
  #outlivesLink = false;
  #reconnection: Reconnection | undefined;
  #linkedAt = -Infinity;
  #storedMessages = "";

  constructor(session: Session, archive: Archive) {
    this.#session = session;
    this.#archive = archive;
  }

  get isKept(): boolean {
    return this.#record !== undefined;
  }

  get outlivesLink(): boolean {
    return this.#outlivesLink;
  }

  /** What its record is found by. */
  get hash(): string | undefined {
    return this.#record?.hash;
  }

  /** Takes up a session that an earlier run of the gateway stored. */
  resume({ record, state, messages, keys }: Found): void {
    const lastId = Math.max(state.lastEventId, messages.at(-1)?.id ?? 0) + EVENT_ID_MARGIN;
    this.#session.events.restore(state.interest, messages, Math.max(lastId, Date.now()));
    this.#session.formerKeys = keys;
    this.#storedMessages = String(messages.map(({ id }) => id));
    [this.#record, this.#login, this.#outlivesLink] = [record, state.login, true];
    this.reconnect();
  }

  reconnect(): void {
    const earlier = this.#reconnection;
    earlier?.stop();
    const failures = earlier && performance.now() - this.#linkedAt < STEADY_MS
      ? earlier.failures + 1
      : 0;
    this.#reconnection = new Reconnection(
      this.#session.upstream.reconnections,
      () => this.#replaceLink(),
      failures,
    );
  }

  async connected(deadline: Deadline): Promise<void> {
    await this.#reconnection?.wait(deadline);
  }

  async loggedIn(
    given: ArgumentsOf<"login">,
    { client, keep, wasLoggedIn }: LoginCircumstances,
  ): Promise<void> {
    const { login } = this.#session;
    this.#mayKeep = keep ?? this.#mayKeep;
    const passwd = !this.#mayKeep
      ? undefined
      : wasLoggedIn
      ? await this.#workingPassword(given, client)
      : given.passwd;
    if (this.#session.hasEnded || this.#session.login !== login) return;
    if (passwd !== undefined) {
      this.#login = { ...given, passwd, workingConference: 0, doing: "" };
      this.#outlivesLink = true;
      this.#record ??= this.#archive.start(this.#session.id);
      this.noteMessages();
      if (await this.#storeState(true)) return;
    }
    // A link that is being replaced already is not left half way.
    if (!this.#session.link.closed) this.letGo();
    await this.forget();
  }

  async remember(change: Partial<KeptLogin> = {}): Promise<void> {
    this.#login &&= { ...this.#login, ...change };
    await this.#storeState(change.passwd !== undefined);
  }

  noteMessages(): void {
    if (this.#record) this.#archive.soon(this.storeMessages);
  }

  readonly storeMessages = async (): Promise<void> => {
    if (!this.#record || this.#session.hasEnded) return;
    const messages = this.#session.events.buffer.unsentMessages;
    const ids = String(messages.map(({ id }) => id));
    if (ids === this.#storedMessages) return;
    this.#storedMessages = ids;
    if (!await this.#archive.write(this.#record, MESSAGES, messages, false)) {
      this.#storedMessages = "unknown";
    }
  };

  async forget(): Promise<void> {
    this.#login = undefined;
    await this.#erase();
  }

  letGo(): void {
    this.#outlivesLink = false;
    this.#reconnection?.stop();
  }

  #erase(): Promise<unknown> | undefined {
    if (this.#record) this.#erasing = this.#archive.erase(this.#record);
    [this.#record, this.#storedMessages] = [undefined, ""];
    return this.#erasing;
  }

  /** The server lets one who is logged in become themselves, or a ward, with any password. */
  async #workingPassword(given: ArgumentsOf<"login">, client: Client): Promise<string | undefined> {
    const known = this.#login?.passwd;
    if (given.passwd === known) return known;
    return await this.#session.host.limits.tryPassword(
      client,
      () => provePassword(this.#session, given),
      { server: this.#session.upstream.server.id, persNo: given.pers_no },
    )
      .then(() => given.passwd, () => known);
  }

  async #storeState(toDisk: boolean): Promise<boolean> {
    if (!this.#record || !this.#login) return false;
    const { upstream, software, link, numbers, events } = this.#session;
    const state: StoredState = {
      server: upstream.server.id,
      software,
      login: this.#login,
      sessionNo: link.sessionNo,
      serverRun: link.serverRun,
      numbers: [...numbers],
      interest: events.interest,
      lastEventId: events.buffer.lastId,
    };
    return await this.#archive.write(this.#record, STATE, state, toDisk);
  }

  async #replaceLink(): Promise<boolean> {
    const [session, login] = [this.#session, this.#login];
    // A logout meanwhile must not be undone.
    const isWanted = (): boolean => !session.hasEnded && this.#login === login;
    const link = await relink(session, login, isWanted).catch(() => undefined);
    if (!link || link.closed || !isWanted()) {
      link?.close();
      return false;
    }
    this.#linkedAt = performance.now();
    session.attach(link);
    session.events.add("reconnected", { session_no: link.sessionNo });
    session.events.add("missed", {});
    if (!this.#login) this.letGo();
    // Whoever is shown the new number can count on it, and on event ids, after a crash.
    await this.#storeState(false);
    return true;
  }
}
