import * as z from "zod";
import { conf_no, pers_no, text_no } from "../lib/api/params.ts";
import { aux, boolean, integer, list, textNo } from "../lib/api/fields.ts";
import { contentDisposition } from "../lib/api/file_names.ts";
import { cursor, next } from "../lib/api/reading_fields.ts";
import { untrustedContent } from "../lib/http/replies/untrusted.ts";
import { route } from "../lib/http/route.ts";
import { Text, TextPage, TextStatus } from "../lib/api/shapes/texts.ts";
import { readStatuses } from "../lib/kom/texts/lists.ts";
import { type PageRequest, readTextPage } from "../lib/kom/texts/pages.ts";
import { readStatus } from "../lib/kom/texts/status.ts";
import { readBody, readText } from "../lib/kom/texts/texts.ts";
import { localNo } from "../lib/protocol/types.ts";

const AuxQuery = z.object({ aux });

const PageQuery = z.object({
  "no-of-texts": integer(0, 1000).default(10),
  before: integer(1, localNo.max).optional().describe("The `next_before` of the page before."),
  subjects: boolean.default(false).describe("Fill in `subject`."),
  bodies: boolean.default(false).describe("Fill in `subject` and `body`."),
  aux,
});

function pageRequest(query: z.infer<typeof PageQuery>): PageRequest {
  const detail = query.bodies ? "whole" : query.subjects ? "subject" : "status";
  return { ...query, count: query["no-of-texts"], detail };
}

export const textReadingRoutes = [
  route({
    name: "readText",
    method: "GET",
    path: "/{server}/texts/{text_no}",
    params: { text_no },
    access: "login",
    summary: "Read a text",
    query: AuxQuery,
    reply: Text,
    handler: ({ kom, params, query }) => readText(kom, params.text_no, query.aux),
  }),
  route({
    name: "readBody",
    method: "GET",
    path: "/{server}/texts/{text_no}/body",
    params: { text_no },
    access: "login",
    summary: "Fetch a text's content, without its subject",
    description: "UTF-8 for text, else the stored bytes. In a browser it runs and loads nothing.",
    produces: ["*/*"],
    conditional: true,
    async handler({ kom, params, request, replyHeaders }) {
      const { type, body, fileName } = await readBody(kom, params.text_no);
      if (fileName) replyHeaders["content-disposition"] = contentDisposition(fileName);
      replyHeaders["cache-control"] = "private, no-cache";
      return untrustedContent(request, replyHeaders, type.essence, body);
    },
  }),
  route({
    name: "readStatus",
    method: "GET",
    path: "/{server}/textstats/{text_no}",
    params: { text_no },
    access: "login",
    summary: "Read a text's status",
    query: AuxQuery,
    reply: TextStatus,
    handler: ({ kom, params, query }) => readStatus(kom, params.text_no, query.aux),
  }),
  route({
    name: "readStatuses",
    method: "POST",
    path: "/{server}/textstats",
    access: "login",
    summary: "Read several texts' statuses",
    description: "By number, with `null` for a text that cannot be read. If they are too large " +
      "for one reply, repeat the request with `next` as `cursor`.",
    effect: "read",
    query: z.object({ aux, cursor }),
    body: z.object({ text_nos: list(textNo, 100) }),
    reply: z.object({ text_stats: z.record(z.string(), TextStatus.nullable()), next }),
    handler: ({ kom, upstream, body, query }) =>
      readStatuses(kom, upstream.cursors, { ...body, ...query }),
  }),
  route({
    name: "listConferenceTexts",
    method: "GET",
    path: "/{server}/conferences/{conf_no}/texts/",
    params: { conf_no },
    access: "session",
    summary: "List a conference's texts, newest first",
    query: PageQuery,
    reply: TextPage,
    handler: ({ kom, params, query }) => readTextPage(kom, params, pageRequest(query)),
  }),
  route({
    name: "listPersonTexts",
    method: "GET",
    path: "/{server}/persons/{pers_no}/texts/",
    params: { pers_no },
    access: "login",
    summary: "List a person's texts, newest first",
    description: "User areas are left out. A page may be short, or empty, before the end.",
    query: PageQuery,
    reply: TextPage,
    handler: ({ kom, params, query }) => readTextPage(kom, params, pageRequest(query)),
  }),
];
