import * as z from "zod";
import { Content, route } from "../lib/http/route.ts";
import { redirectToApp } from "../lib/http/web_client.ts";
import { StoppingError } from "../lib/sessions/errors.ts";

const Server = z.object({
  id: z.string(),
  sort_order: z.int(),
  name: z.string(),
  host: z.string(),
  port: z.int(),
});

export const gatewayRoutes = [
  route({
    name: "listServers",
    method: "GET",
    path: "/",
    access: "none",
    summary: "List the LysKOM servers",
    description: "A request that accepts `text/html` gets a 302 to the first server's web client.",
    reply: z.record(z.string(), Server).meta({
      examples: [{
        lyskom: {
          id: "lyskom",
          sort_order: 0,
          name: "Our KOM",
          host: "kom.example.org",
          port: 4894,
        },
      }],
    }),
    handler: ({ settings, request, replyHeaders }) =>
      redirectToApp(settings, request, replyHeaders) ?? Object.fromEntries(
        settings.servers.map((server, sort_order) => [server.id, { ...server, sort_order }]),
      ),
  }),
  route({
    name: "checkHealth",
    method: "GET",
    path: "/healthz",
    access: "none",
    summary: "Check that the gateway is up",
    description:
      "It does not ask the LysKOM servers, since restarting the gateway would not mend them.",
    reply: z.object({ status: z.literal("ok") }),
    errors: { 503: "The gateway is shutting down." },
    handler({ store }) {
      if (store.stopping) throw new StoppingError();
      return { status: "ok" as const };
    },
  }),
  route({
    name: "readStats",
    method: "GET",
    path: "/stats",
    access: "none",
    summary: "Read the counters, as httpkom names them",
    reply: z.record(z.string(), z.number()).meta({
      examples: [{ "httpkom.http.requests.received.last": 12 }],
    }),
    handler: ({ metrics, store }) => metrics.flat(store.loads()),
  }),
  route({
    name: "readMetrics",
    method: "GET",
    path: "/metrics",
    access: "none",
    summary: "Read the metrics, in Prometheus's format",
    produces: ["text/plain"],
    handler: async ({ metrics }) =>
      new Content("text/plain; version=0.0.4; charset=utf-8", await metrics.prometheus()),
  }),
];
