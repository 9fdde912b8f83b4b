import * as z from "zod";
import { route } from "../lib/http/route.ts";
import { type NewText, NewTextBody } from "../lib/api/text_fields.ts";
import { storeText } from "../lib/kom/texts/new_text.ts";
import { count } from "../lib/api/shapes/common.ts";
import { ValueError } from "../lib/protocol/errors.ts";
import type { Kom } from "../lib/kom/kom.ts";
import type { SessionView } from "../lib/sessions/session.ts";

const MAX_KEY_LENGTH = 255;

function storeOnce(session: SessionView, kom: Kom, key: string, text: NewText): Promise<number> {
  if (key.length > MAX_KEY_LENGTH) {
    throw new ValueError("Idempotency-Key", `must have at most ${MAX_KEY_LENGTH} characters`);
  }
  // The call outlives the request, so that a retry after a 504 can learn what became of it.
  const outcome = session.createdTexts.once(
    `${kom.login.persNo} ${key}`,
    JSON.stringify(text),
    () => storeText(kom, text, (call) => kom.send(call, { patient: true })),
  );
  return kom.inTime(outcome);
}

export const textWritingRoutes = [
  route({
    name: "writeText",
    method: "POST",
    path: "/{server}/texts/",
    access: "login",
    summary: "Write a text",
    requestHeaders: {
      "Idempotency-Key": "A retry with the same key on the same session stores no second text.",
    },
    body: NewTextBody,
    status: 201,
    reply: z.object({ text_no: count(7) }),
    errors: { 422: "The `Idempotency-Key` was already used with another body." },
    async handler({ request, session, kom, body, settings, upstream, replyHeaders }) {
      const key = request.headers.get("idempotency-key");
      const text_no = await (key ? storeOnce(session, kom, key, body) : storeText(kom, body));
      replyHeaders["location"] = `${settings.basePath}/${
        encodeURIComponent(upstream.server.id)
      }/texts/${text_no}`;
      return { text_no };
    },
  }),
];
