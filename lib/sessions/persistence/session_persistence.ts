import type { ConnectionError } from "../../client/errors.ts";
import type { ArgumentsOf } from "../../protocol/calls.ts";
import type { Deadline } from "../../util/deadline.ts";
import type { KeptMessage, MessageListener } from "../events/buffer.ts";
import type { Client } from "../rate_limit.ts";
import type { Session } from "../session.ts";
import type { FoundSession, KeptSessions } from "./kept_sessions.ts";
import { LinkReplacer, type LoginHolder } from "./link_replacer.ts";
import { callOn, provePassword, type Replacement } from "./new_link.ts";
import type { LoginCircumstances, Persistence } from "./persistence.ts";
import type { SessionRecord } from "./session_record.ts";
import {
  FORMAT_1_MESSAGES,
  type KeptLogin,
  partOfMessage,
  STATE,
  type StoredState,
} from "./stored.ts";

/** Ids are stored only now and then, so after a restart they go on from at least this much higher. */
const EVENT_ID_MARGIN = 1_000_000;

/** Stores what it takes to bring one session back: its login, its state and its messages. */
export class SessionPersistence implements Persistence, LoginHolder, MessageListener {
  readonly #session: Session;
  readonly #kept: KeptSessions;
  #login: KeptLogin | undefined;
  #record: SessionRecord | undefined;
  #mayKeep = true;
  #outlivesLink = false;
  /** Made when the session first lacks a link. */
  #replacer: LinkReplacer | undefined;

  constructor(session: Session, kept: KeptSessions) {
    this.#session = session;
    this.#kept = kept;
    session.events.buffer.listener = this;
  }

  get login(): KeptLogin | undefined {
    return this.#login;
  }

  get isKept(): boolean {
    return this.#record !== undefined;
  }

  get outlivesLink(): boolean {
    return this.#outlivesLink;
  }

  get personCreated(): number | undefined {
    return this.#login?.personCreated;
  }

  /** What its record is found by. */
  get hash(): string | undefined {
    return this.#record?.hash;
  }

  /** The latest check of whether the server threw the session out. */
  get throwOutCheck(): Promise<void> | undefined {
    return this.#replacer?.throwOutCheck;
  }

  /** Takes up a session that an earlier run of the gateway stored. It connects at its first need. */
  resume({ record, state, messages, formerKeys }: FoundSession): void {
    const lastId = Math.max(state.lastEventId, messages.at(-1)?.id ?? 0) + EVENT_ID_MARGIN;
    this.#record = record;
    this.#login = state.login;
    this.#outlivesLink = true;
    this.#session.formerKeys = formerKeys;
    // Restoring gives each message a part of its own, in the same write.
    record.delete(FORMAT_1_MESSAGES);
    this.#session.events.restore(state, messages, Math.max(lastId, Date.now()));
  }

  /** Starts connecting a session that has no slot. Throws if the server or the client has too many. */
  connect(client: Client): void {
    const { host: { room }, upstream } = this.#session;
    if (room.has(this.#session) || !this.#outlivesLink) return;
    room.assign(room.take(upstream, client), this.#session);
    this.#replacer = new LinkReplacer(this.#session, this);
    this.#replacer.start();
  }

  stopConnecting(): void {
    this.#replacer?.stop();
    this.#replacer = undefined;
  }

  onLinkClosed(reason: ConnectionError): void {
    this.#replacer ??= new LinkReplacer(this.#session, this);
    this.#replacer.start(reason);
  }

  async connected(deadline: Deadline, client: Client): Promise<void> {
    this.connect(client);
    await this.#replacer?.wait(deadline);
  }

  onReplaced({ personCreated, isOtherPerson }: Replacement): void {
    if (isOtherPerson) this.#kept.reportOtherPerson(this.#session.upstream.server.id);
    if (!this.#login) return this.release();
    if (this.personCreated === undefined && personCreated !== undefined) {
      // A record of format 1 is bound to its person now.
      this.#login = { ...this.#login, personCreated };
      this.#writeWithLabel();
    } else {
      // Whoever is shown the new number can count on it, and on event ids, after a crash.
      this.#writeState();
    }
  }

  async storeLogin(given: ArgumentsOf<"login">, circumstances: LoginCircumstances): Promise<void> {
    const session = this.#session;
    const { login } = session;
    const isCurrent = (): boolean => !session.hasEnded && session.login === login;
    this.#mayKeep = circumstances.keep ?? this.#mayKeep;
    if (this.#mayKeep) {
      const [passwd, personCreated] = await Promise.all([
        circumstances.wasLoggedIn
          ? this.#workingPassword(given, circumstances.client)
          : given.passwd,
        this.personCreated ?? this.#fetchPersonCreated(),
      ]);
      if (!isCurrent()) return;
      if (passwd !== undefined && personCreated !== undefined) {
        this.#login = { ...given, passwd, personCreated, workingConference: 0, doing: "" };
        this.#outlivesLink = true;
        if (this.#startRecord() && await this.#kept.sync()) return;
      }
    }
    if (!isCurrent()) return;
    // A link that is being replaced already is not left half way.
    if (!session.link.closed) this.release();
    this.erase();
  }

  async storeChange(change: Partial<KeptLogin> = {}): Promise<void> {
    this.#login &&= { ...this.#login, ...change };
    if (this.#writeState() && change.passwd !== undefined) await this.#kept.sync();
  }

  erase(): void {
    const record = this.#record;
    this.#login = undefined;
    this.#record = undefined;
    this.#session.watcher = undefined;
    if (record) this.#kept.erase([record.hash]);
  }

  release(): void {
    this.#outlivesLink = false;
    this.stopConnecting();
  }

  onMessageKept(message: KeptMessage): void {
    const name = partOfMessage(message.id);
    if (!this.#record || this.#record.has(name)) return;
    this.#record.set(name, message);
    this.#kept.writeSoon(this.#record);
  }

  onMessageGone(id: number): void {
    if (!this.#record) return;
    this.#record.delete(partOfMessage(id));
    this.#kept.writeSoon(this.#record);
  }

  onStreamClosed(): void {
    this.storeSoon();
  }

  /** Has the session's state written with the next batch. */
  storeSoon(): void {
    if (this.#setState()) this.#kept.writeSoon(this.#record!);
  }

  /** Writes the record of a new login, with the messages that have come since. */
  #startRecord(): boolean {
    const { id, created, idleTimeout, events } = this.#session;
    this.#record ??= this.#kept.start(id, { created, lastUsed: Date.now(), idleTimeout });
    for (const message of events.buffer.unconfirmedMessages) this.onMessageKept(message);
    return this.#writeWithLabel();
  }

  /** Files the record under its person, who may then have one kept session too many. */
  #writeWithLabel(): boolean {
    const { upstream, software, persNo } = this.#session;
    const owner = { server: upstream.server.id, persNo, personCreated: this.personCreated! };
    this.#record?.setLabel({
      ...owner,
      clientName: software.name,
      clientVersion: software.version,
    });
    if (!this.#writeState()) return false;
    this.#session.host.persons.endSurplus(owner, this.#session);
    return true;
  }

  #writeState(): boolean {
    return this.#setState() && this.#kept.write(this.#record!);
  }

  #setState(): boolean {
    if (!this.#record || !this.#login) return false;
    const { upstream, software, client, link, numbers, events } = this.#session;
    const state: StoredState = {
      server: upstream.server.id,
      software,
      client: { address: client.address, key: client.key },
      login: this.#login,
      sessionNo: link.sessionNo,
      serverRun: link.serverRun,
      numbers: [...numbers.all],
      numbersOfRun: [...numbers.ofRun],
      interest: events.interest,
      lastEventId: events.buffer.lastId,
      closedAfter: events.buffer.closedAfter,
    };
    this.#record.set(STATE, state);
    return true;
  }

  /** The name is remembered, so that the login's reply needs no round trip of its own for it. */
  async #fetchPersonCreated(): Promise<number | undefined> {
    const { link, login } = this.#session;
    const letterbox = await callOn(link, this.#session, "get-conf-stat", { conf_no: login.persNo })
      .catch(() => undefined);
    this.#session.upstream.cache.onConference(login, login.persNo, letterbox ?? null);
    return letterbox?.creation_time.getTime();
  }

  /** The server lets one who is logged in become themselves, or a ward, with any password. */
  async #workingPassword(given: ArgumentsOf<"login">, client: Client): Promise<string | undefined> {
    const known = this.#login?.passwd;
    if (given.passwd === known) return known;
    const { host, upstream } = this.#session;
    const person = { server: upstream.server.id, persNo: given.pers_no };
    return await host.limits.tryPassword(client, () => provePassword(this.#session, given), person)
      .then(() => given.passwd, () => known);
  }
}
