import { createHash } from "node:crypto";
import { ByteCache } from "../util/byte_cache.ts";
import { KeyReusedError } from "./errors.ts";

/** Room for about a thousand keys of a UUID's length. */
const MAX_BYTES = 256 * 1024;

interface Attempt<T> {
  fingerprint: string;
  outcome: Promise<T>;
}

/** Remembers a session's writes by the client's key, so that a retry writes nothing more. */
export class Idempotency<T> {
  readonly #attempts = new ByteCache<string, Attempt<T>>(MAX_BYTES);

  /** Runs `write`, unless this key has run it already. One that failed may be tried again. */
  once(key: string, request: string, write: () => Promise<T>): Promise<T> {
    const fingerprint = createHash("sha256").update(request).digest("base64");
    const earlier = this.#attempts.get(key);
    if (earlier && earlier.fingerprint !== fingerprint) throw new KeyReusedError();
    if (earlier) return earlier.outcome;
    const outcome = write();
    this.#attempts.set(key, { fingerprint, outcome }, key.length + fingerprint.length);
    outcome.catch(() => this.#attempts.delete(key));
    return outcome;
  }
}
