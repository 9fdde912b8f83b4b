import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import { StoppingError } from "../../sessions/errors.ts";
import type { Client } from "../../sessions/rate_limit.ts";
import type { Session } from "../../sessions/session.ts";
import { type Claim, OverBudgetError } from "../../util/budget.ts";
import { atDeadline, deadlineIn } from "../../util/deadline.ts";
import { TooSlowError } from "../errors.ts";
import type { Services } from "../services.ts";
import { CallSocket, GOING_AWAY, MESSAGE_TOO_BIG, TRY_AGAIN_LATER } from "./call_socket.ts";
import { READ_SIZE } from "./node_stream.ts";
import { Outbox } from "./outbox.ts";

const POLICY_VIOLATION = 1008;

/** What an open socket holds: its objects, and the bytes that are read ahead. */
export const SOCKET_WEIGHT = 2 * READ_SIZE;

/** About what each chunk or fragment of a message holds besides its bytes. */
const PIECE_WEIGHT = 256;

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
  readonly #socket: WebSocket;
  readonly #stream: Duplex;
  readonly #calls: CallSocket;
  readonly #claim: Claim;
  readonly #seconds: number;
  #isListening = true;
  #isAlive = true;
  /** What has come since the last chunk that ended a message. The bytes leave out pings and pongs. */
  #unfinishedBytes = 0;
  #chunksWeight = 0;
  #stopMessageTimer: (() => void) | undefined;
  #stopHeartbeat: (() => void) | undefined;

  /** `claim` is for what comes in, and is released when the socket is gone. */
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
    const outbox = new Outbox(
      {
        write: (message, onTaken) => socket.send(message, { binary: false }, onTaken),
        close: (code, reason) => {
          close(code, reason);
          // Input is being discarded, so the peer's close frame would never be seen.
          if (!this.#isListening) stream.end();
        },
        terminate: () => socket.terminate(),
        onBacklog: (bytes) => this.#pauseWhile(bytes > MAX_BACKLOG),
      },
      (size) => services.store.limits.claim(client, session, size),
      this.#seconds,
    );
    this.#calls = new CallSocket(outbox, session, client, services);
    // `ws` closes at a message that is too large before it tells anyone, and the client is owed a reason.
    socket.close = (code, reason) => {
      if (code !== MESSAGE_TOO_BIG || reason !== undefined) return close(code, reason);
      this.#stopListening();
      this.#calls.refuseAsTooLarge();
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
      if (this.#isListening) this.onCall(this.#calls.receive(bytes as Uint8Array));
    });
    // After an error `ws` closes by itself, with the code that names it.
    socket.on("error", () => {});
    stream.once("close", () => {
      this.#isListening = false;
      this.#resetMessageTimer();
      this.#stopHeartbeat?.();
      outbox.discard();
      claim.release();
    });
    this.#scheduleHeartbeat();
  }

  /** Closes because the session has ended. */
  closeWithSession(): void {
    this.#calls.closeWhenAnswered();
  }

  /** Closes because the gateway stops. */
  goAway(): void {
    this.#calls.closeWhenAnswered(GOING_AWAY, new StoppingError().message);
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

  #pauseWhile(isBehind: boolean): void {
    if (isBehind === this.#socket.isPaused) return;
    if (isBehind) this.#socket.pause();
    else this.#socket.resume();
    this.#isAlive = true;
    queueMicrotask(() => this.#countUnfinished());
  }

  #refuse(error: Error, code: number): void {
    this.#stopListening();
    this.#calls.refuse(error, code);
  }

  /** Throws away what comes from now on. Leaving it unread would reset the connection, error and all. */
  #stopListening(): void {
    this.#isListening = false;
    this.#resetMessageTimer();
    this.#stream.removeAllListeners("data").resume();
  }

  /** Finds a peer that has vanished. The outbox times one that is behind with its replies. */
  #scheduleHeartbeat(): void {
    this.#stopHeartbeat = atDeadline(deadlineIn(this.#seconds), () => {
      const socket = this.#socket;
      if (!this.#isAlive && !socket.isPaused) return socket.terminate();
      this.#isAlive = false;
      if (socket.readyState === socket.OPEN) socket.ping();
      this.#scheduleHeartbeat();
    });
  }
}
