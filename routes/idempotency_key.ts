import type { Kom } from "../lib/kom/kom.ts";
import type { KeyedRequest } from "../lib/posting/keyed_writes.ts";
import { ValueError } from "../lib/protocol/errors.ts";
import type { SessionView } from "../lib/sessions/session.ts";
import type { Upstream } from "../lib/sessions/upstream.ts";

const MAX_KEY_LENGTH = 255;

/** What a route that takes an `Idempotency-Key` declares. */
export const TAKES_KEY = {
  requestHeaders: {
    "Idempotency-Key":
      "For 24 hours, the same person's retry with this key does nothing twice. Use a random UUID.",
  },
  errors: {
    409: "The login changed, or it cannot be found out what became of an earlier try.",
    422: "The `Idempotency-Key` was already used with another body.",
  },
};

/** The request with its key, if it has one. */
export function keyedRequest(
  context: { request: Request; kom: Kom; session: SessionView; upstream: Upstream },
): KeyedRequest | undefined {
  const { request, kom, session, upstream } = context;
  const key = request.headers.get("idempotency-key");
  if (!key) return undefined;
  if (key.length > MAX_KEY_LENGTH) {
    throw new ValueError("Idempotency-Key", `must have at most ${MAX_KEY_LENGTH} characters`);
  }
  return { kom, session, server: upstream.server.id, key };
}
