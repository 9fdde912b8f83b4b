// The one place where errors become statuses.

import { type ErrorBody, type ErrorName, ERRORS, GatewayError } from "../api/errors.ts";
import { ConnectionError, ServerBusyError, TimeoutError } from "../client/errors.ts";
import { LoginChangedError, PartlyDoneError } from "../kom/errors.ts";
import { type ErrorKind, KomError, OversizeError, ValueError } from "../protocol/errors.ts";
import { UncertainWriteError } from "../sessions/errors.ts";
import { OverBudgetError, type Shortage } from "../util/budget.ts";

/** How an error is answered. */
export interface Failure {
  status: number;
  body: ErrorBody;
  headers: Record<string, string>;
}

/** Gives a refusal a status other than 400, where the route knows better. */
export type RefusalStatus = (error: KomError) => number | undefined;

type ErrorType = abstract new (...args: never[]) => Error;

const RETRY_LATER = { "retry-after": "10" };

/** The names of errors that are no `GatewayError`. The first type that fits holds. */
const NAMES: [ErrorType, ErrorName][] = [
  [LoginChangedError, "login-changed"],
  [ServerBusyError, "server-full"],
  [ConnectionError, "server-unreachable"],
  [TimeoutError, "server-timeout"],
];

/** The refusals that no route can give another status: all but the first are the server's own faults. */
const REFUSAL_STATUSES: Partial<Record<ErrorKind, number>> = {
  "login-first": 401,
  "ldb-error": 502,
  "server-is-crazy": 502,
  "internal-error": 502,
  "out-of-memory": 503,
  "temporary-failure": 503,
};

const SHORTAGES: Record<Shortage, [name: ErrorName, retryAfter: number, message: string]> = {
  share: ["rate-limited", 2, "This client's requests hold all of its share of memory"],
  whole: ["gateway-full", 2, "The gateway has no memory to spare"],
  never: ["gateway-full", 10, "The request needs more memory than one client may have"],
};

function refused(error: KomError, refusalStatus?: RefusalStatus, not_undone?: string[]): Failure {
  const status = REFUSAL_STATUSES[error.kind] ?? refusalStatus?.(error) ?? 400;
  const body = {
    error_type: "protocol-a",
    error_code: error.code,
    error_status: String(error.status),
    error_msg: error.message,
    ...not_undone && { not_undone },
  } as const;
  return { status, body, headers: status === 503 ? RETRY_LATER : {} };
}

/** The Protocol A client knows nothing of flags, so the one behind a limit is named here. */
function messageOf(error: Error): string {
  const flag = error instanceof TimeoutError
    ? "request-timeout"
    : error.cause instanceof OversizeError
    ? "max-reply-size"
    : undefined;
  return flag ? error.message.replace(/\.$/, ` (--${flag}).`) : error.message;
}

/** An error of no known type is a bug. */
function named(error: unknown): GatewayError {
  if (error instanceof GatewayError) return error;
  if (error instanceof ValueError) return new GatewayError(error.errorName, error.message);
  if (error instanceof UncertainWriteError) {
    const status = error.cause instanceof TimeoutError ? 504 : 502;
    const message = `${messageOf(error.cause)} ${error.message}`;
    return new GatewayError("write-uncertain", message, { status });
  }
  if (error instanceof OverBudgetError) {
    const [name, retryAfter, message] = SHORTAGES[error.shortage];
    return new GatewayError(name, `${message} (--memory-budget).`, { retryAfter });
  }
  const [, name] = NAMES.find(([type]) => error instanceof type) ?? [];
  return name
    ? new GatewayError(name, messageOf(error as Error))
    : new GatewayError("internal-error", "Internal error. The gateway's log has the details.");
}

export function toFailure(error: unknown, refusalStatus?: RefusalStatus): Failure {
  if (error instanceof LoginChangedError && !error.loggedIn) error = KomError.of("login-first", 0);
  if (error instanceof KomError) return refused(error, refusalStatus);
  if (error instanceof PartlyDoneError) {
    return refused(error.refusal, refusalStatus, error.notUndone);
  }
  const { errorName: error_name, message: error_msg, details } = named(error);
  const [usualStatus, , usualWait] = ERRORS[error_name];
  const { status = usualStatus, retryAfter = usualWait, headers, textNo: text_no } = details;
  return {
    status,
    body: { error_type: "httpkom", error_name, error_msg, text_no },
    headers: { ...headers, ...retryAfter && { "retry-after": String(retryAfter) } },
  };
}
