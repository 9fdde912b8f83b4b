import * as z from "zod";
import { boolean, confNo, integer } from "../lib/api/fields.ts";
import { comment_no, conf_no, text_no } from "../lib/api/params.ts";
import { cursor, CURSOR_ERRORS } from "../lib/api/reading_fields.ts";
import { route } from "../lib/http/route.ts";
import { LinkKind, RecipientKind } from "../lib/api/shapes/texts.ts";
import { TreeReport } from "../lib/api/shapes/tree_report.ts";
import { removeLink, setLink, setRecipient } from "../lib/kom/texts/links.ts";
import { moveTexts } from "../lib/kom/texts/moving.ts";
import { changeTree } from "../lib/kom/texts/tree_editing.ts";
import { nullIf } from "../lib/protocol/errors.ts";
import { auxItemRoutes } from "./aux_items.ts";

const MAX_TREE = 5000;

const perhapsTree = {
  query: z.object({
    tree: boolean.default(false).describe("True does the same to every text below this one."),
    limit: integer(1, MAX_TREE).default(MAX_TREE).describe("The most texts of a tree to change."),
    cursor,
  }),
  reply: TreeReport as z.ZodType<TreeReport | void>,
  emptyWhen: "Done, without `tree`.",
  errors: CURSOR_ERRORS,
};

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
    ...perhapsTree,
    handler: ({ kom, upstream, params, query, body }) =>
      query.tree
        ? changeTree(kom, upstream.cursors, {
          ...query,
          name: `add ${body.type} ${params.conf_no}`,
          root: params.text_no,
          apply: (step, text_no) => setRecipient(step, { ...params, text_no }, body.type),
        })
        : setRecipient(kom, params, body.type),
  }),
  route({
    name: "removeRecipient",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/recipients/{conf_no}",
    params: { text_no, conf_no },
    access: "login",
    summary: "Remove a recipient",
    absentIf: ["not-recipient"],
    ...perhapsTree,
    handler: ({ kom, upstream, params, query }) =>
      query.tree
        ? changeTree(kom, upstream.cursors, {
          ...query,
          name: `remove ${params.conf_no}`,
          root: params.text_no,
          apply: (step, text_no) =>
            step.call("sub-recipient", { ...params, text_no }).catch(nullIf("not-recipient")),
        })
        : kom.call("sub-recipient", params),
  }),
  route({
    name: "moveText",
    method: "POST",
    path: "/{server}/texts/{text_no}/move",
    params: { text_no },
    access: "login",
    summary: "Move a text or a thread to another conference",
    description: "Only the texts that are in `from` are moved, so private answers stay private. " +
      "Without `to`, they are only taken out. It is safe to repeat.",
    query: perhapsTree.query,
    body: z.object({ from: confNo, to: confNo.optional() })
      .refine(({ from, to }) => from !== to, { path: ["to"], error: "must differ from `from`" })
      .meta({ examples: [{ from: 3, to: 4 }] }),
    reply: TreeReport,
    errors: CURSOR_ERRORS,
    handler: ({ kom, session, upstream, params, query, body }) =>
      moveTexts(kom, upstream.cursors, {
        ...query,
        ...body,
        root: params.text_no,
        isPrivileged: kom.isRaised || session.privilegeLevel > 0,
      }),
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
