import * as z from "zod";
import { comment_no, conf_no, text_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { LinkKind, RecipientKind } from "../lib/api/shapes/texts.ts";
import { removeLink, setLink, setRecipient } from "../lib/kom/texts/links.ts";
import { auxItemRoutes } from "./aux_items.ts";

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
  ...auxItemRoutes,
];
