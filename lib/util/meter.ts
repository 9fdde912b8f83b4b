// Counts what a request has fetched against its claim on the memory budget.

import { type Claim, MEMORY_PER_BYTE, OverBudgetError } from "./budget.ts";

/** What a call takes, besides the bytes of its reply. */
export const CALL_BYTES = 384;

/** What it takes besides, until it is answered: its promises and callbacks. */
const WAITING_BYTES = 512;

/** About how many bytes a value would take in a reply. */
function sizeOf(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return value.length;
  if (typeof value !== "object" || value === null) return 4;
  let size = 0;
  for (const part of Array.isArray(value) ? value : Object.values(value)) size += sizeOf(part);
  return size;
}

/** The work whose memory is counted. */
export interface Stoppable {
  /** From its first write on, it gets its memory whether or not there is room. */
  readonly hasWritten: boolean;
  readonly isOver: boolean;
  throwIfStopped(): void;
  stop(reason: Error): void;
}

/** The memory of one attempt at a request. */
export class RequestMemory {
  /** What the request holds now. */
  held: number;
  /** The size of claim that the budget refused, if it did. */
  refusedSize = 0;
  /** The calls that wait, and the bytes of those of their replies whose sizes are known. */
  #expected = 0;

  constructor(readonly claim: Claim, readonly work: Stoppable, held: number) {
    this.held = held;
  }

  get bytesLeft(): number {
    return Math.max(Math.floor((this.claim.largest - this.held) / MEMORY_PER_BYTE), 0);
  }

  /** Makes room for a reply before the server spends time on it, and for small calls after it. */
  expect(bytes: number): void {
    this.#expected += bytes + WAITING_BYTES;
    this.reserve(Math.min(Math.ceil(this.#expected * 9 / 8), this.bytesLeft));
  }

  arrived(bytes: number): void {
    this.#expected = Math.max(this.#expected - bytes - WAITING_BYTES, 0);
  }

  /** Grows the claim to cover this many more bytes. Throws if it cannot, or the work has stopped. */
  reserve(bytes: number): void {
    const { claim, work } = this;
    const size = this.held + bytes * MEMORY_PER_BYTE;
    work.throwIfStopped();
    if (size <= claim.size || work.isOver) return;
    const shortage = work.hasWritten ? claim.resize(size) : claim.tryResize(size);
    if (!shortage) return;
    this.refusedSize = size;
    work.stop(new OverBudgetError(shortage));
    work.throwIfStopped();
  }
}

/** Counts the bytes of a request, or of one batch of its calls. */
export class Meter {
  #counted = 0;
  #isReleased = false;

  constructor(readonly memory: RequestMemory) {}

  readonly countReply = (bytes: number): void => {
    if (this.#isReleased) return;
    this.memory.reserve(bytes);
    this.memory.held += bytes * MEMORY_PER_BYTE;
    this.#counted += bytes;
  };

  countCall(): void {
    this.countReply(CALL_BYTES);
  }

  keep(value: unknown): void {
    this.countReply(sizeOf(value));
  }

  forBatch(): Meter {
    return new Meter(this.memory);
  }

  release(): void {
    this.memory.held -= this.#counted * MEMORY_PER_BYTE;
    this.#isReleased = true;
  }
}
