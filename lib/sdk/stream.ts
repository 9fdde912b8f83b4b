// `EventSource` can set no header, hides the status, and stops for good after a 503. So this is
// Server-Sent Events over `fetch`.

import { createParser, type EventSourceMessage } from "eventsource-parser";
import { HttpkomError, SessionEndedError } from "./errors.ts";
import { piecesOf } from "./transport.ts";
import { backoff, rest, sleep, Watchdog } from "./waiting.ts";

/** A stream that takes turns stays open until it has been quiet this long, and then rests. */
const TURN_MS = 300;
const REST_MS = 4000;

/** A stream that lasted this long was sound, so the next one is tried at once. */
const SOUND_MS = 5000;

/** What a stream tells. `after` is the id that it had reached before. */
export type Report =
  | { kind: "open"; after: number; presence?: boolean }
  | { kind: "event"; after: number; id: number; name: string; data: unknown }
  | { kind: "down" };

/** What a stream needs from its session. */
export interface StreamSource {
  open(query: { after?: number; presence: boolean }, signal: AbortSignal): Promise<Response>;
  timeout: number | undefined;
}

/** How to follow a stream. */
export interface Following {
  after: number | undefined;
  presence: boolean;
  /** Holds no connection, but fetches what the gateway has buffered every few seconds. */
  takesTurns: boolean;
  signal: AbortSignal;
  report(report: Report): void;
}

/** Each event. The one that opens a stream has only an id. */
async function* framesOf(
  response: Response,
  signal: AbortSignal,
  onPiece: () => void,
): AsyncGenerator<Partial<EventSourceMessage>> {
  const frames: Partial<EventSourceMessage>[] = [];
  const parser = createParser({
    onId: (id) => frames.push({ id }),
    // This follows the `onId` of the same event.
    onEvent: (event) => event.id === undefined || frames.splice(-1, 1, event),
  });
  for await (const piece of piecesOf(response, signal)) {
    onPiece();
    parser.feed(piece);
    yield* frames.splice(0);
  }
}

/** Reports a session's events, through any number of breaks, until aborted or the session ends. */
export async function followStream(source: StreamSource, following: Following): Promise<void> {
  const { presence, takesTurns, signal, report } = following;
  let { after } = following;
  for (let failures = 0; !signal.aborted; failures++) {
    const watchdog = new Watchdog(source.timeout, signal);
    let openedAt: number | undefined;
    let retryAfter: number | undefined;
    try {
      const response = await source.open({ after, presence }, watchdog.signal);
      const feed = (): void => watchdog.feed(takesTurns ? TURN_MS : undefined);
      for await (const frame of framesOf(response, watchdog.signal, feed)) {
        if (signal.aborted) return;
        const id = Number(frame.id);
        if (frame.event === undefined) {
          openedAt = performance.now();
          report({ kind: "open", after: id, presence });
        } else {
          const data = JSON.parse(frame.data!);
          report({ kind: "event", after: after!, id, name: frame.event, data });
        }
        after = id;
      }
    } catch (error) {
      if (error instanceof SessionEndedError) return;
      if (error instanceof HttpkomError) retryAfter = error.retryAfter;
    } finally {
      watchdog.stop();
    }
    if (signal.aborted) return;
    if (openedAt !== undefined && (takesTurns || performance.now() - openedAt > SOUND_MS)) {
      failures = 0;
    }
    if (openedAt !== undefined && takesTurns) await rest(REST_MS * (0.5 + Math.random()), signal);
    else {
      report({ kind: "down" });
      await (retryAfter ? sleep : rest)(backoff(failures, retryAfter), signal);
    }
  }
}
