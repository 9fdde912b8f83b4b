import type { EventName } from "../../api/events.ts";
import type { AsyncFields, AsyncMessage } from "../../protocol/async_messages.ts";
import type { EventPool, Trimmable } from "./pool.ts";

/** How many events a session keeps, besides those that an open stream has yet to take. */
export const BUFFERED_EVENTS = 256;

/** Room for that many messages of the largest size, and a bound on texts with many aux-items. */
export const BUFFERED_BYTES = 2 * 1024 * 1024;

/** The memory that an event takes besides its bytes. */
const EVENT_OVERHEAD = 256;

/** What happened: as the server said it, with no names yet, or as data that is ready to send. */
export type Happening = { message: AsyncMessage } | { data: object };

/** One event. */
export interface SessionEvent {
  id: number;
  name: EventName;
  what: Happening;
  /** Its bytes as they came from the server, or as JSON. */
  size: number;
  isPresence: boolean;
}

/** A message that no stream has been sent. It cannot be fetched again, so it is worth storing. */
export interface UnsentMessage extends AsyncFields<"send-message"> {
  id: number;
}

/** A session's latest events, and how far its streams have come. */
export class EventBuffer implements Trimmable {
  readonly #pool: EventPool;
  readonly #awaitedAfter: () => number;
  /** In the order that they are dropped: what can be fetched again, broadcasts, other messages. */
  readonly #queues: [SessionEvent[], SessionEvent[], SessionEvent[]] = [[], [], []];
  #count = 0;
  #bytes = 0;
  #lastId = 0;
  #sentUpTo = 0;
  #lastDropped = 0;
  #lastDroppedNews = 0;

  /** `awaitedAfter` gives the id after which some open stream has yet to take the events. */
  constructor(pool: EventPool, awaitedAfter: () => number) {
    this.#pool = pool;
    this.#awaitedAfter = awaitedAfter;
  }

  get lastId(): number {
    return this.#lastId;
  }

  add(name: EventName, what: Happening, size: number, isPresence = false): SessionEvent {
    const event = { id: ++this.#lastId, name, what, size, isPresence };
    this.#queues[rankOf(what)].push(event);
    this.#count++;
    this.#resize(weightOf(event));
    this.#dropSurplus();
    return event;
  }

  /** Where a stream starts: after the client's last event, or after what any stream has been sent. */
  startingPoint(lastEventId: number | undefined): number {
    // An id that we never gave out is from another session, and says nothing about this one.
    return lastEventId !== undefined && lastEventId <= this.#lastId ? lastEventId : this.#sentUpTo;
  }

  /** The events after `id`, with `missed` in its place if some that the stream wants are gone. */
  after(id: number, withPresence: boolean): SessionEvent[] {
    const events = this.#queues
      .flatMap((queue) => queue.slice(queue.findLastIndex((event) => event.id <= id) + 1))
      .filter((event) => withPresence || !event.isPresence);
    const gone = withPresence ? this.#lastDropped : this.#lastDroppedNews;
    if (id < gone) {
      events.push({ id: gone, name: "missed", what: { data: {} }, size: 0, isPresence: false });
    }
    return events.sort((a, b) => a.id - b.id);
  }

  get unsentMessages(): UnsentMessage[] {
    const [, broadcasts, others] = this.#queues;
    return [...broadcasts, ...others].filter(({ id }) => id > this.#sentUpTo).sort((a, b) =>
      a.id - b.id
    )
      .map(({ id, what }) => ({
        id,
        ...(what as { message: AsyncMessage }).message.fields as AsyncFields<"send-message">,
      }));
  }

  /** Has the next event come after this id. */
  skipTo(id: number): void {
    this.#lastId = Math.max(this.#lastId, id);
  }

  markSent(id: number): void {
    this.#sentUpTo = Math.max(this.#sentUpTo, id);
    this.#dropSurplus();
  }

  trim(bytes: number, sparesAwaited: boolean): void {
    if (this.#bytes <= bytes) return;
    const upTo = sparesAwaited ? this.#awaitedAfter() : Infinity;
    while (this.#bytes > bytes && this.#dropOne(upTo));
  }

  /** Forgets all events, and that any were dropped. */
  clear(): void {
    for (const queue of this.#queues) queue.length = 0;
    this.#count = this.#lastDropped = this.#lastDroppedNews = 0;
    this.#resize(-this.#bytes);
  }

  #dropSurplus(): void {
    if (this.#count > BUFFERED_EVENTS) {
      const upTo = this.#awaitedAfter();
      const awaited = Math.max(this.#lastId - upTo, 0);
      while (this.#count - awaited > BUFFERED_EVENTS && this.#dropOne(upTo));
    }
    this.trim(BUFFERED_BYTES, true);
    this.trim(BUFFERED_BYTES, false);
  }

  #dropOne(upTo: number): boolean {
    const candidates = this.#queues.filter((queue) => queue[0]?.id <= upTo);
    // Messages that have gone out must not crowd out everything else for good.
    const isStale = (queue: SessionEvent[]): boolean =>
      queue.length > BUFFERED_EVENTS / 2 && queue[0].id <= this.#sentUpTo;
    const dropped = (candidates.find(isStale) ?? candidates[0])?.shift();
    if (!dropped) return false;
    this.#count--;
    this.#lastDropped = Math.max(this.#lastDropped, dropped.id);
    if (!dropped.isPresence) this.#lastDroppedNews = Math.max(this.#lastDroppedNews, dropped.id);
    this.#resize(-weightOf(dropped));
    return true;
  }

  #resize(change: number): void {
    this.#pool.count(this, this.#bytes, this.#bytes += change);
  }
}

/** The memory that an event takes. */
export function weightOf({ size }: SessionEvent): number {
  return EVENT_OVERHEAD + size;
}

function rankOf(what: Happening): 0 | 1 | 2 {
  if (!("message" in what) || what.message.name !== "send-message") return 0;
  return what.message.fields.recipient === 0 ? 1 : 2;
}
