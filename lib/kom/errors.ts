import type { KomError } from "../protocol/errors.ts";

/** The server refused a change of several parts, and some of them could not be put back. */
export class PartlyDoneError extends Error {
  override readonly name = "PartlyDoneError";

  constructor(readonly refusal: KomError, readonly notUndone: string[]) {
    super(refusal.message);
  }
}

/** The login that a request began under has ended. */
export class LoginChangedError extends Error {
  override readonly name = "LoginChangedError";

  constructor(readonly loggedIn: boolean) {
    super("The session's login changed during the request.");
  }
}
