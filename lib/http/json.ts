import { InputError } from "../api/errors.ts";

/** Deeper than any field that a route reads. */
const DEEPEST_FIELD = 4;

function withoutTrailingCommas(text: string): string {
  const parts: string[] = [];
  let start = 0;
  let comma = -1;
  let previous = "";
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character <= " ") continue;
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"';) at += text[at] === "\\" ? 2 : 1;
    } else if ((character === "}" || character === "]") && comma >= 0) {
      parts.push(text.slice(start, comma));
      start = comma + 1;
    }
    comma = character === "," && previous !== "[" && previous !== "{" ? at : -1;
    previous = character;
  }
  return [...parts, text.slice(start)].join(" ");
}

/** The text as strict JSON and its value, forgiving trailing commas. Throws an `InputError`. */
export function readJson(text: string): { json: string; value: unknown } {
  try {
    return { json: text, value: JSON.parse(text) };
  } catch {
    const json = withoutTrailingCommas(text);
    try {
      return { json, value: JSON.parse(json) };
    } catch (error) {
      // The engine's message can quote the body, which may hold a password.
      const position = /at position (\d+)( \(line \d+ column \d+\))?$/.exec(
        (error as Error).message,
      )?.[1];
      throw new InputError(
        `The body is not valid JSON${position ? ` (at character ${position})` : ""}.`,
      );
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
