import type * as z from "zod";
import { int32 } from "../protocol/codecs.ts";
import { ValueError } from "../protocol/errors.ts";
import { isLatin1 } from "../protocol/latin1.ts";
import * as wire from "../protocol/types.ts";
import { validate } from "./validate.ts";

/** A path parameter: what it matches, and for a number the largest that Protocol A takes. */
export interface ParamType {
  pattern: string;
  max?: number;
  example: string | number;
  description: string;
}

const DIGITS = "\\d+";
const ANYTHING = "[^/]+";

/** Every parameter that a route's path can have. */
export const PARAMS: Record<string, ParamType> = {
  server: { pattern: ANYTHING, example: "lyskom", description: "A server id from `GET /`." },
  block: { pattern: ANYTHING, example: "jskom", description: "The name of a client's block." },
  pers_no: {
    pattern: `${DIGITS}|current`,
    max: wire.persNo.max,
    example: 6,
    description: "A person's number, or `current`.",
  },
  conf_no: {
    pattern: DIGITS,
    max: wire.confNo.max,
    example: 3,
    description: "A conference's number.",
  },
  text_no: { pattern: DIGITS, max: wire.textNo.max, example: 1, description: "A text's number." },
  comment_no: {
    pattern: DIGITS,
    max: wire.textNo.max,
    example: 2,
    description: "The number of the comment or footnote.",
  },
  local_no: {
    pattern: DIGITS,
    max: wire.localNo.max,
    example: 1,
    description: "A text's number in the conference.",
  },
  aux_no: {
    pattern: DIGITS,
    max: int32.max,
    example: 3,
    description: "An aux-item's number in the text.",
  },
  session_no: {
    pattern: DIGITS,
    max: wire.sessionNo.max,
    example: 0,
    description: "A session's number. 0 is this one.",
  },
};

/** A path segment as text, or `undefined` if its escapes are not UTF-8. */
export function decodeSegment(segment: string): string | undefined {
  try {
    return segment.includes("%") ? decodeURIComponent(segment).normalize() : segment;
  } catch {
    return undefined;
  }
}

/** Checks a path's parameters, all but the server. `currentPerson` is what `current` means. */
export function parseParams(
  groups: Record<string, string | undefined>,
  currentPerson: number,
): Record<string, number | string> {
  const params: Record<string, number | string> = {};
  for (const name in groups) {
    if (name === "server") continue;
    const { max } = PARAMS[name];
    if (max === undefined) {
      const text = decodeSegment(groups[name]!);
      if (text === undefined || !isLatin1(text)) {
        throw new ValueError(name, "must have only Latin-1 characters");
      }
      params[name] = text;
    } else {
      const number = groups[name] === "current" ? currentPerson : Number(groups[name]);
      if (number > max) throw new ValueError(name, `must be a whole number from 0 to ${max}`);
      params[name] = number;
    }
  }
  return params;
}

const defaults = new Map<z.ZodType, unknown>();

/** Checks a query string. Unknown parameters are ignored. */
export function parseQuery<T>(schema: z.ZodType<T>, search: string): T {
  if (search === "") {
    if (!defaults.has(schema)) defaults.set(schema, Object.freeze(validate(schema, {})));
    return defaults.get(schema) as T;
  }
  const given = new URLSearchParams(search);
  const input: Record<string, string> = {};
  for (const [name, field] of Object.entries((schema as unknown as z.ZodObject).shape)) {
    const value = given.get(name);
    // A form sends "first=" for a field that was left empty.
    if (value || value === "" && field.safeParse("").success) input[name] = value;
  }
  return validate(schema, input);
}
