import * as z from "zod";
import { words } from "./shapes/common.ts";

/** The body of every error but 403. */
export const ErrorBody = z.union([
  z.object({
    error_type: z.literal("protocol-a"),
    error_code: z.int().meta({ examples: [14] }),
    error_status: words("5"),
    error_msg: words("NoSuchText"),
    not_undone: z.array(words("presentation")).optional()
      .describe("The fields of a refused change that were changed all the same."),
  }),
  z.object({
    error_type: z.literal("httpkom"),
    error_msg: words('Missing "passwd".'),
    text_no: z.int().optional().describe(
      "In a 422, the text that the `Idempotency-Key` stands for.",
    ),
  }),
]).meta({ id: "Error" });

export type ErrorBody = z.infer<typeof ErrorBody>;

/** A request is not of the form that its route takes. The message says how. */
export class InputError extends Error {
  override readonly name = "InputError";
}
