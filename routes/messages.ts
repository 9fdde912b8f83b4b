import * as z from "zod";
import { confNo, typedLatin1 } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";
import { keyedRequest, TAKES_KEY } from "./idempotency_key.ts";

/** A message has no charset of its own, and other clients read it as Latin-1. */
const text = typedLatin1("Fika?").describe(
  "Latin-1. Typographic quotes, dashes and ellipses are made plain.",
);

export const messageRoutes = [
  route({
    name: "sendMessage",
    method: "POST",
    path: "/{server}/messages/",
    access: "login",
    summary: "Send a live message",
    description: "To a person or a conference. Conference 0 is everyone on the server.",
    body: z.object({ recipient: z.object({ conf_no: confNo }), text }),
    ...TAKES_KEY,
    handler(context) {
      const { kom, keyedWrites, body: { recipient: { conf_no: recipient }, text: message } } =
        context;
      const keyed = keyedRequest(context);
      return keyed
        ? keyedWrites.sendMessage(keyed, recipient, message)
        : kom.call("send-message", { recipient, message });
    },
  }),
];
