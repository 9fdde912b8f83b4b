import { InputError } from "../api/errors.ts";
import { decodeSegment } from "../api/params.ts";
import type { RouteLabels } from "../observe/metrics.ts";
import type { KomError } from "../protocol/errors.ts";
import { identifyClient } from "./client_address.ts";
import { Cors } from "./cors.ts";
import { NoRouteError } from "./errors.ts";
import type { Exchange } from "./exchange.ts";
import { toFailure } from "./failures.ts";
import { invoke } from "./invoke.ts";
import { respond } from "./replies/respond.ts";
import { type Route, successStatus } from "./route.ts";
import { allowedMethods, type Match, Router, selectRoute } from "./router.ts";
import type { Services } from "./services.ts";

const LIMIT_STATUSES = [408, 413, 429];
const KNOWN_METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
const UNMATCHED: RouteLabels = { method: "any", path: "unmatched" };
const PREFLIGHT: RouteLabels = { method: "OPTIONS", path: "any" };

/** A request's handler. `info` is what `Deno.serve` gives; without it all clients count as one. */
export type Handler = (request: Request, info?: { remoteAddr: Deno.Addr }) => Promise<Response>;

/** Turns requests into replies: routing, CORS, errors, and one log line for each. */
export class App {
  readonly #services: Services;
  readonly #router: Router;
  readonly #cors: Cors;

  constructor(services: Services, routes: readonly Route[]) {
    this.#services = services;
    this.#router = new Router(routes, services.settings.basePath);
    this.#cors = new Cors(services.settings);
  }

  /** Answers a request. Never rejects. */
  readonly handle: Handler = async (request, info) => {
    const started = performance.now();
    const { metrics, requests } = this.#services;
    const exchange: Exchange = {
      request,
      search: "",
      client: { address: "unknown", key: "unknown" },
      replyHeaders: { "cache-control": cacheControlOf(undefined) },
      route: undefined,
      groups: {},
      params: {},
      body: undefined,
      upstream: undefined,
      session: undefined,
      claim: undefined,
    };
    const { method } = request;
    metrics.requestsReceived++;
    requests.begin();
    let response: Response;
    try {
      const route = this.#findRoute(exchange, info?.remoteAddr as Deno.NetAddr | undefined);
      response = route instanceof Response
        ? route
        : await this.#succeed(exchange, route, await invoke(this.#services, exchange, route));
    } catch (error) {
      response = await this.#fail(exchange, error);
    }
    exchange.claim?.release();
    requests.end();
    this.#report(exchange, method, response.status, performance.now() - started);
    return response;
  };

  /** The request's route, or the reply to a preflight or to a path that lacks its last slash. */
  #findRoute(exchange: Exchange, peer: Deno.NetAddr | undefined): Route | Response {
    const { settings, store } = this.#services;
    const { request, replyHeaders } = exchange;
    exchange.client = identifyClient(request, peer?.hostname ?? "unknown", settings.trustProxy);
    this.#cors.addHeaders(request, replyHeaders);
    // Deno joins the Host header and the path unchecked, so a path in it could pass a proxy's rules.
    if (/[/?#\\]/.test(request.headers.get("host") ?? "")) {
      throw new InputError('Invalid "Host": must be a host name.');
    }
    const { url } = request;
    const queryAt = url.indexOf("?");
    const path = url.slice(url.indexOf("/", "https://".length), queryAt < 0 ? url.length : queryAt);
    if (queryAt >= 0) exchange.search = url.slice(queryAt);
    const matches = this.#match(path);
    if (request.method === "OPTIONS") {
      // A preflight passes even for an unknown path, so that the page gets to see the 404.
      if (matches.length > 0) replyHeaders["allow"] = allowedMethods(matches);
      if (matches.length > 0 || request.headers.has("origin")) {
        return new Response(null, { status: 204, headers: replyHeaders });
      }
    }
    if (matches.length === 0) {
      if (this.#match(`${path}/`).length === 0) throw new NoRouteError("No such server or path.");
      // A header holds only ASCII, so what the client sent raw must be escaped.
      const { pathname, search } = new URL(`http://localhost${path}/${exchange.search}`);
      // It is relative, so that it also holds behind a proxy that strips a prefix.
      replyHeaders["location"] = `./${pathname.split("/").at(-2)}/${search}`;
      return new Response(null, { status: 308, headers: replyHeaders });
    }
    const { route, groups } = selectRoute(matches, request.method);
    exchange.route = route;
    exchange.groups = groups;
    if (groups.server) exchange.upstream = store.upstreams.get(decodeSegment(groups.server)!);
    replyHeaders["cache-control"] = cacheControlOf(route);
    return route;
  }

  #succeed(exchange: Exchange, route: Route, result: unknown): Response | Promise<Response> {
    if (result instanceof Response) return result;
    const status = result === undefined && route.emptyWhen ? 204 : successStatus(route);
    return respond(exchange, status, result, this.#services.settings);
  }

  #match(path: string): Match[] {
    const { upstreams } = this.#services.store;
    return this.#router.match(path)
      .filter(({ groups: { server } }) => !server || upstreams.has(decodeSegment(server) ?? ""));
  }

  async #fail(exchange: Exchange, error: unknown): Promise<Response> {
    const { settings, log } = this.#services;
    const { status, body, headers } = toFailure(
      error,
      (refusal) => refusalStatusOf(exchange, refusal),
    );
    if (status === 500) log.addFault(error);
    exchange.claim?.release();
    exchange.claim = undefined;
    // What a handler meant for its success is left out: one of those headers may be the fault.
    exchange.replyHeaders = { "cache-control": cacheControlOf(exchange.route), ...headers };
    try {
      this.#cors.addHeaders(exchange.request, exchange.replyHeaders);
      // Clients know a 403 by its empty body.
      return await respond(exchange, status, status === 403 ? undefined : body, settings);
    } catch {
      // Deno throws at the headers of a request whose connection it has already given away.
      return Response.json(body, { status });
    }
  }

  /** Logs the route's pattern and never the URL, whose query can hold the connection id. */
  #report(
    { route, client, session, upstream }: Exchange,
    method: string,
    status: number,
    ms: number,
  ): void {
    const labels = route ?? (method === "OPTIONS" ? PREFLIGHT : UNMATCHED);
    this.#services.metrics.countReply(labels, status, ms / 1000);
    const level = status >= 500 ? "error" : LIMIT_STATUSES.includes(status) ? "warning" : "info";
    this.#services.log.add(level, "request", {
      // Anything can be sent as a method, a secret too.
      method: KNOWN_METHODS.includes(method) ? method : "other",
      route: labels.path,
      status,
      ms: Math.round(ms * 10) / 10,
      client: client.address,
      server: (upstream ?? session?.upstream)?.server.id,
      session_no: session?.sessionNo,
    });
  }
}

/** What a session is told, its id included, must not be left in a shared computer's browser. */
function cacheControlOf(route: Route | undefined): string {
  const isPublic = !route || route.access === "none" && route.method === "GET";
  return isPublic ? "no-cache" : "private, no-store";
}

/** A refusal is a 404 if it is about something in the path, and not something in the body. */
function refusalStatusOf(
  { route, params }: Exchange,
  { kind, status }: KomError,
): number | undefined {
  const isAbsent = route?.absentIf?.includes(kind) ||
    Object.entries(params).some(([name, value]) =>
      value === status && route?.params?.[name].absentIf.includes(kind)
    );
  return isAbsent ? 404 : route?.refusalStatus;
}
