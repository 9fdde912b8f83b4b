// The kinds of parameter that paths have. A route names one for each pair of braces in its path.

import { int32 } from "../protocol/codecs.ts";
import { type ErrorKind, ValueError } from "../protocol/errors.ts";
import * as wire from "../protocol/types.ts";
import { isLatin1 } from "../util/latin1.ts";
import { toNfc } from "../util/normalize.ts";

/** A path parameter, and the type of its value. */
export interface Param<Value = unknown> {
  /** What a segment must match, as a regular expression. It must treat all runs of digits alike. */
  pattern: string;
  /** The value of a segment that matches. `currentPerson` is what `current` means. */
  parse(segment: string, name: string, currentPerson: number): Value;
  /** Its JSON Schema. */
  schema: { type: "integer"; minimum: number; maximum: number } | {
    type: "string";
    pattern: string;
  };
  example: string | number;
  description: string;
  /** The refusals that say that it names nothing. */
  absentIf: readonly ErrorKind[];
}

const LONGEST_SEGMENT = 4096;

/** A path segment as text, or `undefined` if it is too long or its escapes are not UTF-8. */
export function decodeSegment(segment: string): string | undefined {
  if (segment.length > LONGEST_SEGMENT) return undefined;
  try {
    return segment.includes("%") ? toNfc(decodeURIComponent(segment)) : segment;
  } catch {
    return undefined;
  }
}

/** A whole number from 0 to `max`. */
function numberParam(
  max: number,
  example: number,
  description: string,
  ...absentIf: ErrorKind[]
): Param<number> {
  return {
    pattern: "\\d+",
    parse(segment, name) {
      const number = Number(segment);
      if (number <= max) return number;
      throw new ValueError(name, `must be a whole number from 0 to ${max}`);
    },
    schema: { type: "integer", minimum: 0, maximum: max },
    example,
    description,
    absentIf,
  };
}

/** Any Latin-1 text. */
export function textParam(example: string, description: string): Param<string> {
  return {
    pattern: "[^/]+",
    parse(segment, name) {
      const text = decodeSegment(segment);
      if (text !== undefined && isLatin1(text)) return text;
      throw new ValueError(
        name,
        `must have only Latin-1 characters, and at most ${LONGEST_SEGMENT}`,
      );
    },
    schema: { type: "string", pattern: "^([^/]+)$" },
    example,
    description,
    absentIf: [],
  };
}

const NO_CONFERENCE: ErrorKind[] = ["undefined-conference", "conference-zero"];
const NO_TEXT: ErrorKind[] = ["no-such-text", "text-zero"];

const person = numberParam(wire.persNo.max, 6, "", "undefined-person", ...NO_CONFERENCE);

export const pers_no: Param<number> = {
  ...person,
  pattern: "\\d+|current",
  parse: (segment, name, current) =>
    segment === "current" ? current : person.parse(segment, name, 0),
  schema: { type: "string", pattern: "^(\\d+|current)$" },
  example: "6",
  description: "A person's number, or `current`.",
};

export const conf_no: Param<number> = numberParam(
  wire.confNo.max,
  3,
  "A conference's number.",
  ...NO_CONFERENCE,
);
export const text_no: Param<number> = numberParam(
  wire.textNo.max,
  1,
  "A text's number.",
  ...NO_TEXT,
);
export const comment_no: Param<number> = numberParam(
  wire.textNo.max,
  2,
  "The number of the comment or footnote.",
  ...NO_TEXT,
);
export const local_no: Param<number> = numberParam(
  wire.localNo.max,
  1,
  "A text's number in the conference.",
);
export const aux_no: Param<number> = numberParam(int32.max, 3, "An aux-item's number.");
export const session_no: Param<number> = numberParam(
  wire.sessionNo.max,
  0,
  "A session's number. 0 is this one.",
  "undefined-session",
);
export const invitation_id: Param<number> = numberParam(int32.max, 1, "An invitation's `id`.");
