// A cursor is a list of numbers and a checksum. The gateway stores nothing for it, and it grants
// nothing: all that it leads to is fetched as the one who brings it.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { InputError } from "../../api/errors.ts";
import { int32 } from "../../protocol/codecs.ts";

const CHECKSUM_BYTES = 4;

/** How many bytes a number takes in a cursor: one for every seven bits. */
export function sizeInCursor(number: number): number {
  return Math.ceil((32 - Math.clz32(number)) / 7) || 1;
}

function checksum(scope: string, bytes: Uint8Array): number {
  return createHash("sha256").update(`${scope}\n`).update(bytes).digest().readUInt32BE();
}

/** `scope` says whose list it is, and which. Only the same scope can read it. */
export function writeCursor(scope: string, numbers: number[]): string {
  const bytes: number[] = [];
  for (let number of numbers) {
    for (; number >= 0x80; number >>>= 7) bytes.push(number & 0x7f | 0x80);
    bytes.push(number);
  }
  const cursor = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), Buffer.from(bytes)]);
  cursor.writeUInt32BE(checksum(scope, cursor.subarray(CHECKSUM_BYTES)));
  return cursor.toString("base64url");
}

/** Takes a cursor's numbers in the order they were written. Anything amiss is an `InputError`. */
export class CursorReader {
  readonly #bytes: Buffer;
  #at = CHECKSUM_BYTES;

  constructor(scope: string, cursor: string) {
    const bytes = this.#bytes = Buffer.from(cursor, "base64url");
    this.require(
      bytes.length > CHECKSUM_BYTES && bytes.toString("base64url") === cursor &&
        bytes.readUInt32BE() === checksum(scope, bytes.subarray(CHECKSUM_BYTES)),
    );
  }

  number(max: number = int32.max): number {
    for (let number = 0, scale = 1;; scale *= 0x80) {
      const byte = this.#bytes[this.#at++];
      number += (byte & 0x7f) * scale;
      this.require(byte !== undefined && number <= max);
      if (byte < 0x80) return number;
    }
  }

  /** A count, and that many items. */
  list<Item>(longest: number, item: () => Item): Item[] {
    return Array.from({ length: this.number(longest) }, item);
  }

  require(isSound: boolean): void {
    if (isSound) return;
    throw new InputError(
      'Invalid "cursor": must be one that this list gave this person, whole and unchanged.',
    );
  }
}
