import * as z from "zod";
import { text_no } from "../lib/api/params.ts";
import { aux, boolean, integer } from "../lib/api/fields.ts";
import { cursor, CURSOR_ERRORS, next, onward } from "../lib/api/reading_fields.ts";
import { route } from "../lib/http/route.ts";
import { ThreadText } from "../lib/api/shapes/texts.ts";
import { readThread } from "../lib/kom/reading/threads.ts";

export const threadRoutes = [
  route({
    name: "readThread",
    method: "GET",
    path: "/{server}/texts/{text_no}/thread",
    params: { text_no },
    access: "login",
    summary: "Read a text and all below it",
    description: "Each text once, depth first, footnotes before comments. " +
      "A page may be short or empty before the end.",
    query: z.object({
      limit: integer(1, 5000).default(200),
      root: boolean.default(false).describe("Start from the topmost readable ancestor."),
      cursor,
      aux,
    }),
    reply: z.object({
      texts: z.array(ThreadText),
      has_more: z.boolean().describe("Whether `next` or `above` is given."),
      next,
      above: onward.describe(
        "If `root` was too far up to reach, the `cursor` that continues upwards. The page then starts at the highest text reached.",
      ),
    }),
    errors: CURSOR_ERRORS,
    handler: ({ kom, upstream, params, query }) =>
      readThread(kom, upstream.cursors, params.text_no, query),
  }),
];
