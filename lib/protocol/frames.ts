import { Buffer } from "node:buffer";
import { MalformedError, OversizeError } from "./errors.ts";

const LINE_FEED = 0x0a;
const SPACE = 0x20;
const ZERO = 0x30;
const NINE = 0x39;
const HOLLERITH = 0x48;
const OPEN = 0x7b;
const CLOSE = 0x7d;
const NOT_A_NUMBER = -1;

/** A reply, an error, an asynchronous message, or the greeting "LysKOM". */
const FIRST_BYTES = new Set([..."=%:L"].map((character) => character.charCodeAt(0)));

/** Protocol A nests arrays two deep; the rest is room for later versions. */
export const MAX_NESTING = 16;

/**
 * Cuts a server's byte stream into frames. A frame ends at a line feed outside any string, so
 * messages of unknown types are framed too. Each byte is looked at once, however it arrives.
 */
export class FrameSplitter {
  #parts: Uint8Array[] = [];
  #size = 0;
  #number = 0;
  #stringLeft = 0;
  #nesting = 0;

  constructor(readonly maxFrameSize: number) {}

  /** The least size that the unfinished frame can have, or 0 between frames. */
  get unfinishedSize(): number {
    return this.#size + this.#stringLeft;
  }

  /** Calls `onFrame` for each frame that `chunk` completes. A frame is valid during that call. */
  push(chunk: Uint8Array, onFrame: (frame: Uint8Array) => void): void {
    let start = 0;
    while (start < chunk.length) {
      if (this.#size === 0 && !FIRST_BYTES.has(chunk[start])) {
        throw new MalformedError("a message starts with an unknown marker");
      }
      const end = this.#findEnd(chunk, start);
      this.#size += end - start;
      if (this.#size + this.#stringLeft > this.maxFrameSize) {
        throw new OversizeError(this.maxFrameSize);
      }
      if (end === chunk.length) this.#parts.push(chunk.slice(start));
      else onFrame(this.#join(chunk.subarray(start, end)));
      start = end + 1;
    }
  }

  /** The index of the frame's line feed, or the chunk's length if the frame goes on. */
  #findEnd(chunk: Uint8Array, start: number): number {
    let number = this.#number;
    let index = start + this.#stringLeft;
    for (; index < chunk.length; index++) {
      const byte = chunk[index];
      if (byte >= ZERO && byte <= NINE) {
        if (number !== NOT_A_NUMBER) number = number * 10 + byte - ZERO;
      } else if (byte === SPACE) {
        number = 0;
      } else if (byte === LINE_FEED) {
        this.#number = this.#stringLeft = this.#nesting = 0;
        return index;
      } else {
        if (byte === HOLLERITH && number > 0) index += number;
        else if (byte === CLOSE && this.#nesting > 0) this.#nesting--;
        else if (byte === OPEN && ++this.#nesting > MAX_NESTING) {
          throw new MalformedError(`arrays are nested more than ${MAX_NESTING} deep`);
        }
        number = NOT_A_NUMBER;
      }
    }
    this.#number = number;
    this.#stringLeft = index - chunk.length;
    return chunk.length;
  }

  #join(last: Uint8Array): Uint8Array {
    this.#size = 0;
    if (this.#parts.length === 0) return last;
    const { buffer, byteOffset, length } = Buffer.concat([...this.#parts.splice(0), last]);
    // A `Buffer`'s `slice` would give a view, where readers expect a copy.
    return new Uint8Array(buffer, byteOffset, length);
  }
}
