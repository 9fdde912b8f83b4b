// The kinds of value that requests hold. Each takes the forms that real clients send.

import * as z from "zod";
import { truth } from "../util/truth.ts";
import { isLatin1, plainPunctuation, whyNotLatin1 } from "../util/latin1.ts";
import { toNfc } from "../util/normalize.ts";
import * as wire from "../protocol/types.ts";

/** A whole number, which may come as a string of digits. */
export function integer(min: number, max: number, example: number = min): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.preprocess(
    (value) => typeof value === "string" && /^\s*\d+\s*$/.test(value) ? Number(value) : value,
    z.int({ error }).min(min, error).max(max, error).meta({ examples: [example] }),
  );
}

export const confNo: z.ZodType<number> = integer(0, wire.confNo.max, 3);
export const persNo: z.ZodType<number> = integer(0, wire.persNo.max, 6);
export const textNo: z.ZodType<number> = integer(0, wire.textNo.max, 1);

export const boolean: z.ZodType<boolean> = truth("must be true or false");

/** Some of a bit string's flags. Replies give them as 1 and 0, and they can be sent back so. */
export function flags<Name extends string>(
  ...names: Name[]
): z.ZodType<Partial<Record<Name, 0 | 1>>> {
  const bit = z.preprocess((value) => {
    const parsed = boolean.safeParse(value);
    return parsed.success ? Number(parsed.data) : value;
  }, z.literal([0, 1], { error: "must be 0, 1, true or false" }));
  const schema: z.ZodType = z.object(
    Object.fromEntries(names.map((name) => [name, bit.optional()])),
  );
  return schema as z.ZodType<Partial<Record<Name, 0 | 1>>>;
}

/** Far more than a server takes in a name or a message, unless it has been told to. */
const LONGEST_LINE = 16_384;

/** A text's content is bounded by the size of the body that it comes in, long before this. */
export const LONGEST_TEXT = 2 ** 28;

function bounded(base: z.ZodString, max: number): z.ZodString {
  return base.max(max, { error: `must have at most ${max} characters`, abort: true });
}

/** Any text that UTF-8 can hold. */
export function unicode(example: string, max: number = LONGEST_LINE): z.ZodString {
  return bounded(z.string(), max).refine(
    (text) => text.isWellFormed(),
    "has half of a surrogate pair",
  )
    .meta({ examples: [example] });
}

/** A list. Its length is checked before any of its items is. */
export function list<T>(item: z.ZodType<T>, max: number): z.ZodType<T[]> {
  return z.preprocess((value, context) => {
    if (!Array.isArray(value) || value.length <= max) return value;
    context.addIssue({ code: "custom", message: `must have at most ${max} items` });
    return z.NEVER;
  }, z.array(item).max(max));
}

/** A string. Digits may come as a number. */
function line(schema: z.ZodString, example: string): z.ZodType<string> {
  return z.preprocess(
    (value) => typeof value === "number" ? String(value) : value,
    schema.meta({ examples: [example] }),
  );
}

const COMPOSED = bounded(z.string(), LONGEST_LINE).overwrite(toNfc);
const FOLDED = COMPOSED.overwrite(plainPunctuation);

const params = { errorName: "not-latin1" };

function requireLatin1(text: string, context: z.RefinementCtx): void {
  const message = whyNotLatin1(text);
  if (message) context.addIssue({ code: "custom", message, params });
}

/** Latin-1 that is never folded and never shown in an error, such as a password. */
export function latin1(example: string): z.ZodType<string> {
  return line(
    COMPOSED.refine(isLatin1, { error: "must have only Latin-1 characters", params }),
    example,
  );
}

/** What a person types for the server to hold as Latin-1. Typographic punctuation is made plain. */
export function typedLatin1(example: string): z.ZodType<string> {
  return line(FOLDED.superRefine(requireLatin1), example);
}

/** A conference's or person's new name. */
export function newName(example: string): z.ZodType<string> {
  // The server does not split words at a no-break space, so nobody who types the name would find it.
  const spaced = FOLDED.overwrite((name) => name.replaceAll("\u00a0", " "));
  return line(spaced.trim().superRefine(requireLatin1), example);
}

/** A name to look for. It is folded as a new name is, but may hold what no name can. */
export function soughtName(example: string): z.ZodType<string> {
  return line(FOLDED, example);
}

/** A field that an empty string leaves out, as a form does. */
export function blankable<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  const isBlank = (value: unknown): boolean => typeof value === "string" && value.trim() === "";
  return z.preprocess((value) => isBlank(value) ? undefined : value, schema.optional()).optional();
}

/** The query parameter that chooses which aux-items a reply shows. */
export const aux = z.enum(["default", "all"]).default("default")
  .describe("`all` shows every aux-item, not only those that a reader usually wants.");

/** In place of a body's schema: the bytes, as they came. */
export const rawBody: z.ZodType<Uint8Array> = z.instanceof(Uint8Array);
