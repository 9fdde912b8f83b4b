import type { ErrorBody, ErrorName, Refusal } from "./generated/types.ts";

/** The refusals whose names do not speak for themselves. */
const SENTENCES: Partial<Record<Refusal, string>> = {
  InvalidPassword: "The password is wrong.",
  LoginFirst: "You are not logged in.",
  LoginDisallowed: "The server takes no logins just now.",
  UndefinedPerson: "There is no such person.",
  UndefinedConference: "There is no such conference, or it is secret.",
  NoSuchText: "The text is deleted, or you may not read it.",
  AccessDenied: "You do not have access to that conference.",
  PermissionDenied: "You are not allowed to do that.",
  StringTooLong: "That is longer than the server allows.",
  NotMember: "That takes a membership in the conference.",
  MarkLimit: "The server allows no more marks.",
  MessageNotSent: "Nobody who could get the message is logged in.",
};

function sentenceFor(body: ErrorBody): string {
  if (body.error_type !== "protocol-a") return body.error_msg;
  const words = body.error_msg.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return SENTENCES[body.error_msg as Refusal] ?? `The server refused:${words}.`;
}

/** What is known of a failure. */
export interface FailureFacts {
  status?: number;
  body?: ErrorBody;
  retryAfter?: number;
  cause?: unknown;
}

/** Any failed request. The message is a sentence that a user can be shown. */
export class HttpkomError extends Error {
  override name: string = "HttpkomError";
  /** The HTTP status, or 0 if no reply came. */
  readonly status: number;
  /** The gateway's own account. */
  readonly body: ErrorBody | undefined;
  /** The LysKOM server's reason, if it was the server that refused. */
  readonly refusal: Refusal | undefined;
  /** The gateway's reason, if the error is its own. Decide by this, and never by the message. */
  readonly errorName: ErrorName | undefined;
  /** Seconds, from `Retry-After`. */
  readonly retryAfter: number | undefined;
  /** True if this was a write, and it is not known whether it was carried out. */
  mayHaveHappened: boolean = false;

  constructor(message: string, { status = 0, body, retryAfter, cause }: FailureFacts = {}) {
    super(message, { cause });
    this.status = status;
    this.body = body;
    this.refusal = body?.error_type === "protocol-a" ? body.error_msg as Refusal : undefined;
    this.errorName = body?.error_type === "httpkom" ? body.error_name : undefined;
    this.retryAfter = retryAfter;
  }
}

/** The request was understood and turned down. Sending it again will not help. */
export class RefusedError extends HttpkomError {
  override name: string = "RefusedError";
}

/** 401: nobody is logged in, or a login was refused. The session lives. */
export class LoginError extends HttpkomError {
  override name: string = "LoginError";
}

/** 403: the session is gone for good. Connect again. */
export class SessionEndedError extends HttpkomError {
  override name: string = "SessionEndedError";

  constructor(reason: string = "The session has ended.") {
    super(reason, { status: 403 });
  }
}

/** A limit was reached, or there is no room. Nothing was done, and `retryAfter` says how long to wait. */
export class BusyError extends HttpkomError {
  override name: string = "BusyError";
}

/** The network, a proxy, the gateway or the LysKOM server failed. */
export class UnavailableError extends HttpkomError {
  override name: string = "UnavailableError";
}

/** The gateway's errors that say that something is out of order, and that nothing was done. */
const NOTHING_DONE: (ErrorName | undefined)[] = [
  "body-too-slow",
  "gateway-stopping",
  "key-not-stored",
  "server-cannot-store",
  "server-timeout",
  "server-unreachable",
];

/** Whether a write that failed in this way may have been carried out. */
export function leavesDoubt(error: HttpkomError): boolean {
  return error instanceof UnavailableError && !NOTHING_DONE.includes(error.errorName);
}

function errorBodyIn(text: string): ErrorBody | undefined {
  try {
    const body = JSON.parse(text);
    return typeof body.error_msg === "string" ? body : undefined;
  } catch {
    return undefined;
  }
}

/** `Retry-After` is seconds, or from some proxies a date. */
export function secondsIn(header: string | null): number | undefined {
  const seconds = /^\d+$/.test(header ?? "")
    ? Number(header)
    : Math.max((Date.parse(header ?? "") - Date.now()) / 1000, 0);
  return Number.isNaN(seconds) ? undefined : seconds;
}

/** The error that a reply stands for. It may be a proxy's reply, and not the gateway's. */
export function errorFor({ status, headers }: Response, text: string): HttpkomError {
  if (status === 403 && text === "") return new SessionEndedError();
  const body = errorBodyIn(text);
  const failure = { status, body, retryAfter: secondsIn(headers.get("retry-after")) };
  const message = body
    ? sentenceFor(body)
    : `The gateway cannot be reached: its address answers with HTTP ${status}.`;
  const unavailable = new UnavailableError(message, failure);
  if (!leavesDoubt(unavailable)) return unavailable;
  if (status === 401 && body) return new LoginError(message, failure);
  if (status === 429 || status === 503 && failure.retryAfter !== undefined) {
    return new BusyError(message, failure);
  }
  return status >= 500 || status === 408 ? unavailable : new RefusedError(message, failure);
}
