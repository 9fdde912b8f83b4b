/** An idempotency key came again with another body. `textNo` is the text that it stands for. */
export class KeyReusedError extends Error {
  override readonly name = "KeyReusedError";

  constructor(readonly textNo?: number) {
    super('This "Idempotency-Key" was already used with another body.');
  }
}

/** The data directory did not take a key, so the write was not made. */
export class KeyNotStoredError extends Error {
  override readonly name = "KeyNotStoredError";

  constructor() {
    super('The gateway cannot store the "Idempotency-Key" on its disk, so nothing was sent.');
  }
}
