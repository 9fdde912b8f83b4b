// Live messages. The server keeps none, so the browser does, for all of the person's tabs.

import { batch, computed, type ReadonlySignal } from "@preact/signals";
import { explain, hasErrorName, PlainError } from "../core/errors.ts";
import { randomId } from "../core/format.ts";
import { paths } from "../core/paths.ts";
import { type ConferenceName, HttpkomError, type PersonName } from "../sdk.ts";
import type { Table } from "./database.ts";
import { type Delivery, type FirstTry, firstTry, isKeyKnown, outboxOf } from "./outbox.ts";
import { deviceSetting } from "./settings.ts";
import { perUser, type User } from "./user.ts";
import { t } from "./words.ts";

declare module "./outbox.ts" {
  interface Changes {
    message: { key: string; tried?: FirstTry };
  }
}

/** The other party: a person, a conference, or with number 0 everyone. */
export interface Party {
  no: number;
  name: string;
  kind: "person" | "conference";
}

/** This is a stored format. */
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
  state?: "sending" | "late" | "failed" | "unconfirmed" | "unknowable";
  problem?: string;
  tried?: FirstTry;
  /** For one's own: the key of its second copy, or `null` while the server's may still come. */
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

/** A message that the person has sent from another device. */
export interface SentElsewhere extends Omit<Arrival, "sender"> {
  to_person: boolean;
}

/** A message that was being typed in version 0.1, with the name that was typed as its recipient. */
export const unaddressedMessage = deviceSetting<{ to: string; text: string }>(
  "unaddressed message",
);

/** Beyond the first number, seen messages are dropped. Beyond the second, any are. */
const MOST_KEPT = 300;
const MOST_UNSEEN = 1000;

/** A message that has waited longer may make no sense now, so its sender is asked. */
const FRESH_MS = 5 * 60_000;

/** The gateway's copy of a message and the server's come at nearly the same time. */
const SAME_MESSAGE_MS = 60_000;

export class Inbox {
  /** With the latest first. */
  readonly conversations: ReadonlySignal<Conversation[]> = computed(() => this.#group());
  readonly unseen: ReadonlySignal<number> = computed(() =>
    this.conversations.value.reduce((sum, { unseen }) => sum + unseen, 0)
  );
  readonly messages: Table<string, Message>;
  /** The `order` of the last message that has been seen, by party. */
  readonly seen: Table<number, number>;
  /** What is typed and not sent, by party. */
  readonly typed: Table<number, string>;
  /** Called with each message from someone else that comes while the page is open. */
  onArrival: (message: Message) => void = () => {};

  constructor(private readonly user: User) {
    this.messages = user.database.table("messages");
    this.seen = user.database.table("messagesSeen");
    this.typed = user.database.table("messageDrafts");
  }

  conversationWith(no: number): Conversation | undefined {
    return this.conversations.value.find(({ party }) => party.no === no);
  }

  isOwn({ sender }: Pick<Message, "sender">): boolean {
    return sender.pers_no === this.user.person.pers_no;
  }

  /** Every tab gets each message, under the same key. It is stored once. */
  receive(key: string, { sender, recipient, text, at }: Arrival): Message {
    const party: Party = recipient?.conf_no === this.user.person.pers_no
      ? { no: sender.pers_no, name: sender.pers_name, kind: "person" }
      : { no: recipient?.conf_no ?? 0, name: recipient?.name ?? "", kind: "conference" };
    const all = this.#all();
    const known = this.#withKey(key);
    if (known) return known;
    // One's own message to a conference comes back, which also shows that it arrived.
    const sent = this.isOwn({ sender }) &&
      all.find((message) =>
        message.echo === null && message.state !== "failed" && message.state !== "late" &&
        message.party.no === party.no && message.text === text
      );
    if (!sent) return this.#add({ key, party, sender, text, at });
    this.change(sent.key, { echo: key, state: undefined });
    return sent;
  }

  /** The server's own copy of one to a conference may come before this, after it, or never. */
  receiveOwn(key: string, { recipient, to_person, text, at }: SentElsewhere): void {
    if (this.#withKey(key)) return;
    const { conf_no: no = 0, name = "" } = recipient ?? {};
    const party: Party = { no, name, kind: to_person ? "person" : "conference" };
    const echo = this.conversationWith(no)?.messages.find((message) =>
      this.isOwn(message) && message.echo === undefined && message.text === text &&
      Math.abs(message.at - at) < SAME_MESSAGE_MS
    );
    batch(() => {
      if (echo) this.change(echo.key, { echo: key });
      else this.#add({ key, party, sender: this.user.person, text, at, echo: null });
      // Whoever answers has seen what came before.
      this.markSeen(no);
    });
  }

  /** The message is listed at once, and its `state` tells how it goes. */
  send(party: Party, text: string): void {
    const key = randomId();
    batch(() => {
      this.#add({ key, party, sender: this.user.person, text, at: Date.now(), echo: null });
      this.resend(key);
    });
  }

  /** The gateway knows the message by its key, so it arrives once. */
  resend(key: string): void {
    const message = this.messages.get(key);
    if (!message || message.state === "sending") return;
    this.change(key, { state: "sending" });
    outboxOf(this.user).add("message", { key, tried: message.tried });
  }

  markSeen(no: number): void {
    const conversation = this.conversationWith(no);
    if (conversation?.unseen) this.seen.set(no, conversation.messages.at(-1)!.order);
  }

  change(key: string, change: Partial<Message>): void {
    const message = this.messages.get(key);
    if (message) this.messages.set(key, { ...message, ...change });
  }

  remove(key: string): void {
    this.messages.delete(key);
  }

  removeConversation(no: number): void {
    batch(() => {
      for (const { key } of this.conversationWith(no)?.messages ?? []) this.remove(key);
      this.seen.delete(no);
    });
  }

  #add(fields: Omit<Message, "order">): Message {
    const all = this.#all();
    const order = Math.max(all.at(-1)?.order ?? 0, this.seen.get(fields.party.no) ?? 0) + 1;
    const settled = all.filter((message) => !message.state);
    const seen = all.length < MOST_KEPT ? undefined : settled.find((it) => !this.#isUnseen(it));
    const dropped = seen ?? (all.length >= MOST_UNSEEN ? settled[0] : undefined);
    if (dropped) this.remove(dropped.key);
    const message = { ...fields, order };
    this.messages.set(message.key, message);
    return message;
  }

  #withKey(key: string): Message | undefined {
    return this.#all().find((message) => message.key === key || message.echo === key);
  }

  #isUnseen(message: Message): boolean {
    return message.order > (this.seen.get(message.party.no) ?? 0) && !this.isOwn(message);
  }

  #all(): Message[] {
    return [...this.messages.rows.values()].sort((a, b) => a.order - b.order || a.at - b.at);
  }

  #group(): Conversation[] {
    const conversations = new Map<number, Conversation>();
    for (const message of this.#all().reverse()) {
      const { party } = message;
      if (!conversations.has(party.no)) {
        conversations.set(party.no, { party, messages: [], unseen: 0 });
      }
      const conversation = conversations.get(party.no)!;
      conversation.messages.unshift(message);
      if (this.#isUnseen(message)) conversation.unseen++;
    }
    return [...conversations.values()];
  }
}

export const inboxOf: (user: User) => Inbox = perUser((user) => new Inbox(user));

/** A message that is not sent unless the member says so. */
class HeldBack extends PlainError {
  constructor(readonly state: "late" | "unconfirmed" | "unknowable") {
    super(state);
  }
}

/** A refusal shows that no earlier try arrived either, since the gateway would have said so. */
function stateAfter(error: unknown): Message["state"] {
  if (error instanceof HeldBack) return error.state;
  if (hasErrorName(error, "outcome-unknown")) return "unknowable";
  return !error || error instanceof HttpkomError && error.mayHaveHappened
    ? "unconfirmed"
    : "failed";
}

export const messageDelivery: Delivery<"message"> = {
  async send(user, change, options): Promise<void> {
    const { key, tried, at } = change;
    const inbox = inboxOf(user);
    const message = inbox.messages.get(key);
    // It has been removed, or its echo has shown that it arrived.
    if (!message?.state) return;
    // A gateway that has forgotten the key would deliver the message again.
    if (tried && !isKeyKnown(user, tried)) throw new HeldBack("unknowable");
    if (Date.now() - at > FRESH_MS) throw new HeldBack(tried ? "unconfirmed" : "late");
    await outboxOf(user).record(change, { tried: tried ?? firstTry(user) });
    await user.session.sendMessage(
      { recipient: { conf_no: message.party.no }, text: message.text },
      { ...options, idempotencyKey: key },
    );
    inbox.change(key, { state: undefined, tried: undefined, at: Date.now() });
  },

  giveBack(user, { key, tried }, error): void {
    const inbox = inboxOf(user);
    const message = inbox.messages.get(key);
    if (!message?.state) return;
    const { no } = message.party;
    if (!error && !tried) {
      inbox.typed.set(no, [message.text, inbox.typed.get(no)].filter(Boolean).join("\n"));
      return inbox.remove(key);
    }
    const state = stateAfter(error);
    const problem = state === "failed" ? explain(error) : undefined;
    inbox.change(key, { state, problem, tried: state === "failed" ? undefined : tried });
    const link = { label: t.show, href: paths.conversation(no) };
    if (error) user.tell({ kind: "error", text: t.messageHeld, link });
  },
};
