import type { KomError } from "../protocol/errors.ts";

/** Something that the server has no error of its own for is absent. */
export class NotFoundError extends Error {
  override readonly name = "NotFoundError";
}

/** What is stored cannot be changed without losing some of it. */
export class ConflictError extends Error {
  override readonly name = "ConflictError";
}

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
