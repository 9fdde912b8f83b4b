import { encodeUtf8 } from "../../util/charsets.ts";
import { giveWay } from "../../util/pace.ts";

/** How much JSON is made between pauses. */
const PIECE_SIZE = 32 * 1024;

/** The same text as `JSON.stringify` gives, with each item of an object's lists as a part. */
function* partsOf(value: unknown, depth: number): Generator<string> {
  if (typeof value !== "object" || value === null || depth === 2) {
    return yield JSON.stringify(value) ?? "null";
  }
  const isList = Array.isArray(value);
  let separator = "";
  yield isList ? "[" : "{";
  for (const [key, item] of isList ? value.entries() : Object.entries(value)) {
    if (item === undefined && !isList) continue;
    yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* partsOf(item, depth + 1);
    separator = ",";
  }
  yield isList ? "]" : "}";
}

/** A large value as JSON. It is never one string, and other requests run while it is made. */
export async function encodeInPieces(value: unknown): Promise<Uint8Array[]> {
  const pieces: Uint8Array[] = [];
  let text = "";
  for (const part of partsOf(value, 0)) {
    if ((text += part).length < PIECE_SIZE) continue;
    pieces.push(encodeUtf8(text));
    text = "";
    await giveWay();
  }
  return [...pieces, encodeUtf8(text)];
}
