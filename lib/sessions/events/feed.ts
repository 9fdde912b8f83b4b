import type { EventData, EventName } from "../../api/events.ts";
import { NEWS_EVENTS, PRESENCE_EVENTS, SENT_ELSEWHERE } from "../../kom/events.ts";
import type { AsyncFields, AsyncMessage } from "../../protocol/async_messages.ts";
import type { ArgumentsOf } from "../../protocol/calls.ts";
import { numbersOf } from "../link.ts";
import { EventBuffer, type KeptMessage } from "./buffer.ts";
import type { EventPool } from "./pool.ts";

/** What a session's streams have asked for. Presence comes with the news. */
export type Interest = "messages" | "news" | "presence";

/** Why no more events will come. There is no reason if the session lives on, in another process. */
export interface Ending {
  reason: string | undefined;
}

/** An open event stream. */
export interface EventReader {
  /** The id of the last event that it has taken. */
  position: number;
  /** There are new events, or there will be no more. */
  wake(): void;
}

/** A session's events, in the server's order. They are kept as they came, until a stream takes them. */
export class EventFeed {
  readonly buffer: EventBuffer;
  #subscribers: EventReader[] = [];
  #interest: Interest = "messages";
  #ending: Ending | undefined;

  constructor(pool: EventPool) {
    const awaitedAfter = (): number =>
      Math.min(...this.#subscribers.map(({ position }) => position));
    this.buffer = new EventBuffer(pool, awaitedAfter);
  }

  get ending(): Ending | undefined {
    return this.#ending;
  }

  get interest(): Interest {
    return this.#interest;
  }

  /** The numbers of the asynchronous messages that streams have asked for. */
  get wanted(): number[] {
    if (this.#interest === "messages") return [];
    return numbersOf([...NEWS_EVENTS, ...this.#interest === "presence" ? PRESENCE_EVENTS : []]);
  }

  /** Starts keeping what a stream needs. It stays on, so that a stream can resume. */
  enable(withPresence: boolean): void {
    if (this.#interest !== "presence") this.#interest = withPresence ? "presence" : "news";
  }

  /** Takes up where an earlier run left off. New events come after `lastId`. */
  restore(
    { interest, closedAfter }: { interest: Interest; closedAfter: number },
    messages: KeptMessage[],
    lastId: number,
  ): void {
    this.#interest = interest;
    // What went to a stream that was still open may never have arrived, so it counts as unsent.
    this.buffer.markClosed(closedAfter);
    for (const { id, sentAt, ...fields } of messages) {
      this.buffer.skipTo(id - 1);
      this.#addMessage(fields, sentAt);
    }
    this.buffer.skipTo(lastId);
  }

  /** Wakes the subscriber at each new event, until the returned function is called. */
  subscribe(subscriber: EventReader): () => void {
    this.#subscribers = [...this.#subscribers, subscriber];
    return () => {
      this.#subscribers = this.#subscribers.filter((other) => other !== subscriber);
      this.#freeIfOver();
    };
  }

  /** Takes a message from the server, which was `size` bytes on the wire. */
  receive(message: AsyncMessage, size: number): void {
    const { name } = message;
    const isPresence = PRESENCE_EVENTS.includes(name);
    const isWanted = isPresence
      ? this.#interest === "presence"
      : this.#interest !== "messages" && NEWS_EVENTS.includes(name);
    if (!isWanted && name !== "send-message" || this.#ending) return;
    const what = name === "send-message" ? { message, sentAt: Date.now() } : { message };
    this.buffer.add(name as EventName, what, size, isPresence);
    this.#wakeAll();
  }

  /** Adds an event of the gateway's own, if a stream has ever been open. */
  add<Name extends EventName>(name: Name, data: EventData<Name>): void {
    if (this.#interest === "messages" || this.#ending) return;
    this.buffer.add(name, { data }, JSON.stringify(data).length);
    this.#wakeAll();
  }

  /** Adds a message that the person has sent in another session. It is kept like any message. */
  addSentMessage({ recipient, message }: ArgumentsOf<"send-message">): void {
    if (this.#interest === "messages" || this.#ending) return;
    this.#addMessage({ sender: SENT_ELSEWHERE, recipient, message }, Date.now());
    this.#wakeAll();
  }

  /** Lets the streams take what is left, and then end. */
  close(reason: string | undefined): void {
    this.#ending = { reason };
    this.#wakeAll();
    this.#freeIfOver();
  }

  #addMessage(fields: AsyncFields<"send-message">, sentAt: number | null): void {
    const name = fields.sender === SENT_ELSEWHERE ? "sent-message" : "send-message";
    const message = { name: "send-message", fields } as const;
    this.buffer.add(name, { message, sentAt }, fields.message.length);
  }

  #wakeAll(): void {
    for (const subscriber of this.#subscribers) subscriber.wake();
  }

  #freeIfOver(): void {
    if (this.#ending && this.#subscribers.length === 0) this.buffer.clear();
  }
}
