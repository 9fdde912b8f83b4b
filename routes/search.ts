import { SearchQuery } from "../lib/api/search_query.ts";
import { FoundPage } from "../lib/api/shapes/search.ts";
import { route } from "../lib/http/route.ts";

export const searchRoutes = [
  route({
    name: "findTexts",
    method: "GET",
    path: "/{server}/texts/",
    access: "login",
    summary: "Find texts",
    description: "Filters combine with AND. Pass `next` as `cursor` until it is null: a request " +
      "does a bounded amount of work, so a page may be short, or empty, before the end.",
    query: SearchQuery,
    reply: FoundPage,
    handler: ({ search, upstream, kom, query }) => search.find(upstream.server.id, kom, query),
  }),
];
