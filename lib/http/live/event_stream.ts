import { formatTime } from "../../api/time.ts";
import { describeEvent } from "../../kom/events.ts";
import type { Kom } from "../../kom/kom.ts";
import type { Requester } from "../../sessions/attempt.ts";
import {
  BUFFERED_EVENTS,
  type SessionEvent,
  type StreamStart,
  weightOf,
} from "../../sessions/events/buffer.ts";
import type { EventReader } from "../../sessions/events/feed.ts";
import type { Client } from "../../sessions/rate_limit.ts";
import { backgroundRead } from "../../sessions/request.ts";
import type { Session } from "../../sessions/session.ts";
import { encodeUtf8 } from "../../util/charsets.ts";

const HEARTBEAT_MS = 15_000;

/** A burst can outrun any reader for a moment, so one that is behind gets this long to catch up. */
const GRACE_MS = 500;

/** How long a reader gets to take the last events of a session that has ended. */
const LAST_CALL_MS = 5000;

/** Events go out in chunks of about this weight, since the server takes a few with nobody reading. */
const CHUNK_WEIGHT = 16 * 1024;

/** What an open stream holds of the budget, besides its latest chunk. */
const STREAM_WEIGHT = 16 * 1024;

/** How to start a stream. */
export interface StreamOptions extends StreamStart {
  withPresence: boolean;
  heartbeatMs?: number;
}

/** The data is JSON, which has no line breaks, so no text can end an event or begin another. */
function format(id: number, name: string, data: object): string {
  return `id: ${id}\nevent: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}

/** An event whose names cannot be had is told as `missed`. */
async function describe(kom: Kom, event: SessionEvent): Promise<string> {
  const { id, name, what } = event;
  try {
    if (weightOf(event) > CHUNK_WEIGHT) kom.keep(what);
    if ("data" in what) return format(id, name, what.data);
    const data = await describeEvent(kom, what.message);
    if (what.sentAt === undefined) return format(id, name, data);
    const sent_at = what.sentAt === null ? null : formatTime(new Date(what.sentAt));
    return format(id, name, { ...data, sent_at });
  } catch {
    return format(id, "missed", {});
  }
}

function firstChunkOf(events: SessionEvent[]): SessionEvent[] {
  let weight = 0;
  const end = events.findIndex((event) => (weight += weightOf(event)) > CHUNK_WEIGHT);
  return end < 0 ? events : events.slice(0, Math.max(end, 1));
}

/** Server-Sent Events. Events stay in the session's buffer until the reader asks for more. */
class EventStream implements EventReader {
  readonly body: ReadableStream<Uint8Array>;
  position: number;
  readonly #session: Session;
  readonly #requester: Requester;
  readonly #withPresence: boolean;
  readonly #lastIdAtStart: number;
  readonly #cleanUps: (() => void)[];
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #comment: string;
  #reader: "busy" | "waiting" | "being served" | "gone" = "busy";
  #isDiscarded = false;
  #sentUpTo = 0;
  #graceTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(session: Session, client: Client, options: StreamOptions) {
    session.requireOpen();
    const claim = session.host.limits.claim(client, session, STREAM_WEIGHT);
    this.#cleanUps = [() => claim.release()];
    try {
      this.#cleanUps.push(session.beginStream());
    } catch (error) {
      claim.release();
      throw error;
    }
    this.#session = session;
    this.#requester = { client, claim };
    this.#withPresence = options.withPresence;
    this.position = session.events.buffer.startStream(options);
    this.#lastIdAtStart = session.events.buffer.lastId;
    // The bare id lets a browser resume from here even if the stream drops before its first event.
    this.#comment = `: open\nretry: 1000\nid: ${this.position}\n\n`;
    const heartbeat = setInterval(() => {
      this.#comment ||= ": still here\n\n";
      this.wake();
    }, options.heartbeatMs ?? HEARTBEAT_MS);
    this.#cleanUps.push(session.events.subscribe(this), () => clearInterval(heartbeat));
    this.body = new ReadableStream({
      start: (controller) => void (this.#controller = controller),
      pull: () => {
        claim.resize(STREAM_WEIGHT);
        this.#reader = "waiting";
        this.wake();
      },
      cancel: () => {
        session.events.buffer.markClosed(this.#sentUpTo);
        this.#release();
      },
    }, { highWaterMark: 0 });
  }

  wake(): void {
    if (this.#reader === "waiting") {
      this.#serve().catch((error) => this.#session.host.onFault(error));
    } else this.#watchReader();
  }

  discard(): void {
    this.#isDiscarded = true;
  }

  async #serve(): Promise<void> {
    const { events } = this.#session;
    this.#reader = "being served";
    clearTimeout(this.#graceTimer);
    this.#graceTimer = undefined;
    // The rest of the server's burst is read first, so that it can go out in one piece.
    await Promise.resolve();
    let text = "";
    for (
      let waiting;
      !text && (waiting = events.buffer.after(this.position, this.#withPresence)).length;
    ) {
      text = await this.#take(firstChunkOf(waiting));
      if (this.#hasLeft()) return;
    }
    if (this.#hasLeft()) return;
    if (!text) this.position = events.buffer.lastId;
    if (!text && events.ending) {
      if (events.ending.reason) {
        this.#send(format(events.buffer.lastId + 1, "closed", events.ending));
      }
      return this.#close();
    }
    if (text || this.#comment) this.#send(text);
    else this.#reader = "waiting";
  }

  /** Describes events now that a reader wants them. Gives nothing if the login changed meanwhile. */
  async #take(chunk: SessionEvent[]): Promise<string> {
    this.#isDiscarded = false;
    const texts = await backgroundRead(
      this.#session,
      this.#requester,
      (kom) => Promise.all(chunk.map((event) => describe(kom, event))),
    );
    this.position = chunk.at(-1)!.id;
    if (this.#isDiscarded || this.#hasLeft()) return "";
    this.#sentUpTo = this.position;
    this.#session.events.buffer.markSent(this.position);
    return texts.join("");
  }

  #send(text: string): void {
    const bytes = encodeUtf8(this.#comment + text);
    this.#comment = "";
    this.#reader = "busy";
    this.#requester.claim.resize(STREAM_WEIGHT + bytes.length);
    this.#controller.enqueue(bytes);
    this.#watchReader();
  }

  /** Closes the stream if its reader stays away while it is needed. */
  #watchReader(): void {
    if (this.#reader !== "busy" || this.#graceTimer !== undefined) return;
    const { buffer, ending } = this.#session.events;
    const isBehind = buffer.lastId - Math.max(this.position, this.#lastIdAtStart) > BUFFERED_EVENTS;
    if (!isBehind && !ending) return;
    this.#graceTimer = setTimeout(() => this.#close(), isBehind ? GRACE_MS : LAST_CALL_MS);
  }

  #hasLeft(): boolean {
    return this.#reader === "gone";
  }

  #close(): void {
    // The reader can leave inside `enqueue`, and the stream is then closed already.
    if (this.#hasLeft()) return;
    this.#release();
    this.#controller.close();
  }

  #release(): void {
    this.#reader = "gone";
    clearTimeout(this.#graceTimer);
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
  }
}

/** Opens a session's event stream, or throws if it has too many or the budget has no room. */
export function openEventStream(
  session: Session,
  client: Client,
  options: StreamOptions,
): ReadableStream<Uint8Array> {
  return new EventStream(session, client, options).body;
}
