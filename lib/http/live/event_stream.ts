import { formatTime } from "../../api/time.ts";
import { describeEvent } from "../../kom/events.ts";
import type { Kom } from "../../kom/kom.ts";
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
import { Alarm } from "../../util/alarm.ts";
import { encodeUtf8 } from "../../util/charsets.ts";
import { deadlineIn } from "../../util/deadline.ts";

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

/**
 * Opens a session's Server-Sent Events, or throws if it has too many streams or the budget has no
 * room. Events stay in the session's buffer until the reader asks for more.
 */
export function openEventStream(
  session: Session,
  client: Client,
  options: StreamOptions,
): ReadableStream<Uint8Array> {
  session.requireOpen();
  const { events, events: { buffer } } = session;
  using opening = new DisposableStack();
  const claim = opening.use(session.host.limits.claim(client, session, STREAM_WEIGHT));
  opening.defer(session.beginStream());
  const held = opening.move();
  const alarm = new Alarm();
  const lastIdAtStart = buffer.lastId;
  const reader: EventReader = { position: buffer.startStream(options), wake };
  let controller: ReadableStreamDefaultController<Uint8Array>;
  let graceTimer: ReturnType<typeof setTimeout> | undefined;
  let [hasBegun, isPulling, sentUpTo] = [false, false, 0];
  held.defer(events.subscribe(reader));
  held.defer(() => {
    clearTimeout(graceTimer);
    alarm.wake();
  });

  /** Serves a reader that is waiting. One that stays away while it is needed has its stream closed. */
  function wake(): void {
    if (isPulling) return alarm.wake();
    const isBehind = buffer.lastId - Math.max(reader.position, lastIdAtStart) > BUFFERED_EVENTS;
    if (!isBehind && !events.ending || held.disposed) return;
    graceTimer ??= setTimeout(close, isBehind ? GRACE_MS : LAST_CALL_MS);
  }

  function close(): void {
    // The reader can leave inside `enqueue`, and the stream is then closed already.
    if (!held.disposed) controller.close();
    held.dispose();
  }

  /** The next events, or a comment after a silence. Nothing once the session or the stream has ended. */
  async function nextText(): Promise<string | undefined> {
    const heartbeat = deadlineIn((options.heartbeatMs ?? HEARTBEAT_MS) / 1000);
    while (!held.disposed) {
      const chunk = firstChunkOf(buffer.after(reader.position, options.withPresence));
      if (chunk.length === 0) {
        reader.position = buffer.lastId;
        if (events.ending) break;
        if (performance.now() >= heartbeat) return ": still here\n\n";
        await alarm.sleepUntil(heartbeat);
        continue;
      }
      const { login } = session;
      const texts = await backgroundRead(
        session,
        { client, claim },
        (kom) => Promise.all(chunk.map((event) => describe(kom, event))),
      );
      reader.position = chunk.at(-1)!.id;
      if (session.login !== login || held.disposed) continue;
      buffer.markSent(sentUpTo = reader.position);
      return texts.join("");
    }
  }

  async function pull(): Promise<void> {
    clearTimeout(graceTimer);
    [graceTimer, isPulling] = [undefined, true];
    claim.resize(STREAM_WEIGHT);
    // The bare id lets a browser resume from here even if the stream drops before its first event.
    const text = hasBegun ? await nextText() : `: open\nretry: 1000\nid: ${reader.position}\n\n`;
    [hasBegun, isPulling] = [true, false];
    const closed = events.ending?.reason && format(buffer.lastId + 1, "closed", events.ending);
    const bytes = encodeUtf8(text ?? closed ?? "");
    claim.resize(STREAM_WEIGHT + bytes.length);
    if (bytes.length > 0 && !held.disposed) controller.enqueue(bytes);
    if (text) wake();
    else close();
  }

  return new ReadableStream({
    start: (given) => void (controller = given),
    pull,
    cancel() {
      buffer.markClosed(sentUpTo);
      held.dispose();
    },
  }, { highWaterMark: 0 });
}
