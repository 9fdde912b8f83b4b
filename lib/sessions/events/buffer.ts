import type { EventName } from "../../api/events.ts";
import type { AsyncFields, AsyncMessage } from "../../protocol/async_messages.ts";
import type { EventPool, Trimmable } from "./pool.ts";

/** How many events a session keeps, besides those that an open stream has yet to take. */
export const BUFFERED_EVENTS = 256;

/** Room for that many messages of the largest size, and a bound on texts with many aux-items. */
const BUFFERED_BYTES = 2 * 1024 * 1024;

/** The memory that an event takes besides its bytes. */
const EVENT_OVERHEAD = 512;

/** What happened: as the server said it, with no names yet, or as data that is ready to send. */
export type Happening = { message: AsyncMessage; sentAt?: number | null } | { data: object };

/** One event. */
export interface SessionEvent {
  id: number;
  name: EventName;
  what: Happening;
  /** Its bytes as they came from the server, or as JSON. */
  size: number;
  isPresence: boolean;
}

/** A message from a person. It cannot be fetched again, so a kept session stores it. */
export interface KeptMessage extends AsyncFields<"send-message"> {
  id: number;
  /** When it came, in milliseconds since 1970. Format 1 did not store that. */
  sentAt: number | null;
}

/** Follows which messages the client has not shown that it has. */
export interface MessageListener {
  onMessageKept(message: KeptMessage): void;
  /** The client has confirmed it, or the buffer had no room for it. */
  onMessageGone(id: number): void;
  /** `closedAfter` has moved past an unconfirmed message. */
  onStreamClosed(): void;
}

/** Where a client wants its stream to start. */
export interface StreamStart {
  lastEventId: number | undefined;
  /** Whether the client confirms the messages that it gets. */
  confirms?: boolean;
}

/** A session's latest events, and how far its streams have come. */
export class EventBuffer implements Trimmable {
  listener: MessageListener | undefined;
  readonly #pool: EventPool;
  readonly #awaitedAfter: () => number;
  /** In the order that they are dropped: what can be fetched again, broadcasts, other messages. */
  readonly #queues: [SessionEvent[], SessionEvent[], SessionEvent[]] = [[], [], []];
  #count = 0;
  #bytes = 0;
  #lastId = 0;
  #sentUpTo = 0;
  #confirmedUpTo = 0;
  #closedAfter = 0;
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

  /** The last event that was sent on a stream which its client then closed. */
  get closedAfter(): number {
    return this.#closedAfter;
  }

  add(name: EventName, what: Happening, size: number, isPresence = false): SessionEvent {
    const event = { id: ++this.#lastId, name, what, size, isPresence };
    this.#queues[rankOf(what)].push(event);
    this.#count++;
    if (rankOf(what) > 0) this.listener?.onMessageKept(asKeptMessage(event));
    this.#resize(weightOf(event));
    this.#dropSurplus();
    return event;
  }

  /** The id after which a new stream starts. A client that names its last event confirms it. */
  startStream({ lastEventId, confirms }: StreamStart): number {
    if (lastEventId !== undefined && this.confirm(lastEventId)) return lastEventId;
    const firstUnconfirmed = confirms ? this.#unconfirmed()[0] : undefined;
    return Math.min(this.#sentUpTo, (firstUnconfirmed?.id ?? Infinity) - 1);
  }

  /** Notes that the client has every event up to this one. Says whether the id is this session's. */
  confirm(id: number): boolean {
    if (id > this.#lastId) return false;
    for (const event of this.#unconfirmed()) {
      if (event.id <= id) this.listener?.onMessageGone(event.id);
    }
    this.#confirmedUpTo = Math.max(this.#confirmedUpTo, id);
    this.markSent(id);
    return true;
  }

  /** Notes that a client has closed a stream that had been sent the events up to this one. */
  markClosed(id: number): void {
    if (id <= this.#closedAfter) return;
    const earlier = this.#closedAfter;
    this.#closedAfter = id;
    this.markSent(id);
    if (this.#unconfirmed().some((event) => event.id > earlier)) this.listener?.onStreamClosed();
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

  get unconfirmedMessages(): KeptMessage[] {
    return this.#unconfirmed().map(asKeptMessage);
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
    this.#count = 0;
    this.#lastDropped = 0;
    this.#lastDroppedNews = 0;
    this.#resize(-this.#bytes);
  }

  #unconfirmed(): SessionEvent[] {
    const [, broadcasts, others] = this.#queues;
    return [...broadcasts, ...others].filter(({ id }) => id > this.#confirmedUpTo)
      .sort((a, b) => a.id - b.id);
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
    if (rankOf(dropped.what) > 0 && dropped.id > this.#confirmedUpTo) {
      this.listener?.onMessageGone(dropped.id);
    }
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

function asKeptMessage({ id, what }: SessionEvent): KeptMessage {
  const { message, sentAt } = what as { message: AsyncMessage; sentAt: number | null };
  return { id, sentAt, ...message.fields as AsyncFields<"send-message"> };
}

function rankOf(what: Happening): 0 | 1 | 2 {
  if (!("message" in what) || what.message.name !== "send-message") return 0;
  return what.message.fields.recipient === 0 ? 1 : 2;
}
