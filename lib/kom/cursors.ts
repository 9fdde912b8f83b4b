import { LRUCache } from "lru-cache";
import { Buffer } from "node:buffer";
import { GatewayError, InputError } from "../api/errors.ts";
import { int32 } from "../protocol/codecs.ts";
import { digest } from "../util/digest.ts";
import type { Kom } from "./kom.ts";

/** The characters in each of the two checksums that a cursor starts with. */
const CHECKSUM_LENGTH = 5;

/** A longer state is stored by the gateway, since proxies limit the length of a URL. */
const MAX_INLINE_LENGTH = 3860;
const MAX_STORED_BYTES = 8 * 1024 * 1024;

/** Starts the name of a stored state. */
const STORED = "~";

const checksumOf = (text: string): string => digest(text).slice(0, CHECKSUM_LENGTH);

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
  readonly #stored = new LRUCache<string, string>({
    maxSize: MAX_STORED_BYTES,
    sizeCalculation: (state) => state.length,
  });

  /** `runId` names the server's present run. */
  constructor(server: string, runId: () => string | undefined) {
    this.#server = server;
    this.#runId = runId;
  }

  /** `job` names the list and its parameters. Only the same job and person can read the cursor. */
  write(kom: Kom, job: string, numbers: number[]): string {
    const sevenBitGroups: number[] = [];
    for (let number of numbers) {
      for (; number >= 0x80; number >>>= 7) sevenBitGroups.push(number & 0x7f | 0x80);
      sevenBitGroups.push(number);
    }
    const state = Buffer.from(sevenBitGroups).toString("base64url");
    const name = state.length > MAX_INLINE_LENGTH ? STORED + digest(state) : undefined;
    if (name) this.#stored.set(name, state);
    return this.#withChecksum(kom, job, this.#runChecksum() + (name ?? state));
  }

  /** Throws an `InputError` for a cursor that `write` did not give, with the same job and person. */
  read(kom: Kom, job: string, cursor: string | undefined): CursorReader | undefined {
    if (cursor === undefined) return undefined;
    const rest = cursor.slice(CHECKSUM_LENGTH);
    if (this.#withChecksum(kom, job, rest) !== cursor) throw invalidCursor();
    const given = rest.slice(CHECKSUM_LENGTH);
    const state = given.startsWith(STORED) ? this.#stored.get(given) : given;
    if (state === undefined || !rest.startsWith(this.#runChecksum())) {
      throw new GatewayError(
        "cursor-expired",
        'The "cursor" has expired. Begin again from the start.',
      );
    }
    return new CursorReader(kom.keep(Buffer.from(state, "base64url")));
  }

  /** A server that has restarted may have given a cursor's text numbers to other texts. */
  #runChecksum(): string {
    return checksumOf(this.#runId() ?? "");
  }

  #withChecksum(kom: Kom, job: string, rest: string): string {
    return checksumOf(`${this.#server} ${kom.login.persNo} ${job}\n${rest}`) + rest;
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
