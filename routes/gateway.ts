import * as z from "zod";
import { comesFromInside } from "../lib/http/client_address.ts";
import { NoRouteError } from "../lib/http/errors.ts";
import { Content, route } from "../lib/http/route.ts";
import { redirectToApp } from "../lib/http/web_client.ts";
import { ServerDownError, StoppingError } from "../lib/sessions/errors.ts";
import type { Client } from "../lib/sessions/rate_limit.ts";

const Server = z.object({
  id: z.string(),
  sort_order: z.int(),
  name: z.string(),
  host: z.string(),
  port: z.int(),
});

const ONLY_INSIDE = {
  404: "The client's address is not loopback or private, and `--metrics-from` does not cover it.",
};

function requireInside(request: Request, client: Client, networks: readonly string[]): void {
  if (comesFromInside(request, client, networks)) return;
  throw new NoRouteError("This path is only for private addresses, and those of --metrics-from.");
}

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
    name: "checkServerHealth",
    operationId: "getServerHealthz",
    method: "GET",
    path: "/{server}/healthz",
    access: "none",
    summary: "Check that a LysKOM server answers, and has room for a session",
    description: "The answer may be three seconds old.",
    reply: z.object({ status: z.literal("ok") }),
    errors: { 503: "The server does not answer, or is full and no session can give way." },
    async handler({ store, upstream }) {
      if (!await upstream.monitor.isUp()) throw new ServerDownError();
      store.room.requireRoom(upstream);
      return { status: "ok" as const };
    },
  }),
  route({
    name: "readStats",
    method: "GET",
    path: "/stats",
    access: "none",
    summary: "Read the counters, as httpkom names them",
    description:
      "Totals since the start. Of `httpkom.sessions.komsessions.*.last`, `connected` and " +
      "`saved` count sessions opened, `deleted` those ended, and `active` those open now.",
    reply: z.record(z.string(), z.number()).meta({
      examples: [{ "httpkom.http.requests.received.last": 12 }],
    }),
    errors: ONLY_INSIDE,
    handler({ request, client, settings, metrics, store }) {
      requireInside(request, client, settings.metricsFrom);
      return metrics.flat(store.loads());
    },
  }),
  route({
    name: "readMetrics",
    method: "GET",
    path: "/metrics",
    access: "none",
    summary: "Read the metrics, in Prometheus's format",
    produces: ["text/plain"],
    errors: ONLY_INSIDE,
    async handler({ request, client, settings, metrics }) {
      requireInside(request, client, settings.metricsFrom);
      return new Content("text/plain; version=0.0.4; charset=utf-8", await metrics.prometheus());
    },
  }),
];
