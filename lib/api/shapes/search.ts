import * as z from "zod";
import { count, words } from "./common.ts";
import { Text } from "./texts.ts";

export const FoundText = Text.extend({
  snippet: words("…I bring buns.").optional().describe("With `q`: plain text around a match."),
  matches: z.array(words("buns")).optional()
    .describe(
      "With `q` or `subject`: what was found in the subject and the snippet, as it is written.",
    ),
  mark: count(100).optional().describe("With `marked`: the mark's type."),
}).meta({ id: "FoundText" });

export const FoundPage = z.object({
  texts: z.array(FoundText),
  next: words("3q2-7wEjRWeJq83vASNFZ4mrze8BI0VniavN7wEjRWc").nullable()
    .describe("The next page's `cursor`. Null at the end, and only then."),
}).meta({ id: "FoundPage" });

export type FoundText = z.infer<typeof FoundText>;
export type FoundPage = z.infer<typeof FoundPage>;
