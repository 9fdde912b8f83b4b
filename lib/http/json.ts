import { visit } from "jsonc-parser";
import { GatewayError } from "../api/errors.ts";
import { decodeSaved } from "../util/charsets.ts";

/** Deeper than any field that a route reads. */
const DEEPEST_FIELD = 4;

/** A string, or a comma that follows no value, or else a trailing comma. It never backtracks far. */
const TRAILING_COMMA = /"[^"\\]*(?:\\.[^"\\]*)*"?|[[{]\s*,|,(?=\s*[}\]])/gs;

/** The engine's own message often has no position, and can quote a password. */
function whereItIsBad(json: string): string {
  let place = "";
  try {
    visit(json, {
      onError(_code, offset, _length, line, column) {
        place = ` (at character ${offset}: line ${line + 1}, column ${column + 1})`;
        throw new SyntaxError();
      },
    }, { disallowComments: true });
  } catch { /* The first error ends the walk, and so does nesting that fills the stack. */ }
  return place;
}

/** A body or a WebSocket message as text. Throws `bad-json`. */
export function decodeBody(bytes: Uint8Array): string {
  try {
    return decodeSaved(bytes);
  } catch {
    throw new GatewayError("bad-json", "The body is not valid UTF-8. Send it as UTF-8.");
  }
}

/** The text as strict JSON and its value, forgiving trailing commas. Throws `bad-json`. */
export function readJson(text: string): { json: string; value: unknown } {
  try {
    return { json: text, value: JSON.parse(text) };
  } catch {
    let json = text;
    try {
      // A space takes the comma's place, so that positions in errors still hold.
      json = text.replace(TRAILING_COMMA, (found) => found === "," ? " " : found);
      return { json, value: JSON.parse(json) };
    } catch {
      throw new GatewayError("bad-json", `The body is not valid JSON${whereItIsBad(json)}.`);
    }
  }
}

/** Removes the fields that are `null`, which clients send for those they leave out. */
export function dropNulls(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > DEEPEST_FIELD) return value;
  if (Array.isArray(value)) {
    for (const item of value) dropNulls(item, depth + 1);
    return value;
  }
  const fields = value as Record<string, unknown>;
  for (const name in fields) if (dropNulls(fields[name], depth + 1) === null) delete fields[name];
  return value;
}
