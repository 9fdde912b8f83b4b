const ERROR_KINDS = {
  0: "no-error",
  2: "not-implemented",
  3: "obsolete-call",
  4: "invalid-password",
  5: "string-too-long",
  6: "login-first",
  7: "login-disallowed",
  8: "conference-zero",
  9: "undefined-conference",
  10: "undefined-person",
  11: "access-denied",
  12: "permission-denied",
  13: "not-member",
  14: "no-such-text",
  15: "text-zero",
  16: "no-such-local-text",
  17: "local-text-zero",
  18: "bad-name",
  19: "index-out-of-range",
  20: "conference-exists",
  21: "person-exists",
  22: "secret-public",
  23: "letterbox",
  24: "ldb-error",
  25: "illegal-misc",
  26: "illegal-info-type",
  27: "already-recipient",
  28: "already-comment",
  29: "already-footnote",
  30: "not-recipient",
  31: "not-comment",
  32: "not-footnote",
  33: "recipient-limit",
  34: "comment-limit",
  35: "footnote-limit",
  36: "mark-limit",
  37: "not-author",
  38: "no-connect",
  39: "out-of-memory",
  40: "server-is-crazy",
  41: "client-is-crazy",
  42: "undefined-session",
  43: "regexp-error",
  44: "not-marked",
  45: "temporary-failure",
  46: "long-array",
  47: "anonymous-rejected",
  48: "illegal-aux-item",
  49: "aux-item-permission",
  50: "unknown-async",
  51: "internal-error",
  52: "feature-disabled",
  53: "message-not-sent",
  54: "invalid-membership-type",
  55: "invalid-range",
  56: "invalid-range-list",
  57: "undefined-measurement",
  58: "priority-denied",
  59: "weight-denied",
  60: "weight-zero",
  61: "bad-bool",
} as const;

/** An error's name in the specification. */
export type ErrorKind = typeof ERROR_KINDS[keyof typeof ERROR_KINDS] | "unknown-error";

/** The server refused a call. The message is the error's name in CamelCase. */
export class KomError extends Error {
  override readonly name = "KomError";
  readonly kind: ErrorKind;

  constructor(readonly code: number, readonly status: number) {
    const kind: ErrorKind = ERROR_KINDS[code as keyof typeof ERROR_KINDS] ?? "unknown-error";
    super(kind.replace(/(?:^|-)(.)/g, (_match, letter: string) => letter.toUpperCase()));
    this.kind = kind;
  }

  /** The error that the server would give, for when we know it without asking. */
  static of(kind: ErrorKind, status: number): KomError {
    const [code] = Object.entries(ERROR_KINDS).find(([, name]) => name === kind)!;
    return new KomError(Number(code), status);
  }
}

/** Whether the server refused a call for one of these reasons. */
export function isRefusal(error: unknown, ...kinds: ErrorKind[]): error is KomError {
  return error instanceof KomError && kinds.includes(error.kind);
}

/** A rejection handler that turns these refusals into `null`, and throws everything else. */
export function nullIf(...kinds: ErrorKind[]): (error: unknown) => null {
  return (error) => {
    if (isRefusal(error, ...kinds)) return null;
    throw error;
  };
}

/** A rejection handler for a step whose refusal must not stop the others. */
export function ignoreRefusal(error: unknown): void {
  if (!(error instanceof KomError)) throw error;
}

/** The server's refusal of a call, if any. A lost login is thrown, as every other error is. */
export function refusalOf(call: Promise<unknown>): Promise<KomError | undefined> {
  return call.then(() => undefined, (error) => {
    if (error instanceof KomError && error.kind !== "login-first") return error;
    throw error;
  });
}

/** A value cannot be sent. The message names the field and never repeats the value. */
export class ValueError extends Error {
  override readonly name = "ValueError";

  constructor(
    readonly field: string,
    reason: string,
    readonly errorName: "bad-input" | "not-latin1" | "too-long" = "bad-input",
  ) {
    super(`Invalid "${field}": ${reason}.`);
  }
}

/** Bytes that are not Protocol A. */
export class MalformedError extends Error {
  override readonly name: string = "MalformedError";
}

/** A message from the server is larger than the reader takes. */
export class OversizeError extends MalformedError {
  override readonly name: string = "OversizeError";

  constructor(limit: number) {
    super(`a reply is over ${limit} bytes`);
  }
}
