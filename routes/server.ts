import { type Route, route } from "../lib/http/route.ts";
import { readServerInfo } from "../lib/kom/server_info.ts";
import { ServerInfo } from "../lib/kom/shapes.ts";

export const serverRoutes: Route[] = [
  route({
    method: "GET",
    path: "/{server}/server/info",
    access: "session",
    summary: "Read the server's version and special conferences",
    reply: ServerInfo,
    handler: ({ kom }) => readServerInfo(kom),
  }),
];
