import type { Kom } from "../lib/kom/kom.ts";
import type { KeyedRequest } from "../lib/posting/keyed_writes.ts";
import { ValueError } from "../lib/protocol/errors.ts";
import type { SessionView } from "../lib/sessions/session.ts";
import type { Upstream } from "../lib/sessions/upstream.ts";

const MAX_KEY_LENGTH = 255;

const CANNOT_BE_TRACED = `The login changed, or an earlier try cannot be traced. That is so for:

- A live message that got no reply. A write whose reply a full disk could not record counts as unanswered.
- An unanswered post, when a new text has the same content, but one of the post's recipients, links or aux-items is missing or has another type or flag. It may be that post, changed since.
- An unanswered post, when one of the person's newer texts has been deleted.
- An unanswered anonymous post, when a new text is identical to it, since anyone may have written that. The same holds if a newer text in its first recipient is gone or cannot be read.
- An anonymous post after the gateway restarts, unless its key is a version 4 UUID. A guessable key on the disk would reveal the author.
- A text that is missing after the server restarts, when it is unclear whether it was lost or deleted.`;

/** What a route that takes an `Idempotency-Key` declares. */
export const TAKES_KEY = {
  requestHeaders: {
    "Idempotency-Key":
      "For 24 hours, the same person's retry with this key does nothing twice. Use a random UUID.",
  },
  errors: {
    409: CANNOT_BE_TRACED,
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
