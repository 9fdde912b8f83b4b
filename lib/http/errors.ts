import * as z from "zod";
import { ConnectionError, ServerBusyError, TimeoutError } from "../client/errors.ts";
import { ConflictError, LoginChangedError, NameError, NotFoundError } from "../kom/errors.ts";
import { words } from "../kom/shapes.ts";
import { type ErrorKind, KomError, ValueError } from "../protocol/errors.ts";
import { KeyReusedError, LimitError, StoppingError } from "../sessions/errors.ts";

/** The body of every error but 403. */
export const ErrorBody = z.union([
  z.object({
    error_type: z.literal("protocol-a"),
    error_code: z.int().meta({ examples: [14] }),
    error_status: words("5"),
    error_msg: words("NoSuchText"),
  }),
  z.object({ error_type: z.literal("httpkom"), error_msg: words('Missing "passwd".') }),
]).meta({ id: "Error" });

export type ErrorBody = z.infer<typeof ErrorBody>;

/** A request that HTTP itself has a status for. */
export class HttpError extends Error {
  override readonly name = "HttpError";

  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

/** How an error is answered. */
export interface Failure {
  status: number;
  /** Absent for 403, which clients know by its empty body. */
  body: ErrorBody | undefined;
  headers: Record<string, string>;
}

/** Gives a refusal a status other than 400, where the route knows better. */
export type RefusalStatus = (error: KomError) => number | undefined;

const STATUSES: [type: abstract new (...args: never[]) => Error, status: number][] = [
  [ValueError, 400],
  [NameError, 400],
  [NotFoundError, 404],
  [ConflictError, 409],
  [LoginChangedError, 409],
  [KeyReusedError, 422],
  [ServerBusyError, 503],
  [StoppingError, 503],
  [ConnectionError, 502],
  [TimeoutError, 504],
];

function ours(status: number, error_msg: string, headers: Record<string, string> = {}): Failure {
  return {
    status,
    body: status === 403 ? undefined : { error_type: "httpkom", error_msg },
    headers,
  };
}

function refusal(status: number, { code, status: detail, message }: KomError): Failure {
  const body = {
    error_type: "protocol-a",
    error_code: code,
    error_status: String(detail),
    error_msg: message,
  } as const;
  return { status, body, headers: {} };
}

/** The one place where errors become replies. An error of no known type is a bug, and a 500. */
export function toFailure(error: unknown, refusalStatus?: RefusalStatus): Failure {
  if (error instanceof LoginChangedError && !error.loggedIn) error = KomError.of("login-first", 0);
  if (error instanceof KomError) {
    return refusal(error.kind === "login-first" ? 401 : refusalStatus?.(error) ?? 400, error);
  }
  if (error instanceof HttpError) return ours(error.status, error.message, error.headers);
  if (error instanceof LimitError) {
    const status = error.setting === "maxSessions" ? 503 : 429;
    return ours(status, error.message, { "retry-after": String(error.retryAfter) });
  }
  const [, status] = STATUSES.find(([type]) => error instanceof type) ?? [];
  if (!status) return ours(500, "Internal error. The gateway's log has the details.");
  return ours(status, (error as Error).message, status === 503 ? { "retry-after": "10" } : {});
}

/** The refusals that say of each path parameter that it names nothing. */
const ABSENCES: Record<string, ErrorKind[]> = {
  text_no: ["no-such-text", "text-zero"],
  comment_no: ["no-such-text", "text-zero"],
  conf_no: ["undefined-conference", "conference-zero"],
  pers_no: ["undefined-person", "undefined-conference", "conference-zero"],
  session_no: ["undefined-session"],
};

/** Whether a refusal is about something in the path, and not something in the body. */
export function isAboutPath(error: KomError, params: Record<string, unknown>): boolean {
  return Object.entries(params)
    .some(([name, value]) => value === error.status && ABSENCES[name]?.includes(error.kind));
}
