import * as z from "zod";
import { confNo, latin1 } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";

export const messageRoutes = [
  route({
    name: "sendMessage",
    method: "POST",
    path: "/{server}/messages/",
    access: "login",
    summary: "Send a live message",
    description: "To a person or a conference. Conference 0 is everyone on the server.",
    body: z.object({ recipient: z.object({ conf_no: confNo }), text: latin1("Fika?") }),
    handler: ({ kom, body }) =>
      kom.call("send-message", { recipient: body.recipient.conf_no, message: body.text }),
  }),
];
