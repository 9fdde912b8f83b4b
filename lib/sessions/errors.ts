import { flagOf, type SettingName } from "../config/settings.ts";

/** A limit has been reached. The message names its flag. */
export class LimitError extends Error {
  override readonly name = "LimitError";

  /** `retryAfter` is in seconds. */
  constructor(readonly setting: SettingName, what: string, readonly retryAfter: number) {
    super(`Too many ${what} (--${flagOf(setting)}).`);
  }
}

/** The gateway takes no new sessions, since it is stopping. */
export class StoppingError extends Error {
  override readonly name = "StoppingError";

  constructor() {
    super("The gateway is shutting down.");
  }
}

/** An idempotency key came again with another body. */
export class KeyReusedError extends Error {
  override readonly name = "KeyReusedError";

  constructor() {
    super('This "Idempotency-Key" was already used with another body.');
  }
}
