// Decides what follows when a request's work fails: another attempt, or which error.

import { ConnectionError, TimeoutError } from "../client/errors.ts";
import { LoginChangedError } from "../kom/errors.ts";
import { OverBudgetError } from "../util/budget.ts";
import { NoSessionError, StoppingError, UncertainWriteError } from "./errors.ts";
import type { Effect } from "./queue.ts";

/** A session is open, or has ended: on purpose, by a fault, or until the gateway is back. */
export type SessionState = "open" | "dismissed" | "lost" | "suspended";

/** All that the decision depends on. */
export interface FailedAttempt {
  error: unknown;
  effect: Effect;
  needsLogin: boolean;
  /** Later requests count on this one's calls going out first, as on a WebSocket. */
  keepsOrder: boolean;
  /** A call that changes something has gone out. */
  hasWritten: boolean;
  /** A login, logout or disconnect stopped waiting for this request, and went first. */
  wasOvertaken: boolean;
  hasWaitedForMemory: boolean;
  session: SessionState;
  linkIsClosed: boolean;
  /** Who is logged in now, compared with when the attempt began. */
  person: "same" | "other" | "nobody";
}

/** The error that the client is given, unless the work runs again. The first rule that fits holds. */
export function errorToReport(facts: FailedAttempt): unknown {
  const { error, session, wasOvertaken, person } = facts;
  const gotNoAnswer = error instanceof ConnectionError || error instanceof TimeoutError;
  if (gotNoAnswer && session === "dismissed") return new NoSessionError();
  if (facts.hasWritten) {
    // On a WebSocket, a new password or a new person takes its turn as a login does.
    const mayLast = facts.effect === "write" || facts.keepsOrder ||
      facts.effect === "login" && error instanceof TimeoutError;
    return gotNoAnswer && mayLast ? new UncertainWriteError(error) : error;
  }
  if (gotNoAnswer && session === "suspended") return new StoppingError();
  // Even a refusal would tell the new login what the old one could see.
  if (wasOvertaken && session === "dismissed") return new NoSessionError();
  if (wasOvertaken && person !== "same") return new LoginChangedError(person === "other");
  const ranOutOfTime = error instanceof TimeoutError && facts.hasWaitedForMemory;
  return ranOutOfTime ? new OverBudgetError("whole") : error;
}

/** Whether the work is run again from the start. */
export function runsAgain(facts: FailedAttempt): boolean {
  const { error, needsLogin, wasOvertaken } = facts;
  if (facts.hasWritten || facts.keepsOrder || errorToReport(facts) !== error) return false;
  // An error with a cause is a malformed or oversized reply, which would end the next link too.
  const lostItsLink = error instanceof ConnectionError && !error.cause && facts.linkIsClosed &&
    facts.session === "open";
  const wasLoggedOutByServer = error instanceof LoginChangedError && !needsLogin && !wasOvertaken;
  const lackedMemory = error instanceof OverBudgetError && error.shortage !== "never";
  return lostItsLink || wasLoggedOutByServer || lackedMemory;
}
