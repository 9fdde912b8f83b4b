// What HTTP itself can find wrong with a request. `failures.ts` gives each its status.

/** No route has this path. */
export class NoRouteError extends Error {
  override readonly name = "NoRouteError";
}

/** The path is known, but not with this method. */
export class MethodError extends Error {
  override readonly name = "MethodError";

  constructor(readonly allowed: string) {
    super(`This path takes only ${allowed}.`);
  }
}

/** A body or a WebSocket message is over the limit. */
export class TooLargeError extends Error {
  override readonly name = "TooLargeError";

  constructor(what: string, limit: number) {
    super(`The ${what} is over ${limit} bytes (--max-body-size).`);
  }
}

/** A body did not arrive in time. */
export class TooSlowError extends Error {
  override readonly name = "TooSlowError";

  constructor(seconds: number) {
    super(`The body took over ${seconds} s to arrive (--body-timeout).`);
  }
}

/** An ordinary request came to the WebSocket's path. */
export class NotAnUpgradeError extends Error {
  override readonly name = "NotAnUpgradeError";

  constructor() {
    super("This path takes only a WebSocket.");
  }
}

/** A range lies wholly past the end of the content. */
export class BadRangeError extends Error {
  override readonly name = "BadRangeError";

  constructor(readonly size: number) {
    super(`Invalid "Range": the content has ${size} bytes.`);
  }
}
