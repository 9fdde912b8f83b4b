import type { EventData, EventName } from "../../api/events.ts";
import { NEWS_EVENTS, PRESENCE_EVENTS } from "../../kom/events.ts";
import { numbersOf } from "../../kom/link.ts";
import { weighMessage } from "../../kom/weights.ts";
import type { AsyncMessage } from "../../protocol/async_messages.ts";
import { EventBuffer } from "./buffer.ts";
import type { EventPool } from "./pool.ts";

const EVENT_WEIGHT = 256;

/** An open event stream. */
export interface Subscriber {
  /** The id of the last event that it has taken. */
  readonly position: number;
  /** There are new events, or there will be no more. */
  wake(): void;
  /** The login has changed: drop what has been taken, and has not gone out. */
  discard(): void;
}

/** A session's events, in the server's order. They are kept as they came, until a stream takes them. */
export class EventFeed {
  readonly buffer: EventBuffer;
  #subscribers: Subscriber[] = [];
  #wantsNews = false;
  #wantsPresence = false;
  #endReason: string | undefined;

  constructor(pool: EventPool) {
    const awaitedAfter = (): number =>
      Math.min(...this.#subscribers.map(({ position }) => position));
    this.buffer = new EventBuffer(pool, awaitedAfter);
  }

  /** Why no more events will come, once that is so. */
  get endReason(): string | undefined {
    return this.#endReason;
  }

  /** The numbers of the asynchronous messages that streams have asked for. */
  get wanted(): number[] {
    return numbersOf([
      ...this.#wantsNews ? NEWS_EVENTS : [],
      ...this.#wantsPresence ? PRESENCE_EVENTS : [],
    ]);
  }

  /** Starts keeping what a stream needs. It stays on, so that a stream can resume. */
  enable(withPresence: boolean): void {
    this.#wantsNews = true;
    this.#wantsPresence ||= withPresence;
  }

  /** Wakes the subscriber at each new event, until the returned function is called. */
  subscribe(subscriber: Subscriber): () => void {
    this.#subscribers = [...this.#subscribers, subscriber];
    return () => {
      this.#subscribers = this.#subscribers.filter((other) => other !== subscriber);
      this.#freeIfOver();
    };
  }

  /** Takes a message from the server. */
  receive(message: AsyncMessage): void {
    const { name } = message;
    const isPresence = PRESENCE_EVENTS.includes(name);
    const isNews = name === "send-message" || this.#wantsNews && NEWS_EVENTS.includes(name);
    if (isPresence ? !this.#wantsPresence : !isNews) return;
    this.buffer.add(name as EventName, { message }, weighMessage(message), isPresence);
    this.#wakeAll();
  }

  /** Adds an event of the gateway's own, if a stream has ever been open. */
  add<Name extends EventName>(name: Name, data: EventData<Name>): void {
    if (!this.#wantsNews || this.#endReason !== undefined) return;
    const numbers = "text_nos" in data ? (data.text_nos as number[]).length : 0;
    this.buffer.add(name, { data }, EVENT_WEIGHT + 8 * numbers);
    this.#wakeAll();
  }

  /** Forgets everything, since it belongs to a login that has ended. */
  reset(): void {
    this.buffer.clear();
    for (const subscriber of this.#subscribers) subscriber.discard();
  }

  /** Lets the streams take what is left, and then end. */
  close(reason: string): void {
    this.#endReason = reason;
    this.#wakeAll();
    this.#freeIfOver();
  }

  #wakeAll(): void {
    for (const subscriber of this.#subscribers) subscriber.wake();
  }

  #freeIfOver(): void {
    if (this.#endReason !== undefined && this.#subscribers.length === 0) this.buffer.clear();
  }
}
