import { LRUCache } from "lru-cache";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { GatewayError, InputError } from "../api/errors.ts";
import { int32 } from "../protocol/codecs.ts";
import type { Kom } from "./kom.ts";

const CHECKSUM_BYTES = 4;

/** A longer state is stored by the gateway, since proxies limit the length of a URL. */
const MAX_INLINE_BYTES = 2900;
const MAX_STORED_BYTES = 8 * 1024 * 1024;

/** Starts a cursor that names a stored state. */
const STORED = "~";

function digest(scope: string, bytes: Uint8Array): Buffer {
  return createHash("sha256").update(`${scope}\n`).update(bytes).digest();
}

function withChecksum(scope: string, bytes: Uint8Array): string {
  return Buffer.concat([digest(scope, bytes).subarray(0, CHECKSUM_BYTES), bytes])
    .toString("base64url");
}

function invalidCursor(): InputError {
  return new InputError(
    'Invalid "cursor": must be one that this list gave this person, whole and unchanged.',
  );
}

/**
 * One server's cursors. A cursor is a job's state, as a list of numbers, and a checksum. It grants
 * nothing: all that it leads to is fetched as the person who brings it.
 */
export class Cursors {
  readonly #server: string;
  readonly #runId: () => string | undefined;
  readonly #stored = new LRUCache<string, Uint8Array>({
    maxSize: MAX_STORED_BYTES,
    sizeCalculation: (bytes) => bytes.length,
  });

  /** `runId` names the server's present run. */
  constructor(server: string, runId: () => string | undefined) {
    this.#server = server;
    this.#runId = runId;
  }

  /** `job` names the list and its parameters. Only the same job and person can read the cursor. */
  write(kom: Kom, job: string, numbers: number[]): string {
    const scope = this.#scope(kom, job);
    const sevenBitGroups: number[] = [];
    for (let number of [this.#runNumber(), ...numbers]) {
      for (; number >= 0x80; number >>>= 7) sevenBitGroups.push(number & 0x7f | 0x80);
      sevenBitGroups.push(number);
    }
    const bytes = Uint8Array.from(sevenBitGroups);
    if (bytes.length <= MAX_INLINE_BYTES) return withChecksum(scope, bytes);
    const cursor = STORED + withChecksum(scope, digest(scope, bytes));
    this.#stored.set(cursor, bytes);
    return cursor;
  }

  /** Throws an `InputError` for a cursor that `write` did not give, with the same job and person. */
  read(kom: Kom, job: string, cursor: string | undefined): CursorReader | undefined {
    if (cursor === undefined) return undefined;
    const isStored = cursor.startsWith(STORED);
    const encoded = isStored ? cursor.slice(STORED.length) : cursor;
    const inline = Buffer.from(encoded, "base64url").subarray(CHECKSUM_BYTES);
    if (withChecksum(this.#scope(kom, job), inline) !== encoded) throw invalidCursor();
    const bytes = isStored ? this.#stored.get(cursor) : inline;
    const reader = bytes && new CursorReader(bytes);
    if (!bytes || reader?.number() !== this.#runNumber()) {
      throw new GatewayError(
        "cursor-expired",
        'The "cursor" has expired. Begin again from the start.',
      );
    }
    kom.keep(bytes);
    return reader;
  }

  /** A server that has restarted may have given a cursor's text numbers to other texts. */
  #runNumber(): number {
    return digest(this.#runId() ?? "", new Uint8Array()).readUInt32BE() >>> 4;
  }

  #scope(kom: Kom, job: string): string {
    return `${this.#server} ${kom.login.persNo} ${job}`;
  }
}

/** Gives a cursor's numbers in the order they were written. Anyone can forge one, so it checks them. */
export class CursorReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** A reader of its own for the numbers that are left. */
  copy(): CursorReader {
    return new CursorReader(this.#bytes.subarray(this.#at));
  }

  number(max: number = int32.max): number {
    for (let number = 0, scale = 1;; scale *= 0x80) {
      const byte = this.#bytes[this.#at++];
      number += (byte & 0x7f) * scale;
      if (byte === undefined || !(number <= max)) throw invalidCursor();
      if (byte < 0x80) return number;
    }
  }

  /** A count, and that many items. */
  list<Item>(item: () => Item): Item[] {
    return Array.from({ length: this.number(this.#bytes.length) }, item);
  }

  /** A count, and that many numbers. */
  numbers(): number[] {
    return this.list(() => this.number());
  }
}
