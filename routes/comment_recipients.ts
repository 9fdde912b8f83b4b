import * as z from "zod";
import { list, textNo } from "../lib/api/fields.ts";
import { text_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { commentRecipients, commentRecipientsOfMany } from "../lib/kom/texts/comment_recipients.ts";
import { ConferenceName } from "../lib/api/shapes/common.ts";
import { RecipientKind } from "../lib/api/shapes/texts.ts";

const Proposed = z.array(z.object({ type: RecipientKind, recpt: ConferenceName }));

export const commentRecipientRoutes = [
  route({
    name: "proposeRecipients",
    method: "GET",
    path: "/{server}/texts/{text_no}/comment-recipients",
    params: { text_no },
    access: "login",
    summary: "Propose the recipients for a comment",
    reply: z.object({ recipient_list: Proposed }),
    handler: async ({ kom, params }) => ({
      recipient_list: await commentRecipients(kom, params.text_no),
    }),
  }),
  route({
    name: "proposeRecipientsForMany",
    method: "POST",
    path: "/{server}/texts/comment-recipients",
    access: "login",
    summary: "Propose the recipients for a comment to each of several texts",
    description: "By number, with `null` for a text that cannot be read.",
    effect: "read",
    body: z.object({ text_nos: list(textNo, 100) }),
    reply: z.object({ recipient_lists: z.record(z.string(), Proposed.nullable()) }),
    handler: async ({ kom, body }) => ({
      recipient_lists: await commentRecipientsOfMany(kom, body.text_nos),
    }),
  }),
];
