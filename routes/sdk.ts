import { route } from "../lib/http/route.ts";

export const sdkRoutes = [
  route({
    name: "readSdk",
    method: "GET",
    path: "/sdk.js",
    access: "none",
    summary: "Fetch the SDK, as one JavaScript module",
    produces: ["text/javascript"],
    conditional: true,
    handler({ assets, replyHeaders }) {
      // It must match the gateway's routes, so a copy is checked before each use.
      replyHeaders["cache-control"] = "public, no-cache";
      return assets.get(
        "sdk.js",
        "text/javascript; charset=utf-8",
        async () => (await import("../lib/sdk/script.ts")).script,
      );
    },
  }),
];
