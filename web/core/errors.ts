// Every failure in the user's own words. The gateway's messages are for programmers.

import { HttpkomError, type Refusal } from "../sdk.ts";
import { t } from "./texts.ts";

/** A failure whose message is already in the user's language. */
export class PlainError extends Error {
  override readonly name = "PlainError";
}

export const isRefusal = (error: unknown, ...refusals: Refusal[]): boolean =>
  error instanceof HttpkomError && refusals.includes(error.refusal!);

/** For `catch`: gives `undefined` for these refusals, and throws anything else. */
export const ignoring = (...refusals: Refusal[]) => (error: unknown): undefined => {
  if (!isRefusal(error, ...refusals)) throw error;
};

/** Whether trying again later may help. */
export const isTemporary = (error: unknown): boolean =>
  error instanceof HttpkomError && ["UnavailableError", "BusyError"].includes(error.name);

/** A screen that is left aborts its requests, and the login screen tells of a lost session. */
export const needsNoNotice = (error: unknown): boolean =>
  error instanceof Error && ["AbortError", "SessionEndedError"].includes(error.name);

/** One or two sentences that say what went wrong. */
export function explain(error: unknown): string {
  if (error instanceof PlainError) return error.message;
  if (!(error instanceof HttpkomError)) return t.errors.unknown;
  const { refusal, status, body, name } = error;
  if (name === "BusyError") return t.errors.busy(Math.ceil(error.retryAfter ?? 10));
  if (name === "UnavailableError") {
    if (error.mayHaveHappened) return t.errors.uncertain;
    if (status === 500) return t.errors.unknown;
    return body ? t.errors.serverDown : t.errors.offline;
  }
  if (refusal) return (t.refusals as Record<string, string>)[refusal] ?? t.errors.refused;
  if (name === "SessionEndedError" || name === "LoginError") return t.refusals.LoginFirst;
  if (/Latin-1/.test(error.message)) return t.errors.notLatin1;
  if (status === 413 || /is over \d+ bytes/.test(error.message)) return t.refusals.StringTooLong;
  return status === 404 ? t.errors.notFound : t.errors.refused;
}
