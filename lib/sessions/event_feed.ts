import { type Deadline, deadlineIn } from "../client/deadline.ts";
import { describeEvent, NEWS_EVENTS, PRESENCE_EVENTS } from "../kom/events.ts";
import { Kom } from "../kom/kom.ts";
import type { KomSession } from "../kom/kom_session.ts";
import type { AsyncMessage } from "../protocol/async_messages.ts";
import { EventBuffer, type SessionEvent } from "./event_buffer.ts";

/** An open event stream. */
export interface Subscriber {
  withPresence: boolean;
  deliver(event: SessionEvent): void;
  /** The login has changed: drop what has not gone out. */
  discard(): void;
  /** No more events will come. */
  end(): void;
}

/** Turns a session's asynchronous messages into events, in the server's order. */
export class EventFeed {
  readonly buffer: EventBuffer = new EventBuffer();
  readonly #session: KomSession;
  readonly #timeout: number;
  readonly #subscribers = new Set<Subscriber>();
  #wantsNews = false;
  #wantsPresence = false;
  #published: Promise<void> = Promise.resolve();

  constructor(session: KomSession, timeout: number) {
    this.#session = session;
    this.#timeout = timeout;
  }

  /** Has the server send what a stream needs. It stays on, so that a stream can resume. */
  async enable(withPresence: boolean, deadline: Deadline): Promise<void> {
    this.#wantsNews = true;
    this.#wantsPresence ||= withPresence;
    await this.#session.subscribe(
      [...NEWS_EVENTS, ...withPresence ? PRESENCE_EVENTS : []],
      deadline,
    );
  }

  /** Delivers each new event, until the returned function is called. */
  subscribe(subscriber: Subscriber): () => void {
    this.#subscribers.add(subscriber);
    return () => this.#subscribers.delete(subscriber);
  }

  /** Takes a message from the server. */
  receive(message: AsyncMessage): void {
    const { name } = message;
    const isPresence = PRESENCE_EVENTS.includes(name);
    const isNews = name === "send-message" || this.#wantsNews && NEWS_EVENTS.includes(name);
    if (isPresence ? !this.#wantsPresence : !isNews) return;
    // Names are looked up for many events at once, but each waits its turn to be published.
    const kom = new Kom(this.#session, deadlineIn(this.#timeout));
    const describing = describeEvent(kom, message).catch(() => undefined);
    this.#published = this.#published.then(() => describing).then((data) => {
      if (kom.login !== this.#session.login) return;
      this.#publish(this.buffer.add(data ? name : "missed", data ?? {}, isPresence));
    });
  }

  /** Forgets everything, since it belongs to a login that has ended. */
  reset(): void {
    this.buffer.clear();
    for (const subscriber of this.#subscribers) subscriber.discard();
  }

  /** Sends `closed` after the events that are still on their way, and ends every stream. */
  close(reason: string): void {
    this.#published = this.#published.then(() => {
      this.#publish(this.buffer.add("closed", { reason }, false));
      for (const subscriber of this.#subscribers) subscriber.end();
    });
  }

  #publish(event: SessionEvent): void {
    for (const subscriber of this.#subscribers) {
      if (subscriber.withPresence || !event.isPresence) subscriber.deliver(event);
    }
  }
}
