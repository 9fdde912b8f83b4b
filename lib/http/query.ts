import type * as z from "zod";
import { validate } from "../api/validate.ts";

/** Checks a query string. Unknown parameters are ignored. */
export function parseQuery<T>(schema: z.ZodType<T>, search: string): T {
  const given = new URLSearchParams(search);
  const input: Record<string, string> = {};
  for (const [name, field] of Object.entries((schema as unknown as z.ZodObject).shape)) {
    const value = given.get(name);
    // A form sends "first=" for a field that was left empty.
    if (value || value === "" && field.safeParse("").success) input[name] = value;
  }
  return validate(schema, input);
}
