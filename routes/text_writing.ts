import * as z from "zod";
import { route } from "../lib/http/route.ts";
import { NewTextBody } from "../lib/api/text_fields.ts";
import { storeText } from "../lib/kom/texts/new_text.ts";
import { count } from "../lib/api/shapes/common.ts";
import { ValueError } from "../lib/protocol/errors.ts";

const MAX_KEY_LENGTH = 255;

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
    errors: {
      409: "The login changed, or it cannot be found out what became of an earlier try.",
      422: "The `Idempotency-Key` was already used with another body.",
    },
    async handler({ request, session, kom, body, settings, upstream, replyHeaders }) {
      const key = request.headers.get("idempotency-key");
      if (key && key.length > MAX_KEY_LENGTH) {
        throw new ValueError("Idempotency-Key", `must have at most ${MAX_KEY_LENGTH} characters`);
      }
      const text_no =
        await (key ? session.createdTexts.post(kom, key, body) : storeText(kom, body));
      replyHeaders["location"] = `${settings.basePath}/${
        encodeURIComponent(upstream.server.id)
      }/texts/${text_no}`;
      return { text_no };
    },
  }),
];
