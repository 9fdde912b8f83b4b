import * as z from "zod";
import { aux_no, comment_no, conf_no, text_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { NewAuxItemBody } from "../lib/api/text_fields.ts";
import { addAuxItem, deleteAuxItem } from "../lib/kom/texts/aux_items.ts";
import { count } from "../lib/api/shapes/common.ts";
import { LinkKind, RecipientKind } from "../lib/api/shapes/texts.ts";
import { removeLink, setLink, setRecipient } from "../lib/kom/texts/links.ts";

export const textEditingRoutes = [
  route({
    name: "deleteText",
    method: "DELETE",
    path: "/{server}/texts/{text_no}",
    params: { text_no },
    access: "login",
    summary: "Delete a text",
    handler: ({ kom, params }) => kom.call("delete-text", params),
  }),
  route({
    name: "addRecipient",
    method: "PUT",
    path: "/{server}/texts/{text_no}/recipients/{conf_no}",
    params: { text_no, conf_no },
    access: "login",
    summary: "Add a recipient, or change its kind",
    body: z.object({ type: RecipientKind.default("to") }),
    handler: ({ kom, params, body }) => setRecipient(kom, params, body.type),
  }),
  route({
    name: "removeRecipient",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/recipients/{conf_no}",
    params: { text_no, conf_no },
    access: "login",
    summary: "Remove a recipient",
    absentIf: ["not-recipient"],
    handler: ({ kom, params }) => kom.call("sub-recipient", params),
  }),
  route({
    name: "addComment",
    method: "PUT",
    path: "/{server}/texts/{text_no}/comments/{comment_no}",
    params: { text_no, comment_no },
    access: "login",
    summary: "Link another text to this one, as a comment or footnote",
    body: z.object({ type: LinkKind.default("comment") }),
    handler: ({ kom, params, body }) =>
      setLink(kom, { text_no: params.comment_no, parent: params.text_no }, body.type),
  }),
  route({
    name: "removeComment",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/comments/{comment_no}",
    params: { text_no, comment_no },
    access: "login",
    summary: "Unlink a comment or footnote",
    body: z.object({ type: LinkKind.optional() }),
    absentIf: ["not-comment", "not-footnote"],
    handler: ({ kom, params, body }) =>
      removeLink(kom, { text_no: params.comment_no, parent: params.text_no }, body.type),
  }),
  route({
    name: "addAuxItem",
    method: "POST",
    path: "/{server}/texts/{text_no}/aux-items",
    params: { text_no },
    access: "login",
    summary: "Add a remark or another aux-item",
    body: NewAuxItemBody.meta({ examples: [{ tag: "fast-reply", data: "Well said." }] }),
    status: 201,
    reply: z.object({
      aux_no: count(3).nullable().describe("Null if the item is hidden from its creator."),
    }),
    handler: async ({ kom, params, body }) => ({
      aux_no: await addAuxItem(kom, params.text_no, body),
    }),
  }),
  route({
    name: "removeAuxItem",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/aux-items/{aux_no}",
    params: { text_no, aux_no },
    access: "login",
    summary: "Remove an aux-item",
    handler: ({ kom, params }) => deleteAuxItem(kom, params.text_no, params.aux_no),
  }),
];
