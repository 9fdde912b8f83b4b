import { encodeUtf8 } from "../kom/charsets.ts";
import { BUFFERED_BYTES, BUFFERED_EVENTS, type SessionEvent } from "../sessions/event_buffer.ts";
import type { Subscriber } from "../sessions/event_feed.ts";
import type { Session } from "../sessions/session.ts";

const HEARTBEAT_MS = 15_000;

/** A burst can outrun any reader for a moment, so one that is behind gets this long to catch up. */
const GRACE_MS = 500;

/** The server takes a few chunks whether or not anyone reads, so a backlog must not be just one. */
const CHUNK_SIZE = 64 * 1024;

/** How to start a stream. */
export interface StreamOptions {
  lastEventId: number | undefined;
  withPresence: boolean;
  heartbeatMs?: number;
}

/** The data is JSON, which has no line breaks, so no text can end an event or begin another. */
function format({ id, name, data }: SessionEvent): string {
  return `id: ${id}\nevent: ${name}\ndata: ${data}\n\n`;
}

/** Server-Sent Events. Events wait here until the reader asks, so we can tell how far behind it is. */
class EventStream implements Subscriber {
  readonly withPresence: boolean;
  readonly body: ReadableStream<Uint8Array>;
  readonly #session: Session;
  readonly #cleanUps: (() => void)[];
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #waiting: SessionEvent[] = [];
  #waitingBytes = 0;
  #comment: string;
  #readerWaits = false;
  #graceTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    session: Session,
    { lastEventId, withPresence, heartbeatMs = HEARTBEAT_MS }: StreamOptions,
  ) {
    const endStream = session.beginStream();
    const start = session.events.buffer.startingPoint(lastEventId);
    this.withPresence = withPresence;
    this.#session = session;
    for (const event of session.events.buffer.after(start, withPresence)) this.#hold(event);
    // The bare id lets a browser resume from here even if the stream drops before its first event.
    this.#comment = `: open\nretry: 1000\nid: ${start}\n\n`;
    const heartbeat = setInterval(() => {
      this.#comment ||= ": still here\n\n";
      this.#flush();
    }, heartbeatMs);
    this.#cleanUps = [endStream, session.events.subscribe(this), () => clearInterval(heartbeat)];
    this.body = new ReadableStream({
      start: (controller) => void (this.#controller = controller),
      pull: () => {
        this.#readerWaits = true;
        this.#flush();
      },
      cancel: () => this.#release(),
    }, { highWaterMark: 0 });
  }

  deliver(event: SessionEvent): void {
    this.#hold(event);
    this.#flush();
    if (!this.#isBehind()) return;
    this.#graceTimer ??= setTimeout(() => {
      this.#graceTimer = undefined;
      if (this.#isBehind()) this.#close();
    }, GRACE_MS);
  }

  discard(): void {
    this.#waiting = [];
    this.#waitingBytes = 0;
  }

  end(): void {
    this.#send(Infinity);
    this.#close();
  }

  #hold(event: SessionEvent): void {
    this.#waiting.push(event);
    this.#waitingBytes += event.data.length;
  }

  #isBehind(): boolean {
    return this.#waiting.length > BUFFERED_EVENTS || this.#waitingBytes > BUFFERED_BYTES;
  }

  #flush(): void {
    if (this.#readerWaits && (this.#waiting.length > 0 || this.#comment)) this.#send(CHUNK_SIZE);
  }

  #send(size: number): void {
    let text = this.#comment;
    while (this.#waiting.length > 0 && text.length < size) {
      const event = this.#waiting.shift()!;
      this.#waitingBytes -= event.data.length;
      this.#session.events.buffer.markSent(event.id);
      text += format(event);
    }
    this.#comment = "";
    this.#readerWaits = false;
    if (text) this.#controller.enqueue(encodeUtf8(text));
  }

  #close(): void {
    this.#release();
    this.#controller.close();
  }

  #release(): void {
    clearTimeout(this.#graceTimer);
    this.discard();
    for (const cleanUp of this.#cleanUps) cleanUp();
  }
}

/** Opens a session's event stream, or throws if it has too many. */
export function openEventStream(
  session: Session,
  options: StreamOptions,
): ReadableStream<Uint8Array> {
  return new EventStream(session, options).body;
}
