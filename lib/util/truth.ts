import * as z from "zod";

const TRUTHS = new Map([["true", true], ["1", true], ["false", false], ["0", false]]);

/** True or false, also as a word or as 1 or 0. */
export function truth(error: string): z.ZodType<boolean> {
  return z.preprocess(
    (value) =>
      typeof value === "object" ? value : TRUTHS.get(String(value).trim().toLowerCase()) ?? value,
    z.boolean({ error }),
  );
}
