import { Content, route } from "../lib/http/route.ts";

// Every address is relative, so the page works under any prefix that a proxy adds.
const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>httpkom-deno API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/viewer.css">
<div id="viewer"></div>
<script src="docs/viewer.js"></script>
</html>`;

const START_VIEWER = `
SwaggerUIBundle({ url: "openapi.json", dom_id: "#viewer", validatorUrl: null, tryItOutEnabled: true });`;

const ONLY_FROM_HERE =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";
const CACHE_FOR_AN_HOUR = "public, max-age=3600";

const loadViewer = (): Promise<{ script: string; styles: string }> =>
  import("../lib/http/openapi/viewer_assets.ts");

export const referenceRoutes = [
  route({
    name: "readOpenApi",
    method: "GET",
    path: "/openapi.json",
    access: "none",
    summary: "Fetch this reference as OpenAPI 3.1",
    produces: ["application/json"],
    conditional: true,
    handler: ({ assets, reference }) => assets.get("openapi.json", "application/json", reference),
  }),
  route({
    name: "showReference",
    method: "GET",
    path: "/docs",
    access: "none",
    summary: "Show this reference",
    produces: ["text/html"],
    handler({ replyHeaders }) {
      replyHeaders["content-security-policy"] = ONLY_FROM_HERE;
      return new Content("text/html; charset=utf-8", PAGE);
    },
  }),
  route({
    name: "readViewerScript",
    method: "GET",
    path: "/docs/viewer.js",
    access: "none",
    summary: "Fetch the reference's script",
    produces: ["text/javascript"],
    conditional: true,
    handler({ assets, replyHeaders }) {
      replyHeaders["cache-control"] = CACHE_FOR_AN_HOUR;
      return assets.get(
        "viewer.js",
        "text/javascript; charset=utf-8",
        async () => (await loadViewer()).script + START_VIEWER,
      );
    },
  }),
  route({
    name: "readViewerStyles",
    method: "GET",
    path: "/docs/viewer.css",
    access: "none",
    summary: "Fetch the reference's style sheet",
    produces: ["text/css"],
    conditional: true,
    handler({ assets, replyHeaders }) {
      replyHeaders["cache-control"] = CACHE_FOR_AN_HOUR;
      return assets.get(
        "viewer.css",
        "text/css; charset=utf-8",
        async () => (await loadViewer()).styles,
      );
    },
  }),
];
