// Every failure in the user's own words. The gateway's messages are for programmers.

import { type ErrorName, HttpkomError, isTemporary as mayPass, type Refusal } from "../sdk.ts";
import { t } from "./texts.ts";

/** A failure whose message is already in the user's language. */
export class PlainError extends Error {
  override readonly name = "PlainError";
}

/** Whether the LysKOM server refused, for one of these reasons. */
export const isRefusal = (error: unknown, ...refusals: Refusal[]): boolean =>
  error instanceof HttpkomError && refusals.includes(error.refusal!);

/** Whether it is one of these errors of the gateway's own. */
export const hasErrorName = (error: unknown, ...names: ErrorName[]): boolean =>
  error instanceof HttpkomError && names.includes(error.errorName!);

/** For `catch`: gives `undefined` for these refusals, and throws anything else. */
export const ignoring = (...refusals: Refusal[]) => (error: unknown): undefined => {
  if (!isRefusal(error, ...refusals)) throw error;
};

/** Whether trying again later may help. */
export const isTemporary = (error: unknown): boolean =>
  error instanceof HttpkomError && mayPass(error);

export const isServerDown = (error: unknown): boolean =>
  hasErrorName(error, "server-unreachable", "server-timeout");

/** A field of a failure's body, or `NaN` if it has none. */
export function detailOf(error: unknown, field: "text_no" | "error_status"): number {
  const body: Record<string, unknown> | undefined = (error as HttpkomError).body;
  return Number(body?.[field]);
}

/** A screen that is left aborts its requests, and the login screen tells of a lost session. */
export const needsNoNotice = (error: unknown): boolean =>
  error instanceof Error && ["AbortError", "SessionEndedError"].includes(error.name);

const SENTENCES: Partial<Record<ErrorName, string>> = {
  "server-unreachable": t.errors.serverDown,
  "server-timeout": t.errors.serverDown,
  "server-cannot-store": t.errors.cannotStoreText,
  "gateway-full": t.errors.full,
  "server-full": t.errors.full,
  "session-busy": t.errors.full,
  "not-latin1": t.errors.notLatin1,
  "too-long": t.refusals.StringTooLong,
  "body-too-large": t.refusals.StringTooLong,
  "not-found": t.errors.notFound,
  "no-route": t.errors.notFound,
  "internal-error": t.errors.unknown,
};

/** One or two sentences that say what went wrong. */
export function explain(error: unknown): string {
  if (error instanceof PlainError) return error.message;
  if (!(error instanceof HttpkomError)) return t.errors.unknown;
  const { refusal, errorName, name } = error;
  if (error.mayHaveHappened) return t.errors.uncertain;
  if (refusal) return (t.refusals as Record<string, string>)[refusal] ?? t.errors.refused;
  if (errorName && SENTENCES[errorName]) return SENTENCES[errorName];
  if (errorName === "rate-limited") return t.errors.busy(Math.ceil(error.retryAfter ?? 10));
  if (name === "SessionEndedError" || name === "LoginError") return t.refusals.LoginFirst;
  return isTemporary(error) ? t.errors.offline : t.errors.refused;
}
