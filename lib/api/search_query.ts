import * as z from "zod";
import { int8 } from "../protocol/codecs.ts";
import * as wire from "../protocol/types.ts";
import type { ErrorName } from "./errors.ts";
import { aux, blankable, boolean, confNo, integer, persNo } from "./fields.ts";
import { parseQuery, type Phrase, SHORTEST_SUFFIX } from "./search_words.ts";

const MAX_TERMS = 16;
const SHORTEST_PREFIX = 3;
const MAX_TEXT_NOS = 100;
const LONGEST_PARAMETER = 2000;

/** Pasted text can have stars that are no wildcards: in a link, or around a stressed word. */
const HAS_OWN_STARS = /:\/\/|(?<![\p{L}\p{N}])\*[\p{L}\p{N}][^]*\*/u;

/** A parameter that `read` makes a value of, or complains of. Left blank, it is left out. */
function parsed<T>(
  example: string,
  read: (given: string, complain: (message: string, errorName?: ErrorName) => never) => T,
): z.ZodType<T | undefined> {
  const error = `must have at most ${LONGEST_PARAMETER} characters`;
  return blankable(
    z.string().max(LONGEST_PARAMETER, error).meta({ examples: [example] })
      .transform((given, context) =>
        read(given.trim(), (message, errorName) => {
          context.addIssue({ code: "custom", message, params: { errorName } });
          return z.NEVER;
        })
      ),
  );
}

const phrases = parsed("fika", (given, complain): Phrase[] => {
  const { phrases: found, termCount } = parseQuery(given);
  if (termCount === 0) return complain("must have a letter or a digit", "no-words");
  if (termCount > MAX_TERMS) {
    return complain(`must have at most ${MAX_TERMS} words`, "too-many-words");
  }
  for (const word of found.flat()) {
    const shortest = word.isPrefix ? SHORTEST_PREFIX : word.isSuffix ? SHORTEST_SUFFIX : 0;
    if ([...word.word.replace(/(?<=\p{sc=Latin})\p{M}+/gu, "")].length >= shortest) continue;
    if (!HAS_OWN_STARS.test(given)) {
      return complain(
        `must have at least ${shortest} letters ${word.isPrefix ? "before" : "after"} a *`,
        word.isPrefix ? "short-beginning" : "short-ending",
      );
    }
    word.isPrefix = word.isSuffix = false;
  }
  return found;
});

// A "+" that was not escaped arrives as a space.
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:[.,]\d{1,9})?)?(?:Z|([-+ ])(\d\d)(?::?(\d\d))?)?)?$/i;

/** In milliseconds. A date alone stands for `timeOfDay` on that day. */
function moment(example: string, timeOfDay: string): z.ZodType<number | undefined> {
  return parsed(example, (given, complain) => {
    const [, date, clock = timeOfDay, seconds = "", sign, hours = "00", minutes = "00"] =
      MOMENT.exec(given) ?? [];
    const zone = `${sign === "-" ? "-" : "+"}${hours}:${minutes}`;
    const time = Date.parse(`${date}T${clock}${seconds.replace(",", ".")}${zone}`);
    // Date.parse takes 30 February for a day in March.
    return Number.isNaN(time) || !new Date(date).toISOString().startsWith(date)
      ? complain("must be an ISO 8601 date or time, such as 2026-01-31 or 2026-01-31T12:00:00Z")
      : time;
  });
}

const marked = parsed("true", (given, complain): number | boolean =>
  // A digit is a type, though other parameters take 1 for true.
  (/^\d+$/.test(given) ? integer(0, int8.max) : boolean).safeParse(given).data ??
    complain(`must be true, false or a mark type from 0 to ${int8.max}`));

const textNos = parsed("1,2,3", (given, complain): number[] => {
  const items = given.split(/[\s,]+/).filter(Boolean);
  if (items.length > MAX_TEXT_NOS) return complain(`must have at most ${MAX_TEXT_NOS} numbers`);
  const isTextNo = (item: string): boolean => /^\d+$/.test(item) && +item <= wire.textNo.max;
  return items.length > 0 && items.every(isTextNo)
    ? items.map(Number)
    : complain("must be text numbers with commas between them");
});

/** The parameters of a search. */
export const SearchQuery = z.object({
  q: phrases.describe(
    "Words that must all be in the subject, the body, a mail's sender or a file's name. " +
      "Accents and inflections may differ, except in quotes. " +
      '`"two words"` and `e-post` are phrases, `kaff*` is a beginning, and `*bullar` an ending.',
  ),
  subject: phrases.describe("The same, in the subject alone."),
  conf_no: confNo.optional().describe("A recipient."),
  author: persNo.optional().describe("The author's number."),
  since: moment("2000-01-31", "00:00").describe("An ISO 8601 date or time. UTC unless it says."),
  until: moment("2099-12-31", "23:59:59").describe("The same. A date includes all of that day."),
  roots: boolean.default(false).describe("Only texts that comment on nothing."),
  marked: marked.describe("`true` or a mark type: only marked texts, each with its `mark`."),
  text_nos: textNos.describe(`Only these texts; at most ${MAX_TEXT_NOS}.`),
  order: z.enum(["newest", "oldest"]).default("newest").describe("By text number."),
  limit: integer(1, 200).default(20),
  bodies: boolean.default(false).describe("Fill in `body`."),
  cursor: blankable(z.string().max(200, "must be the `next` of this search")).describe(
    "The `next` of the page before.",
  ),
  aux,
});

export type SearchQuery = z.infer<typeof SearchQuery>;
