import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { InputError } from "../api/errors.ts";
import { Seal } from "../storage/seal.ts";

const KEY_BYTES = 32;

/** The key in a file, or a new one. If it cannot be saved, cursors last until a restart. */
function storedKey(file: string): Uint8Array {
  try {
    const stored = Deno.readFileSync(file);
    if (stored.length === KEY_BYTES) return stored;
  } catch { /* There is none yet. */ }
  const key = randomBytes(KEY_BYTES);
  try {
    Deno.writeFileSync(file, key, { mode: 0o600 });
  } catch { /* A full disk must not stop the gateway. */ }
  return key;
}

/** Encrypts how far a search has come, which can be the number of a text that is hidden. */
export class SearchCursors {
  readonly #seal: Seal;

  constructor(keyFile?: string) {
    this.#seal = new Seal(keyFile ? storedKey(keyFile) : randomBytes(KEY_BYTES));
  }

  /** `search` says who is looking for what, and where. The cursor fits no other. */
  write(textNo: number, search: string): string {
    const position = Buffer.alloc(4);
    position.writeUInt32BE(textNo);
    return this.#seal.sealBytes(search, position).toString("base64url");
  }

  read(cursor: string, search: string): number {
    try {
      return this.#seal.openBytes(search, Buffer.from(cursor, "base64url")).readUInt32BE();
    } catch {
      throw new InputError('Invalid "cursor": must be the "next" of this same search.');
    }
  }
}
