import type * as z from "zod";
import { InputError } from "./errors.ts";

function fieldName(path: PropertyKey[]): string {
  return path.map((step, index) =>
    typeof step === "number" ? `[${step}]` : `${index ? "." : ""}${String(step)}`
  ).join("");
}

/** Wording for the issues that a schema has no words of its own for. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return `must be ${/^[aeiou]/.test(issue.expected) ? "an" : "a"} ${issue.expected}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}`;
  }
}

/** Checks input against a schema. The 400 names the first bad field, and never repeats its value. */
export function validate<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input, { error: explain });
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  if (path.length === 0) throw new InputError(`The body ${message}.`);
  const given = path.reduce(
    (value, step) => (value as Record<PropertyKey, unknown>)?.[step],
    input,
  );
  const field = fieldName(path);
  throw new InputError(
    given === undefined ? `Missing "${field}".` : `Invalid "${field}": ${message}.`,
  );
}
