import { route } from "../lib/http/route.ts";
import { readServerInfo } from "../lib/kom/server/info.ts";
import { ServerInfo } from "../lib/api/shapes/server.ts";

export const serverRoutes = [
  route({
    name: "readServerInfo",
    method: "GET",
    path: "/{server}/server/info",
    access: "session",
    summary: "Read the server's version and special conferences",
    reply: ServerInfo,
    handler: ({ kom }) => readServerInfo(kom),
  }),
];
