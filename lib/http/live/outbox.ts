import { type Claim, MEMORY_PER_BYTE } from "../../util/budget.ts";
import { encodeUtf8 } from "../../util/charsets.ts";
import { atDeadline, deadlineIn } from "../../util/deadline.ts";

/** What a waiting message costs besides its bytes: objects, which are slow to be collected. */
const MESSAGE_WEIGHT = 2048;

/** The forms that a reply has had count too, up to this much, so that the longest one still fits. */
const MOST_GARBAGE = 256 * 1024;

/** A WebSocket, as the outbox writes to it. */
export interface Wire {
  /** Sends UTF-8 as a text message. `onTaken` is called, later, when there is room for the next. */
  write(message: Uint8Array, onTaken: () => void): void;
  close(code: number, reason: string): void;
  /** Ends the connection without waiting for a peer that does not read. */
  terminate(): void;
  /** Is told how many bytes wait, whenever that changes. */
  onBacklog(bytes: number): void;
}

/** Holds a WebSocket's replies, within the budget, for as long as its client goes on reading. */
export class Outbox {
  readonly #wire: Wire;
  readonly #claim: (size: number) => Claim;
  readonly #seconds: number;
  readonly #waiting = new Set<{ bytes: Uint8Array; claim: Claim }>();
  #backlog = 0;
  #closeFrame: [code: number, reason: string] | undefined;
  #isDiscarded = false;
  #stopTimer: (() => void) | undefined;

  /** `claim` throws if there is no room. One message may go unread for `seconds`. */
  constructor(wire: Wire, claim: (size: number) => Claim, seconds: number) {
    this.#wire = wire;
    this.#claim = claim;
    this.#seconds = seconds;
  }

  /** Throws an `OverBudgetError` if there is no room for the message to wait in. */
  send(message: string): void {
    if (this.#isDiscarded || this.#closeFrame) return;
    const bytes = encodeUtf8(message);
    // Each has its own claim, so that a short error finds room when a long reply does not.
    const claim = this.#claim(
      MESSAGE_WEIGHT + Math.min(MEMORY_PER_BYTE * bytes.length, bytes.length + MOST_GARBAGE),
    );
    this.#waiting.add({ bytes, claim });
    this.#count(bytes.length + MESSAGE_WEIGHT);
    if (this.#waiting.size === 1) this.#writeNext();
  }

  /** Closes after what has been sent. */
  close(code: number, reason: string): void {
    if (this.#isDiscarded || this.#closeFrame) return;
    this.#closeFrame = [code, reason];
    if (this.#waiting.size === 0) this.#writeNext();
  }

  /** Closes now, and drops what is unread. */
  cutOff(): void {
    if (this.#isDiscarded) return;
    this.discard();
    this.#wire.terminate();
  }

  /** Drops what waits, and takes no more. */
  discard(): void {
    this.#isDiscarded = true;
    this.#stopTimer?.();
    for (const { claim } of this.#waiting) claim.release();
    this.#waiting.clear();
  }

  #count(change: number): void {
    this.#backlog += change;
    this.#wire.onBacklog(this.#backlog);
  }

  #writeNext(): void {
    const [next] = this.#waiting;
    if (!next) return this.#closeFrame && this.#wire.close(...this.#closeFrame);
    this.#stopTimer = atDeadline(deadlineIn(this.#seconds), () => this.cutOff());
    this.#wire.write(next.bytes, () => {
      if (!this.#waiting.delete(next)) return;
      this.#stopTimer!();
      next.claim.release();
      this.#count(-next.bytes.length - MESSAGE_WEIGHT);
      this.#writeNext();
    });
  }
}
