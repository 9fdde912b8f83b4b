import * as z from "zod";
import { text_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { commentRecipients } from "../lib/kom/texts/comment_recipients.ts";
import { ConferenceName } from "../lib/api/shapes/common.ts";
import { RecipientKind } from "../lib/api/shapes/texts.ts";

export const commentRecipientRoutes = [
  route({
    name: "proposeRecipients",
    method: "GET",
    path: "/{server}/texts/{text_no}/comment-recipients",
    params: { text_no },
    access: "login",
    summary: "Propose the recipients for a comment",
    reply: z.object({
      recipient_list: z.array(z.object({ type: RecipientKind, recpt: ConferenceName })),
    }),
    handler: async ({ kom, params }) => ({
      recipient_list: await commentRecipients(kom, params.text_no),
    }),
  }),
];
