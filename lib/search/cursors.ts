import { Buffer } from "node:buffer";
import { InputError } from "../api/errors.ts";
import { encodeUtf8 } from "../util/charsets.ts";

const KEY_BYTES = 32;
const NONCE_BYTES = 12;

/** The nonce, four bytes of position and the tag, in base64url. */
const CURSOR = /^[\w-]{43}$/;

function randomBytes(length: number): Uint8Array<ArrayBuffer> {
  return crypto.getRandomValues(new Uint8Array(length));
}

/** The key in a file, or a new one. If it cannot be saved, cursors last until a restart. */
function keptSecret(file: string): Uint8Array<ArrayBuffer> {
  try {
    const kept = Deno.readFileSync(file);
    if (kept.length === KEY_BYTES) return kept;
  } catch { /* There is none yet. */ }
  const secret = randomBytes(KEY_BYTES);
  try {
    Deno.writeFileSync(file, secret, { mode: 0o600 });
  } catch { /* A full disk must not stop the gateway. */ }
  return secret;
}

/** Seals how far a search has come, so that a cursor tells nothing and fits no other search. */
export class Cursors {
  readonly #secret: Uint8Array<ArrayBuffer>;
  #key: Promise<CryptoKey> | undefined;

  constructor(keyFile?: string) {
    this.#secret = keyFile ? keptSecret(keyFile) : randomBytes(KEY_BYTES);
  }

  /** `search` says who is looking for what, and where. */
  async seal(textNo: number, search: string): Promise<string> {
    const iv = randomBytes(NONCE_BYTES);
    const sealed = await crypto.subtle.encrypt(
      { name: "AES-GCM", iv, additionalData: encodeUtf8(search) },
      await this.#loadKey(),
      Uint32Array.of(textNo),
    );
    return Buffer.concat([iv, new Uint8Array(sealed)]).toString("base64url");
  }

  async open(cursor: string, search: string): Promise<number> {
    const bytes = Uint8Array.from(CURSOR.test(cursor) ? Buffer.from(cursor, "base64url") : []);
    const opened = await crypto.subtle.decrypt(
      { name: "AES-GCM", iv: bytes.slice(0, NONCE_BYTES), additionalData: encodeUtf8(search) },
      await this.#loadKey(),
      bytes.slice(NONCE_BYTES),
    ).catch(() => {
      throw new InputError('Invalid "cursor": must be the "next" of this same search.');
    });
    return new Uint32Array(opened)[0];
  }

  #loadKey(): Promise<CryptoKey> {
    return this.#key ??= crypto.subtle
      .importKey("raw", this.#secret, "AES-GCM", false, ["encrypt", "decrypt"]);
  }
}
