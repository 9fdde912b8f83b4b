import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import type { Client } from "../../sessions/rate_limit.ts";
import type { Session } from "../../sessions/session.ts";
import { type Claim, MEMORY_PER_BYTE, OverBudgetError } from "../../util/budget.ts";
import { encodeUtf8 } from "../../util/charsets.ts";
import { atDeadline, deadlineIn, LONGEST_TIMER } from "../../util/deadline.ts";
import { TooSlowError } from "../errors.ts";
import type { Services } from "../services.ts";
import { CallSocket, MESSAGE_TOO_BIG, TRY_AGAIN_LATER, type Wire } from "./call_socket.ts";
import { READ_SIZE } from "./node_stream.ts";

const POLICY_VIOLATION = 1008;

/** What an open socket holds: its objects, and the bytes that are read ahead. */
export const SOCKET_WEIGHT = 2 * READ_SIZE;

/** About what each chunk or fragment of a message holds besides its bytes. */
const PIECE_WEIGHT = 256;

/** What a waiting reply costs besides its bytes: objects, which are slow to be collected. */
const REPLY_WEIGHT = 2048;

/** The forms that a reply has had count too, up to this much, so that the longest one still fits. */
const MOST_GARBAGE = 256 * 1024;

/** No more calls are read while this much of their replies waits. */
const MAX_BACKLOG = 256 * 1024;

/** `ws` closes at a message in more fragments than this. */
export const MAX_FRAGMENTS = 1024;

/** The size of a client's frame with no payload. */
const FRAME_HEAD = 6;

/**
 * A WebSocket whose unfinished message and unread replies are counted, and timed. The limits of `ws`
 * bound one message, but not the sum over a client's sockets, nor how long a message may take.
 */
export class BoundedSocket {
  /** Is told of each message, with the promise of its answer. */
  onCall: (answered: Promise<void>) => void = () => {};
  readonly calls: CallSocket;
  readonly #socket: WebSocket;
  readonly #stream: Duplex;
  readonly #claim: Claim;
  readonly #seconds: number;
  #isListening = true;
  #isAlive = true;
  #backlog = 0;
  /** What has come since the last chunk that ended a message. The bytes leave out pings and pongs. */
  #unfinishedBytes = 0;
  #chunksWeight = 0;
  #stopMessageTimer: (() => void) | undefined;

  /** `claim` is for what comes in. */
  constructor(
    socket: WebSocket,
    stream: Duplex,
    claim: Claim,
    session: Session,
    client: Client,
    services: Services,
  ) {
    this.#socket = socket;
    this.#stream = stream;
    this.#claim = claim;
    this.#seconds = services.settings.bodyTimeout;
    const close = socket.close.bind(socket);
    const wire: Wire = {
      send: (message) =>
        this.#send(message, (size) => services.store.limits.claim(client, session, size)),
      close: (code, reason) => {
        close(code, reason);
        // Input is being discarded, so the peer's close frame would never be seen.
        if (!this.#isListening) stream.end();
      },
      terminate: () => socket.terminate(),
    };
    this.calls = new CallSocket(wire, session, client, services);
    // `ws` closes at a message that is too large before it tells anyone, and the client is owed a reason.
    socket.close = (code, reason) => {
      if (code !== MESSAGE_TOO_BIG || reason !== undefined) return close(code, reason);
      this.#stopListening();
      this.calls.refuseAsTooLarge();
    };
    // `ws` listened first, so it has parsed these bytes by now.
    stream.on("data", ({ length }: Uint8Array) => {
      this.#isAlive = true;
      this.#unfinishedBytes = Math.max(this.#unfinishedBytes + length, 0);
      this.#chunksWeight = this.#unfinishedBytes && this.#chunksWeight + length + PIECE_WEIGHT;
      this.#countUnfinished();
    });
    for (const name of ["ping", "pong"] as const) {
      socket.on(name, ({ length }: Uint8Array) => this.#unfinishedBytes -= FRAME_HEAD + length);
    }
    socket.on("message", (bytes) => {
      this.#unfinishedBytes = -Infinity;
      this.#resetMessageTimer();
      if (this.#isListening) this.onCall(this.calls.receive(bytes as Uint8Array));
    });
    // After an error `ws` closes by itself, with the code that names it.
    socket.on("error", () => {});
    const heartbeat = setInterval(
      () => this.#ping(),
      Math.min(this.#seconds * 1000, LONGEST_TIMER),
    );
    stream.once("close", () => {
      this.#isListening = false;
      this.#resetMessageTimer();
      clearInterval(heartbeat);
    });
  }

  /** Each reply has its own claim, so that a short error finds room when a long reply does not. */
  #send(message: string, takeClaim: (size: number) => Claim): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    const bytes = encodeUtf8(message);
    const claim = takeClaim(
      REPLY_WEIGHT + Math.min(MEMORY_PER_BYTE * bytes.length, bytes.length + MOST_GARBAGE),
    );
    this.#countBacklog(REPLY_WEIGHT + bytes.length);
    this.#socket.send(bytes, { binary: false }, () => {
      claim.release();
      this.#countBacklog(-REPLY_WEIGHT - bytes.length);
    });
  }

  #countUnfinished(): void {
    if (!this.#isListening) return;
    const mostFragments = Math.min(Math.ceil(this.#unfinishedBytes / FRAME_HEAD), MAX_FRAGMENTS);
    const unfinished = this.#chunksWeight + Math.max(mostFragments, 0) * PIECE_WEIGHT;
    const claim = this.#claim;
    // The operator's limit on messages always fits.
    const shortage = claim.tryResize(Math.min(SOCKET_WEIGHT + unfinished, claim.largest));
    if (shortage) return this.#refuse(new OverBudgetError(shortage), TRY_AGAIN_LATER);
    // Time in which reading was paused does not count against the client.
    if (unfinished === 0 || this.#socket.isPaused) return this.#resetMessageTimer();
    this.#stopMessageTimer ??= atDeadline(
      deadlineIn(this.#seconds),
      () => this.#refuse(new TooSlowError(this.#seconds), POLICY_VIOLATION),
    );
  }

  #resetMessageTimer(): void {
    this.#stopMessageTimer?.();
    this.#stopMessageTimer = undefined;
  }

  #countBacklog(change: number): void {
    const isBehind = (this.#backlog += change) > MAX_BACKLOG;
    if (isBehind === this.#socket.isPaused) return;
    if (isBehind) this.#socket.pause();
    else this.#socket.resume();
    this.#isAlive = true;
    queueMicrotask(() => this.#countUnfinished());
  }

  #refuse(error: Error, code: number): void {
    this.#stopListening();
    this.calls.refuse(error, code);
  }

  /** Throws away what comes from now on. Leaving it unread would reset the connection, error and all. */
  #stopListening(): void {
    this.#isListening = false;
    this.#resetMessageTimer();
    this.#stream.removeAllListeners("data").resume();
  }

  /** Finds a peer that has vanished. `asNodeStream` times one that is behind with its replies. */
  #ping(): void {
    const socket = this.#socket;
    if (!this.#isAlive && !socket.isPaused) return socket.terminate();
    this.#isAlive = false;
    if (socket.readyState === socket.OPEN) socket.ping();
  }
}
