import * as z from "zod";
import { type ErrorName, GatewayError, InputError } from "./errors.ts";

/** Wording for the issues that a schema has no words of its own for. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return `must be ${/^[aeiou]/.test(issue.expected) ? "an" : "a"} ${issue.expected}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}`;
  }
}

function nameOf(issue: z.core.$ZodIssue): ErrorName {
  if (issue.code === "too_big" && issue.origin === "string") return "too-long";
  return issue.code === "custom" && issue.params?.errorName || "bad-input";
}

/**
 * Checks input against a schema. The 400 names the first bad field, and never repeats its value.
 * A refinement can give it a name, in `params.errorName`.
 */
export function validate<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input, { error: explain });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const { path, message } = issue;
  if (path.length === 0) throw new InputError(`The body ${message}.`);
  const given = path.reduce(
    (value, step) => (value as Record<PropertyKey, unknown>)?.[step],
    input,
  );
  const field = z.core.toDotPath(path);
  throw new GatewayError(
    nameOf(issue),
    given === undefined ? `Missing "${field}".` : `Invalid "${field}": ${message}.`,
  );
}
