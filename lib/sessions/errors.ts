import { GatewayError } from "../api/errors.ts";
import { flagOf, type SettingName } from "../config/settings.ts";

/** A limit has been reached. The message names its flag, if it has one. */
export class LimitError extends GatewayError {
  override readonly name = "LimitError";

  /** `retryAfter` is in seconds. */
  constructor(setting: SettingName | undefined, what: string, retryAfter: number) {
    const message = `Too many ${what}${setting ? ` (--${flagOf(setting)})` : ""}.`;
    super(setting === "maxSessions" ? "gateway-full" : "rate-limited", message, { retryAfter });
  }
}

/** The gateway takes no new sessions, since it is stopping. */
export class StoppingError extends GatewayError {
  override readonly name = "StoppingError";

  constructor() {
    super("gateway-stopping", "The gateway is shutting down.");
  }
}

/** The server cannot be reached, so nothing was sent to it. */
export class ServerDownError extends GatewayError {
  constructor(message = "The LysKOM server does not answer.") {
    super("server-unreachable", message, { status: 503, retryAfter: 2 });
  }
}

/** The connection id stands for no session, or for one that has ended. */
export class NoSessionError extends GatewayError {
  override readonly name = "NoSessionError";

  constructor() {
    super("session-ended", "The session has ended.");
  }
}

/** A request's time ran out before it could start, so it has done nothing. */
export class NotStartedError extends GatewayError {
  override readonly name = "NotStartedError";

  constructor(waitedFor: string) {
    super("session-busy", `The request waited too long for ${waitedFor} (--request-timeout).`);
  }
}

/** A change was sent to the server, and no answer came. */
export class UncertainWriteError extends Error {
  override readonly name = "UncertainWriteError";

  constructor(override readonly cause: Error) {
    super("The change may have happened.");
  }
}

/** The client of a read has left, so nobody will see the answer. */
export class ClientLeftError extends GatewayError {
  override readonly name = "ClientLeftError";

  constructor() {
    super("client-left", "The client left before the answer.");
  }
}
