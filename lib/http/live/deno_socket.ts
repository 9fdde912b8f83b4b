import type { Client } from "../../sessions/rate_limit.ts";
import type { Session } from "../../sessions/session.ts";
import { decodeText, encodeUtf8 } from "../../util/charsets.ts";
import { atDeadline, deadlineIn } from "../../util/deadline.ts";
import { NotAnUpgradeError } from "../errors.ts";
import type { Services } from "../services.ts";
import { CallSocket } from "./call_socket.ts";
import { Outbox, type Wire } from "./outbox.ts";

/** Deno is handed no more while it has this much unsent, since nothing can take that back. */
const MAX_HANDED_OVER = 256 * 1024;

/** Deno has no event for bytes having left, so it is asked: soon at first, and then less often. */
const FIRST_POLL_MS = 2;
const LONGEST_POLL_MS = 250;

/** Writes to one of Deno's WebSockets, and knows whether its peer has stopped reading. */
class DenoWire implements Wire {
  /** Whether Deno had unsent bytes when it last said. It stops saying once the socket is closing. */
  isStalled = false;
  /** Whether Deno began to close it, for want of a pong, while it was stalled. */
  isTimingOut = false;
  readonly #socket: WebSocket;
  #isClosing = false;
  #onEmpty: (() => void) | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(socket: WebSocket) {
    this.#socket = socket;
  }

  write(message: Uint8Array, onTaken: () => void): void {
    if (this.#socket.readyState !== WebSocket.OPEN) return;
    this.#socket.send(decodeText(message, "utf-8"));
    if (this.#socket.bufferedAmount < MAX_HANDED_OVER) queueMicrotask(onTaken);
    else this.#onEmpty = onTaken;
    if (this.#timer === undefined) this.#pollIn(FIRST_POLL_MS);
  }

  /** Closing any sooner would have Deno report the socket gone while it still holds it. */
  close(code: number, reason: string): void {
    const close = (): void => {
      this.#isClosing = true;
      this.#socket.close(code, reason);
    };
    if (this.#socket.bufferedAmount === 0) close();
    else this.#onEmpty = close;
  }

  abandon(code: number, reason: string): void {
    this.close(code, reason);
  }

  stopPolling(): void {
    clearTimeout(this.#timer);
  }

  #pollIn(ms: number): void {
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      const { readyState } = this.#socket;
      this.isTimingOut = readyState === WebSocket.CLOSING && this.isStalled && !this.#isClosing;
      if (readyState !== WebSocket.OPEN) return;
      this.isStalled = this.#socket.bufferedAmount > 0;
      if (this.isStalled) return this.#pollIn(Math.min(2 * ms, LONGEST_POLL_MS));
      const onEmpty = this.#onEmpty;
      this.#onEmpty = undefined;
      onEmpty?.();
    }, ms);
  }
}

/** Whether an event shows that the connection itself has ended, whatever was unsent. */
function provesGone(event: Event, { isTimingOut }: DenoWire): boolean {
  // Deno reports a missed pong only once its own farewell has left, or can never leave.
  if (/os error|No response from ping/.test((event as ErrorEvent).message ?? "")) return true;
  return (event as CloseEvent).wasClean && !isTimingOut;
}

/** Upgrades a request on the main port. Deno can neither bound its messages nor drop its peer. */
export function upgradeInPlace(
  request: Request,
  session: Session,
  client: Client,
  services: Services,
): Response {
  const { settings, store } = services;
  let calls: CallSocket | undefined = undefined;
  let stopWaiting: (() => void) | undefined;
  const endStream = session.beginStream(() => {
    stopWaiting?.();
    calls?.closeWhenAnswered();
  });
  let upgrade: Deno.WebSocketUpgrade;
  try {
    upgrade = Deno.upgradeWebSocket(request, { idleTimeout: Math.ceil(settings.bodyTimeout) });
  } catch {
    endStream();
    throw new NotAnUpgradeError();
  }
  const { socket, response } = upgrade;
  const wire = new DenoWire(socket);
  const outbox = new Outbox(
    wire,
    (size) => store.limits.claim(client, session, size),
    settings.bodyTimeout,
  );
  calls = new CallSocket(outbox, session, client, services);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => session.hasEnded && calls.closeWhenAnswered();
  socket.onmessage = ({ data }) =>
    calls.receive(typeof data === "string" ? encodeUtf8(data) : new Uint8Array(data));
  socket.onclose = socket.onerror = (event: Event): void => {
    outbox.discard();
    wire.stopPolling();
    if (provesGone(event, wire) || session.hasEnded) wire.isStalled = false;
    stopWaiting?.();
    if (!wire.isStalled) return endStream();
    // Deno keeps a connection that has unsent bytes, and will say no more of it.
    stopWaiting = atDeadline(deadlineIn(settings.idleTimeout), endStream);
  };
  return response;
}
