import * as z from "zod";
import { text_no } from "../lib/api/params.ts";
import { integer } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";
import { count } from "../lib/api/shapes/common.ts";
import { int8 } from "../lib/protocol/codecs.ts";

export const markRoutes = [
  route({
    name: "listMarks",
    method: "GET",
    path: "/{server}/texts/marks/",
    access: "login",
    summary: "List the marked texts",
    reply: z.object({ marks: z.array(z.object({ text_no: count(1), type: count(100) })) }),
    handler: async ({ kom }) => ({ marks: await kom.call("get-marks", {}) }),
  }),
  route({
    name: "markText",
    method: "PUT",
    path: "/{server}/texts/{text_no}/mark",
    params: { text_no },
    access: "login",
    summary: "Mark a text",
    body: z.object({ type: integer(0, int8.max, 100) }),
    status: 201,
    handler: ({ kom, params, body }) => kom.call("mark-text", { ...params, mark_type: body.type }),
  }),
  route({
    name: "unmarkText",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/mark",
    params: { text_no },
    access: "login",
    summary: "Remove a text's mark",
    handler: ({ kom, params }) => kom.call("unmark-text", params),
  }),
];
