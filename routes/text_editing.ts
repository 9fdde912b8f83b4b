import * as z from "zod";
import { aux_no, comment_no, conf_no, text_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { NewAuxItemBody, NewTextBody } from "../lib/api/text_fields.ts";
import { addAuxItem, deleteAuxItem } from "../lib/kom/texts/aux_items.ts";
import { prepareText } from "../lib/kom/texts/new_text.ts";
import { count } from "../lib/api/shapes/common.ts";
import { LinkKind, RecipientKind } from "../lib/api/shapes/texts.ts";
import { removeLink, setLink, setRecipient } from "../lib/kom/texts/links.ts";
import { ValueError } from "../lib/protocol/errors.ts";
import type { Prepared } from "../lib/protocol/requests.ts";
import type { Kom } from "../lib/kom/kom.ts";
import type { SessionView } from "../lib/sessions/session.ts";

const MAX_KEY_LENGTH = 255;

function storeOnce(
  session: SessionView,
  kom: Kom,
  key: string,
  call: Prepared<number>,
): Promise<number> {
  if (key.length > MAX_KEY_LENGTH) {
    throw new ValueError("Idempotency-Key", `must have at most ${MAX_KEY_LENGTH} characters`);
  }
  // The call outlives the request, so that a retry after a 504 can learn what became of it.
  const outcome = session.createdTexts.once(
    `${kom.login.persNo} ${key}`,
    call.line,
    () => kom.send(call, { patient: true }),
  );
  return kom.inTime(outcome);
}

export const textEditingRoutes = [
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
      const call = prepareText(kom, body);
      const text_no = await (key ? storeOnce(session, kom, key, call) : kom.send(call));
      replyHeaders["location"] = `${settings.basePath}/${
        encodeURIComponent(upstream.server.id)
      }/texts/${text_no}`;
      return { text_no };
    },
  }),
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
