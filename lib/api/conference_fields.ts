// What requests say of conferences.

import * as z from "zod";
import * as wire from "../protocol/types.ts";
import { NamePattern } from "./name_pattern.ts";
import { confNo, soughtName } from "./fields.ts";

const LONGEST_PATTERN = 256;

/** A number, or the `{conf_no, name}` that a reply gave. */
export const reference: z.ZodType<number> = z.preprocess(
  (value) => Object(value).conf_no ?? value,
  confNo,
);

export const namePattern: z.ZodType<NamePattern> = soughtName("^Pres.*members$")
  .transform((source, context) => {
    try {
      if (source.length <= LONGEST_PATTERN) return new NamePattern(source);
      context.addIssue(`must have at most ${LONGEST_PATTERN} characters`);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      context.addIssue(error.message);
    }
    return z.NEVER;
  });

/** The cursor that goes on after a conference. It holds only a number that the viewer can see. */
export function cursorAfter(conf_no: number): string {
  return `c${conf_no}`;
}

/** The number of the conference that a cursor goes on after. */
export const conferenceCursor: z.ZodType<number> = z.string().max(
  6,
  "must be the `next` of a list of conferences",
).meta({ examples: ["c4"] })
  .transform((text, context) => {
    const after = /^c\d{1,5}$/.test(text) ? Number(text.slice(1)) : Infinity;
    if (after > wire.confNo.max) context.addIssue("must be the `next` of a list of conferences");
    return after;
  });
