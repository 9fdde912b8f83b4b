import { textParam } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { APP_MEDIA_TYPES, serveAppFile } from "../lib/http/web_client.ts";

const errors = { 404: "The gateway runs with `--disable-app`." };

export const appRoutes = [
  route({
    name: "showApp",
    method: "GET",
    path: "/{server}/app/",
    access: "none",
    summary: "Show the web client",
    produces: ["text/html"],
    conditional: true,
    errors,
    handler: (context) => serveAppFile(context, "index.html"),
  }),
  route({
    name: "readAppFile",
    method: "GET",
    path: "/{server}/app/{file}",
    params: { file: textParam("app.js", "The name of one of the web client's files.") },
    access: "none",
    summary: "Fetch a file of the web client",
    produces: APP_MEDIA_TYPES,
    conditional: true,
    errors,
    handler: (context) => serveAppFile(context, context.params.file),
  }),
];
