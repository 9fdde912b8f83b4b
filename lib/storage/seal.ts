import { createHash } from "node:crypto";
import { encodeUtf8 } from "../util/charsets.ts";

const NONCE_SIZE = 12;

/** Values are padded to a multiple of this, so that a size tells nothing of a password's length. */
const BLOCK_SIZE = 512;

/** What a record is found by. It gives away neither the secret nor the key that follows from it. */
export function lookupHashOf(secret: string): string {
  return createHash("sha256").update(`httpkom-deno lookup ${secret}`).digest("hex");
}

/** Seals values with AES-GCM, under a key that only the holder of a secret can derive. */
export class Seal {
  readonly #key: Promise<CryptoKey>;

  /** The secret must be random, as a UUID is: nothing here slows guessing down. */
  constructor(secret: string) {
    const derivation = {
      name: "HKDF",
      hash: "SHA-256",
      salt: new Uint8Array(),
      info: encodeUtf8("httpkom-deno seal"),
    };
    this.#key = crypto.subtle.importKey("raw", encodeUtf8(secret), "HKDF", false, ["deriveKey"])
      .then((material) =>
        crypto.subtle.deriveKey(derivation, material, { name: "AES-GCM", length: 256 }, false, [
          "encrypt",
          "decrypt",
        ])
      );
  }

  /** The value as sealed JSON, which opens only under the same `name`. */
  async close(name: string, value: unknown): Promise<Uint8Array> {
    const json = encodeUtf8(JSON.stringify(value));
    const padded = new Uint8Array(Math.ceil(json.length / BLOCK_SIZE) * BLOCK_SIZE).fill(0x20);
    padded.set(json);
    const iv = crypto.getRandomValues(new Uint8Array(NONCE_SIZE));
    const cipher = await crypto.subtle.encrypt(
      { name: "AES-GCM", iv, additionalData: encodeUtf8(name) },
      await this.#key,
      padded,
    );
    const sealed = new Uint8Array(NONCE_SIZE + cipher.byteLength);
    sealed.set(iv);
    sealed.set(new Uint8Array(cipher), NONCE_SIZE);
    return sealed;
  }

  /** Rejects if any byte has changed. */
  async open(name: string, sealed: Uint8Array): Promise<unknown> {
    const method = {
      name: "AES-GCM",
      iv: sealed.slice(0, NONCE_SIZE),
      additionalData: encodeUtf8(name),
    };
    const json = await crypto.subtle.decrypt(method, await this.#key, sealed.slice(NONCE_SIZE));
    return JSON.parse(new TextDecoder().decode(json));
  }
}
