import { LRUCache } from "lru-cache";
import { type AsyncMessage, readAsyncMessage } from "./async_messages.ts";
import { string } from "./codecs.ts";
import { KomError, MalformedError } from "./errors.ts";
import { decodeLatin1 } from "../util/latin1.ts";
import { Reader } from "./reader.ts";

/** What one frame from the server says. */
export type ServerMessage =
  | { kind: "greeting" }
  | { kind: "reply"; reference: number; reader: Reader }
  | { kind: "refusal"; reference: number; error: KomError }
  | { kind: "async"; message: AsyncMessage | undefined }
  | { kind: "full" }
  | { kind: "no-logins" }
  | { kind: "protocol-error" };

const EQUALS = 0x3d;
const PERCENT = 0x25;
const COLON = 0x3a;

/** The client's first line. `user` is "name%host", and only informs the server's logs. */
export function greeting(user: string): string {
  return `A${string.write(user, "user")}\n`;
}

/**
 * The latest asynchronous messages, by their wire form. The server sends the same one to hundreds of
 * links, whose sessions each keep it. Sharing takes a quarter off the peak under a flood of new texts.
 */
export class RecentMessages extends LRUCache<string, ServerMessage> {
  /** The latest short string of each length, such as a content type. It must not be changed. */
  readonly strings: Uint8Array[] = [];

  constructor() {
    super({ maxSize: 512 * 1024, sizeCalculation: (_message, line) => 64 + line.length });
  }
}

/** Reads one frame. A reply's body is left to the caller, who knows which call it answers. */
export function readServerMessage(frame: Uint8Array, recent?: RecentMessages): ServerMessage {
  const reader = new Reader(frame, 1, recent?.strings);
  if (frame[0] === EQUALS) return { kind: "reply", reference: reader.integer(), reader };
  if (frame[0] === COLON) {
    const line = decodeLatin1(frame);
    const known = recent?.get(line);
    if (known) return known;
    const read: ServerMessage = { kind: "async", message: readAsyncMessage(reader) };
    recent?.set(line, read);
    return read;
  }
  if (frame[0] === PERCENT && frame[1] !== PERCENT) {
    const reference = reader.integer();
    // Many errors leave the status undefined, so it must not be able to fail the connection.
    const error = new KomError(reader.integer(), Number.parseInt(reader.word()) || 0);
    return { kind: "refusal", reference, error };
  }
  const line = decodeLatin1(frame.subarray(0, 80)).trimEnd();
  if (line === "LysKOM") return { kind: "greeting" };
  if (line.startsWith("%% No connections left")) return { kind: "full" };
  if (line.startsWith("%% No logins allowed")) return { kind: "no-logins" };
  if (line.startsWith("%%")) return { kind: "protocol-error" };
  throw new MalformedError("a message starts with an unknown marker");
}
