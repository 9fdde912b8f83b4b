// The one place where errors become statuses.

import { type ErrorBody, InputError } from "../api/errors.ts";
import { ConnectionError, ServerBusyError, TimeoutError } from "../client/errors.ts";
import {
  ConflictError,
  LoginChangedError,
  NameError,
  NotFoundError,
  PartlyDoneError,
  StaleVersionError,
} from "../kom/errors.ts";
import { KeyNotStoredError, KeyReusedError } from "../posting/errors.ts";
import { type ErrorKind, KomError, OversizeError, ValueError } from "../protocol/errors.ts";
import {
  ClientLeftError,
  LimitError,
  NoSessionError,
  NotStartedError,
  ServerDownError,
  StoppingError,
  UncertainWriteError,
} from "../sessions/errors.ts";
import { DiskError } from "../storage/errors.ts";
import { OverBudgetError, type Shortage } from "../util/budget.ts";
import {
  BadRangeError,
  MethodError,
  NoRouteError,
  NotAnUpgradeError,
  TooLargeError,
  TooSlowError,
} from "./errors.ts";

/** How an error is answered. */
export interface Failure {
  status: number;
  /** Absent for 403, which clients know by its empty body. */
  body: ErrorBody | undefined;
  headers: Record<string, string>;
}

/** Gives a refusal a status other than 400, where the route knows better. */
export type RefusalStatus = (error: KomError) => number | undefined;

type ErrorType = abstract new (...args: never[]) => Error;

const RETRY_SOON = { "retry-after": "2" };
const RETRY_LATER = { "retry-after": "10" };

const STATUSES: [type: ErrorType, status: number, headers?: Record<string, string>][] = [
  [InputError, 400],
  [ValueError, 400],
  [NameError, 400],
  [NoSessionError, 403],
  [NoRouteError, 404],
  [NotFoundError, 404],
  [TooSlowError, 408, { connection: "close" }],
  [ConflictError, 409],
  [LoginChangedError, 409],
  [StaleVersionError, 412],
  [TooLargeError, 413],
  [NotAnUpgradeError, 426, { upgrade: "websocket" }],
  // Only the log and the metrics see this one. The number is nginx's.
  [ClientLeftError, 499],
  [NotStartedError, 503, RETRY_SOON],
  [ServerBusyError, 503, RETRY_LATER],
  [KeyNotStoredError, 503, RETRY_LATER],
  [ServerDownError, 503, RETRY_LATER],
  [StoppingError, 503, RETRY_LATER],
  [ConnectionError, 502],
  [TimeoutError, 504],
  [DiskError, 507],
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

const SHORTAGES: Record<Shortage, [status: number, message: string]> = {
  share: [429, "This client's requests hold all of its share of memory"],
  whole: [503, "The gateway has no memory to spare"],
  never: [503, "The request needs more memory than one client may have"],
};

function ours(status: number, error_msg: string, headers: Record<string, string> = {}): Failure {
  return {
    status,
    body: status === 403 ? undefined : { error_type: "httpkom", error_msg },
    headers,
  };
}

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

/** An error of no known type is a bug, and a 500. */
export function toFailure(error: unknown, refusalStatus?: RefusalStatus): Failure {
  if (error instanceof LoginChangedError && !error.loggedIn) error = KomError.of("login-first", 0);
  if (error instanceof KomError) return refused(error, refusalStatus);
  if (error instanceof PartlyDoneError) {
    return refused(error.refusal, refusalStatus, error.notUndone);
  }
  if (error instanceof KeyReusedError) {
    const { message: error_msg, textNo: text_no } = error;
    return { status: 422, body: { error_type: "httpkom", error_msg, text_no }, headers: {} };
  }
  if (error instanceof MethodError) return ours(405, error.message, { allow: error.allowed });
  if (error instanceof BadRangeError) {
    return ours(416, error.message, { "content-range": `bytes */${error.size}` });
  }
  if (error instanceof UncertainWriteError) {
    return ours(
      error.cause instanceof TimeoutError ? 504 : 502,
      `${messageOf(error.cause)} ${error.message}`,
    );
  }
  if (error instanceof LimitError) {
    const status = error.setting === "maxSessions" ? 503 : 429;
    return ours(status, error.message, { "retry-after": String(error.retryAfter) });
  }
  if (error instanceof OverBudgetError) {
    const [status, message] = SHORTAGES[error.shortage];
    return ours(
      status,
      `${message} (--memory-budget).`,
      error.shortage === "never" ? RETRY_LATER : RETRY_SOON,
    );
  }
  const [, status, headers] = STATUSES.find(([type]) => error instanceof type) ?? [];
  if (!status) return ours(500, "Internal error. The gateway's log has the details.");
  return ours(status, messageOf(error as Error), headers);
}
