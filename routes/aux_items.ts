import * as z from "zod";
import { integer } from "../lib/api/fields.ts";
import { aux_no, conf_no, text_no } from "../lib/api/params.ts";
import { count } from "../lib/api/shapes/common.ts";
import { NewAuxItemBody } from "../lib/api/text_fields.ts";
import { route } from "../lib/http/route.ts";
import {
  addAuxItem,
  addAuxItemOnce,
  deleteAuxItem,
  OF_SERVER,
  ofConference,
  ofText,
} from "../lib/kom/texts/aux_editing.ts";

const Added = z.object({
  aux_no: count(3).nullable().describe("Null if the item is hidden from its creator."),
});

export const auxItemRoutes = [
  route({
    name: "addAuxItem",
    method: "POST",
    path: "/{server}/texts/{text_no}/aux-items",
    params: { text_no },
    access: "login",
    summary: "Add a remark or another aux-item",
    query: z.object({
      unless_after: integer(0, 2 ** 31 - 1).optional().describe(
        "Adds nothing if you have already added the same item with a higher `aux_no` than this.",
      ),
    }),
    body: NewAuxItemBody.meta({ examples: [{ tag: "fast-reply", data: "Well said." }] }),
    status: 201,
    reply: Added,
    async handler({ kom, keyedWrites, upstream, params: { text_no }, query, body }) {
      const after = query.unless_after;
      if (after === undefined) return { aux_no: await addAuxItem(kom, ofText(text_no), body) };
      const turn = `aux-item ${upstream.server.id} ${kom.login.persNo} ${text_no}`;
      const add = () => addAuxItemOnce(kom, ofText(text_no), body, after);
      return { aux_no: await keyedWrites.oneAtATime(kom, turn, add) };
    },
  }),
  route({
    name: "removeAuxItem",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/aux-items/{aux_no}",
    params: { text_no, aux_no },
    access: "login",
    summary: "Remove an aux-item",
    handler: ({ kom, params }) => deleteAuxItem(kom, ofText(params.text_no), params.aux_no),
  }),
  route({
    name: "addConferenceAuxItem",
    method: "POST",
    path: "/{server}/conferences/{conf_no}/aux-items",
    params: { conf_no },
    access: "login",
    summary: "Add a FAQ or another aux-item to a conference or letterbox",
    description: "The data of `faq-text` is a text's number. " +
      "That of a letterbox's `send-comments-to` is a conference's number, or `0`. " +
      "That of `redirect` is like `LysKOM:3`, or `E-mail:` and an address.",
    body: NewAuxItemBody.meta({ examples: [{ tag: "faq-text", data: "1" }] }),
    status: 201,
    reply: Added,
    handler: async ({ kom, params, body }) => ({
      aux_no: await addAuxItem(kom, ofConference(params.conf_no), body),
    }),
  }),
  route({
    name: "removeConferenceAuxItem",
    method: "DELETE",
    path: "/{server}/conferences/{conf_no}/aux-items/{aux_no}",
    params: { conf_no, aux_no },
    access: "login",
    summary: "Remove an aux-item from a conference or letterbox",
    handler: ({ kom, params }) => deleteAuxItem(kom, ofConference(params.conf_no), params.aux_no),
  }),
  route({
    name: "addServerAuxItem",
    method: "POST",
    path: "/{server}/server/aux-items",
    access: "login",
    summary: "Add a recommended conference or another aux-item to the server",
    description: "Needs an administrator's privileges, enabled. The data of `faq-text` is a " +
      "text's number. That of `recommended-conf` is a conference's number, and perhaps a priority.",
    body: NewAuxItemBody.meta({ examples: [{ tag: "recommended-conf", data: "3" }] }),
    status: 201,
    reply: Added,
    handler: async ({ kom, body }) => ({ aux_no: await addAuxItem(kom, OF_SERVER, body) }),
  }),
  route({
    name: "removeServerAuxItem",
    method: "DELETE",
    path: "/{server}/server/aux-items/{aux_no}",
    params: { aux_no },
    access: "login",
    summary: "Remove an aux-item from the server",
    description: "Needs an administrator's privileges, enabled.",
    handler: ({ kom, params }) => deleteAuxItem(kom, OF_SERVER, params.aux_no),
  }),
];
