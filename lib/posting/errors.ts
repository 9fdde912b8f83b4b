import { GatewayError } from "../api/errors.ts";

/** An idempotency key came again with another body. `textNo` is the text that it stands for. */
export class KeyReusedError extends GatewayError {
  constructor(textNo?: number) {
    super("key-reused", 'This "Idempotency-Key" was already used with another body.', { textNo });
  }
}
