import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, createHash, hkdfSync, randomBytes } from "node:crypto";

const CIPHER = "aes-256-gcm";
const KEY_SIZE = 32;
const NONCE_SIZE = 12;
const TAG_SIZE = 16;

/** JSON is padded to a multiple of this, so that a size tells nothing of a password's length. */
const BLOCK_SIZE = 512;

/** What a record is found by. It gives away neither the secret nor the key that follows from it. */
export function lookupHashOf(secret: string): string {
  return createHash("sha256").update(`httpkom-deno lookup ${secret}`).digest("hex");
}

/**
 * Encrypts with AES-GCM, under a key that only the holder of a secret can derive. What is sealed
 * opens only under the same `context`, which is not stored in it.
 *
 * ```ts
 * const seal = new Seal(crypto.randomUUID());
 * seal.open("state", seal.seal("state", { passwd: "hemligt" })); // { passwd: "hemligt" }
 * ```
 */
export class Seal {
  readonly #key: Uint8Array;

  /** The secret must be random, as a UUID is: nothing here slows guessing down. */
  constructor(secret: string | Uint8Array) {
    this.#key = new Uint8Array(hkdfSync("sha256", secret, "", "httpkom-deno seal", KEY_SIZE));
  }

  /** Gives the nonce, the ciphertext and the tag: 28 bytes more than it was given. */
  sealBytes(context: string, bytes: Uint8Array): Buffer {
    const nonce = randomBytes(NONCE_SIZE);
    const cipher = createCipheriv(CIPHER, this.#key, nonce).setAAD(Buffer.from(context));
    return Buffer.concat([nonce, cipher.update(bytes), cipher.final(), cipher.getAuthTag()]);
  }

  /** Throws if the secret, the context or any byte is not what it was. */
  openBytes(context: string, sealed: Uint8Array): Buffer {
    if (sealed.length < NONCE_SIZE + TAG_SIZE) throw new RangeError("The sealed value is cut off.");
    const decipher = createDecipheriv(CIPHER, this.#key, sealed.subarray(0, NONCE_SIZE));
    decipher.setAAD(Buffer.from(context));
    decipher.setAuthTag(sealed.subarray(-TAG_SIZE));
    const bytes = decipher.update(sealed.subarray(NONCE_SIZE, -TAG_SIZE));
    return Buffer.concat([bytes, decipher.final()]);
  }

  /** Seals a value as padded JSON. */
  seal(context: string, value: unknown): Buffer {
    const json = Buffer.from(JSON.stringify(value));
    const padded = Buffer.alloc(Math.ceil(json.length / BLOCK_SIZE) * BLOCK_SIZE, " ");
    padded.set(json);
    return this.sealBytes(context, padded);
  }

  /** Opens what `seal` gave. Throws as `openBytes` does. */
  open(context: string, sealed: Uint8Array): unknown {
    return JSON.parse(this.openBytes(context, sealed).toString());
  }
}
