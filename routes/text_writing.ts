import * as z from "zod";
import { count } from "../lib/api/shapes/common.ts";
import { NewTextBody } from "../lib/api/text_fields.ts";
import { route } from "../lib/http/route.ts";
import { storeText } from "../lib/kom/texts/new_text.ts";
import { keyedRequest, TAKES_KEY } from "./idempotency_key.ts";

export const textWritingRoutes = [
  route({
    name: "writeText",
    method: "POST",
    path: "/{server}/texts/",
    access: "login",
    summary: "Write a text",
    ...TAKES_KEY,
    body: NewTextBody,
    status: 201,
    reply: z.object({ text_no: count(7) }),
    async handler(context) {
      const { kom, session, body, keyedWrites, settings, upstream, replyHeaders } = context;
      const keyed = keyedRequest(context);
      const text_no =
        await (keyed ? keyedWrites.post(keyed, body) : storeText(kom, body, session.software));
      const server = encodeURIComponent(upstream.server.id);
      replyHeaders["location"] = `${settings.basePath}/${server}/texts/${text_no}`;
      return { text_no };
    },
  }),
];
