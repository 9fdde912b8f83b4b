/** How many events a session keeps. */
export const BUFFERED_EVENTS = 256;

/** Room for that many messages of the largest size, and a bound on texts with many aux-items. */
export const BUFFERED_BYTES = 2 * 1024 * 1024;

/** One event, with its data as JSON. */
export interface SessionEvent {
  id: number;
  name: string;
  data: string;
  isPresence: boolean;
}

/** A session's latest events, and how far its streams have come. */
export class EventBuffer {
  #events: SessionEvent[] = [];
  #bytes = 0;
  #lastId = 0;
  #sentUpTo = 0;
  #lastDropped = 0;
  #lastDroppedNews = 0;

  add(name: string, data: object, isPresence: boolean): SessionEvent {
    const event = { id: ++this.#lastId, name, data: JSON.stringify(data), isPresence };
    this.#events.push(event);
    this.#bytes += event.data.length;
    while (this.#events.length > BUFFERED_EVENTS || this.#bytes > BUFFERED_BYTES) {
      const dropped = this.#events.shift()!;
      this.#bytes -= dropped.data.length;
      this.#lastDropped = dropped.id;
      if (!dropped.isPresence) this.#lastDroppedNews = dropped.id;
    }
    return event;
  }

  /** Where a stream starts: after the client's last event, or after what any stream has been sent. */
  startingPoint(lastEventId: number | undefined): number {
    // An id that we never gave out is from another session, and says nothing about this one.
    return lastEventId !== undefined && lastEventId <= this.#lastId ? lastEventId : this.#sentUpTo;
  }

  /** The events after `id`, led by `missed` if some that the stream wants are gone. */
  after(id: number, withPresence: boolean): SessionEvent[] {
    const events = this.#events.filter((event) =>
      event.id > id && (withPresence || !event.isPresence)
    );
    if (id < (withPresence ? this.#lastDropped : this.#lastDroppedNews)) {
      events.unshift({ id: this.#lastDropped, name: "missed", data: "{}", isPresence: false });
    }
    return events;
  }

  markSent(id: number): void {
    this.#sentUpTo = Math.max(this.#sentUpTo, id);
  }

  /** Forgets all events, and that any were dropped. */
  clear(): void {
    this.#events = [];
    this.#bytes = this.#lastDropped = this.#lastDroppedNews = 0;
  }
}
