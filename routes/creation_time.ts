import * as z from "zod";
import { creationTime } from "../lib/api/text_fields.ts";
import type { Route } from "../lib/http/route.ts";
import type { Kom } from "../lib/kom/kom.ts";
import { requireSameText } from "../lib/kom/texts/same_text.ts";

interface TextContext {
  kom: Kom;
  params: { text_no: number };
  query: { creation_time?: number; cursor?: string };
}

/** Gives each route that changes a text the query parameter `creation_time`, and checks it. */
export function checkingCreationTime<Declared extends Route>(route: Declared): Declared {
  if (route.method === "GET" || !route.params?.text_no) return route;
  return {
    ...route,
    query: (route.query as z.ZodObject ?? z.object()).extend({ creation_time: creationTime }),
    async handler(context: TextContext): Promise<unknown> {
      const { kom, params, query } = context;
      // A tree's first page may put its root out of reach, and a cursor ends with the server's run.
      if (!query.cursor) await requireSameText(kom, params.text_no, query.creation_time);
      return route.handler(context as never);
    },
  };
}
