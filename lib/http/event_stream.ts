import { encodeUtf8 } from "../kom/charsets.ts";
import { BUFFERED_BYTES, BUFFERED_EVENTS, type SessionEvent } from "../sessions/event_buffer.ts";
import type { Subscriber } from "../sessions/event_feed.ts";
import type { Session } from "../sessions/session.ts";

const HEARTBEAT_MS = 15_000;

/** A burst can outrun any reader for a moment, so one that is behind gets this long to catch up. */
const GRACE_MS = 500;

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
  #waiting: SessionEvent[];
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
    this.#waiting = session.events.buffer.after(start, withPresence);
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
    this.#waiting.push(event);
    this.#waitingBytes += event.data.length;
    this.#flush();
    if (this.#waiting.length > BUFFERED_EVENTS || this.#waitingBytes > BUFFERED_BYTES) {
      this.#graceTimer ??= setTimeout(() => {
        this.#release();
        this.#controller.close();
      }, GRACE_MS);
    }
  }

  discard(): void {
    clearTimeout(this.#graceTimer);
    this.#graceTimer = undefined;
    this.#waiting = [];
    this.#waitingBytes = 0;
  }

  end(): void {
    this.#readerWaits = true;
    this.#flush();
    this.#release();
    this.#controller.close();
  }

  #flush(): void {
    if (!this.#readerWaits || this.#waiting.length === 0 && !this.#comment) return;
    const text = this.#comment + this.#waiting.map(format).join("");
    this.#session.events.buffer.markSent(this.#waiting.at(-1)?.id ?? 0);
    this.discard();
    this.#comment = "";
    this.#readerWaits = false;
    this.#controller.enqueue(encodeUtf8(text));
  }

  #release(): void {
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
