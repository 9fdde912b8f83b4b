// Live messages. The server keeps none, so the browser does, for all of the person's tabs.

import { computed, type ReadonlySignal } from "@preact/signals";
import { explain } from "../../core/errors.ts";
import { randomId } from "../../core/format.ts";
import { perUser, type User } from "../../core/user.ts";
import { type ConferenceName, HttpkomError, type PersonName } from "../../sdk.ts";

/** The other party: a person, a conference, or with number 0 everyone. */
export interface Party {
  no: number;
  name: string;
  kind: "person" | "conference";
}

export interface Message {
  /** For one that is sent from here, it is also the idempotency key. */
  key: string;
  party: Party;
  sender: PersonName;
  text: string;
  /** When it was sent, in milliseconds. */
  at: number;
  /** Its place among all messages. The gateway's clock and the device's may disagree. */
  order: number;
  /** Only while one that is sent from here is not known to have arrived. */
  state?: "sending" | "failed" | "unconfirmed" | "unknowable";
  problem?: string;
  /** The session's `keyStore` at the latest try. */
  keyStore?: string;
  /** For one that is sent from here: the key of the server's copy, or `null` until that comes. */
  echo?: string | null;
}

export interface Conversation {
  party: Party;
  /** Oldest first. */
  messages: Message[];
  unseen: number;
}

/** A message as the gateway tells of it. */
export interface Arrival {
  sender: PersonName;
  recipient: ConferenceName | null;
  text: string;
  at: number;
}

const MESSAGE = "message ";
const SEEN = "message-seen ";

/** Beyond the first number, seen messages are dropped. Beyond the second, any are. */
const MOST_KEPT = 300;
const MOST_UNSEEN = 1000;

/** A message whose tab was closed under it is sent on if it is this fresh. */
const RESUME_MS = 60_000;

export class Inbox {
  /** With the latest first. */
  readonly conversations: ReadonlySignal<Conversation[]> = computed(() => this.#group());
  readonly unseen: ReadonlySignal<number> = computed(() =>
    this.conversations.value.reduce((sum, { unseen }) => sum + unseen, 0)
  );
  readonly #user: User;
  /** Others' messages never change, so they are parsed once, not at each change of the store. */
  #parsed = new Map<string, Message>();
  #sending: Promise<void> = Promise.resolve();

  constructor(user: User) {
    this.#user = user;
  }

  conversationWith(no: number): Conversation | undefined {
    return this.conversations.value.find(({ party }) => party.no === no);
  }

  isOwn({ sender }: Pick<Message, "sender">): boolean {
    return sender.pers_no === this.#user.person.pers_no;
  }

  /** Every tab gets each message, under the same key. It is stored once. */
  receive(key: string, { sender, recipient, text, at }: Arrival): Message {
    const party: Party = recipient?.conf_no === this.#user.person.pers_no
      ? { no: sender.pers_no, name: sender.pers_name, kind: "person" }
      : { no: recipient?.conf_no ?? 0, name: recipient?.name ?? "", kind: "conference" };
    const all = this.#all();
    const known = all.find((message) => message.key === key || message.echo === key);
    if (known) return known;
    // One's own message to a conference comes back, which also shows that it arrived.
    const sent = this.isOwn({ sender }) &&
      all.findLast((message) =>
        message.echo === null && message.state !== "failed" && message.party.no === party.no &&
        message.text === text
      );
    if (!sent) return this.#add({ key, party, sender, text, at });
    this.#change(sent.key, { echo: key, state: undefined });
    return sent;
  }

  /** The message is listed at once, and its `state` tells how it goes. Never rejects. */
  send(party: Party, text: string): Promise<void> {
    const sender = this.#user.person;
    const key = randomId();
    this.#add({ key, party, sender, text, at: Date.now(), state: "sending", echo: null });
    return this.resend(key);
  }

  /** The gateway knows the message by its key, so it arrives once. Never rejects. */
  resend(key: string): Promise<void> {
    const wasUnconfirmed = this.#get(key)?.state === "unconfirmed";
    this.#change(key, { state: "sending", keyStore: this.#user.session.keyStore });
    this.#sending = this.#sending.then(() => this.#deliver(key, wasUnconfirmed));
    return this.#sending;
  }

  /** Takes up the messages that a closed tab was sending. */
  resume(): void {
    for (const { key, state, at, keyStore } of this.#all()) {
      // A gateway that has forgotten the key would deliver the message again.
      if (state && state !== "failed" && keyStore !== this.#user.session.keyStore) {
        this.#change(key, { state: "unknowable" });
        continue;
      }
      if (state !== "sending") continue;
      this.#change(key, { state: "unconfirmed" });
      if (Date.now() - at < RESUME_MS) this.resend(key);
    }
  }

  markSeen(no: number): void {
    const conversation = this.conversationWith(no);
    if (conversation?.unseen) this.#user.store.set(SEEN + no, conversation.messages.at(-1)!.order);
  }

  remove(key: string): void {
    this.#user.store.delete(MESSAGE + key);
  }

  removeConversation(no: number): void {
    for (const { key } of this.conversationWith(no)?.messages ?? []) this.remove(key);
    this.#user.store.delete(SEEN + no);
  }

  async #deliver(key: string, wasUnconfirmed: boolean): Promise<void> {
    const message = this.#get(key);
    if (!message?.state) return;
    try {
      await this.#user.session.sendMessage(
        { recipient: { conf_no: message.party.no }, text: message.text },
        { idempotencyKey: key },
      );
      this.#change(key, { state: undefined });
    } catch (error) {
      // Its echo, or another tab, may have shown meanwhile that it arrived.
      if (!this.#get(key)?.state) return;
      this.#change(key, { state: stateAfter(error, wasUnconfirmed), problem: explain(error) });
    }
  }

  #get(key: string): Message | undefined {
    return this.#user.store.get(MESSAGE + key);
  }

  #change(key: string, change: Partial<Message>): void {
    const message = this.#get(key);
    if (message) this.#user.store.set(MESSAGE + key, { ...message, ...change });
  }

  #add(fields: Omit<Message, "order">): Message {
    const all = this.#all();
    const order = Math.max(all.at(-1)?.order ?? 0, this.#seenUpTo(fields.party.no)) + 1;
    const seen = all.length < MOST_KEPT
      ? undefined
      : all.find((message) => !message.state && !this.#isUnseen(message));
    const dropped = seen ?? (all.length >= MOST_UNSEEN ? all[0] : undefined);
    if (dropped) this.remove(dropped.key);
    const message = { ...fields, order };
    this.#user.store.set(MESSAGE + message.key, message);
    return message;
  }

  #seenUpTo(no: number): number {
    return this.#user.store.get<number>(SEEN + no) ?? 0;
  }

  #isUnseen(message: Message, seenUpTo: number = this.#seenUpTo(message.party.no)): boolean {
    return message.order > seenUpTo && !this.isOwn(message);
  }

  #all(): Message[] {
    const all = this.#user.store.keys(MESSAGE)
      .flatMap((key) => this.#parsed.get(key) ?? this.#get(key) ?? []);
    this.#parsed = new Map(
      all.filter((message) => !this.isOwn(message)).map((message) => [message.key, message]),
    );
    return all.sort((a, b) => a.order - b.order);
  }

  #group(): Conversation[] {
    const groups = Map.groupBy(this.#all().reverse(), ({ party }) => party.no);
    return [...groups].map(([no, latestFirst]) => {
      const seenUpTo = this.#seenUpTo(no);
      return {
        party: latestFirst[0].party,
        messages: latestFirst.toReversed(),
        unseen: latestFirst.filter((message) => this.#isUnseen(message, seenUpTo)).length,
      };
    });
  }
}

/** A refusal shows that no earlier try arrived either, since the gateway would have said so. */
function stateAfter(error: unknown, wasUnconfirmed: boolean): Message["state"] {
  if (!(error instanceof HttpkomError) || error.refusal) return "failed";
  if (error.status === 409) return "unknowable";
  return error.mayHaveHappened || wasUnconfirmed ? "unconfirmed" : "failed";
}

export const inboxOf: (user: User) => Inbox = perUser((user) => new Inbox(user));
