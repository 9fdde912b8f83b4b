import { encodeUtf8 } from "../kom/charsets.ts";
import type { RouteLabels } from "../observe/metrics.ts";
import type { KomError } from "../protocol/errors.ts";
import { identifyClient } from "./client_address.ts";
import { Cors } from "./cors.ts";
import { HttpError, isAboutPath, toFailure } from "./errors.ts";
import { type Exchange, invoke } from "./invoke.ts";
import { decodeSegment } from "./params.ts";
import { Content, type Services, successStatus } from "./route.ts";
import { allowedMethods, type Match, Router, selectRoute } from "./router.ts";

const LIMIT_STATUSES = [408, 413, 429];
const UNMATCHED: RouteLabels = { method: "any", path: "unmatched" };
const PREFLIGHT: RouteLabels = { method: "OPTIONS", path: "any" };

/** A request's handler. `info` is what `Deno.serve` gives; without it all clients count as one. */
export type Handler = (request: Request, info?: { remoteAddr: Deno.Addr }) => Promise<Response>;

/** Turns requests into replies: routing, CORS, errors, and one log line for each. */
export class App {
  readonly #services: Services;
  readonly #router: Router;
  readonly #cors: Cors;

  constructor(services: Services) {
    this.#services = services;
    this.#router = new Router(services.routes, services.settings.basePath);
    this.#cors = new Cors(services.settings);
  }

  /** Answers a request. Never rejects. */
  readonly handle: Handler = async (request, info) => {
    const started = performance.now();
    const { url, method } = request;
    const queryAt = url.indexOf("?");
    const peer = (info?.remoteAddr as Deno.NetAddr | undefined)?.hostname ?? "unknown";
    const exchange: Exchange = {
      request,
      search: queryAt < 0 ? "" : url.slice(queryAt),
      client: identifyClient(request, peer, this.#services.settings.trustProxy),
      replyHeaders: { "cache-control": "no-cache" },
      route: undefined,
      groups: {},
      params: {},
      upstream: undefined,
      session: undefined,
    };
    this.#services.metrics.requestsReceived++;
    this.#services.inFlight.requests++;
    this.#cors.addHeaders(request, exchange.replyHeaders);
    let response: Response;
    try {
      response = await this.#dispatch(exchange, queryAt < 0 ? url : url.slice(0, queryAt));
    } catch (error) {
      response = this.#fail(exchange, error);
    }
    this.#services.inFlight.requests--;
    this.#report(exchange, method, response.status, performance.now() - started);
    return response;
  };

  async #dispatch(exchange: Exchange, url: string): Promise<Response> {
    const { request, replyHeaders } = exchange;
    const path = url.slice(url.indexOf("/", "https://".length));
    // Deno joins the Host header and the path unchecked, so a path in it could pass a proxy's rules.
    if (/[/?#\\]/.test(request.headers.get("host") ?? "")) {
      throw new HttpError(400, 'Invalid "Host": must be a host name.');
    }
    const matches = this.#match(path);
    if (request.method === "OPTIONS") {
      // A preflight passes even for an unknown path, so that the page gets to see the 404.
      if (matches.length > 0) replyHeaders["allow"] = allowedMethods(matches);
      if (matches.length > 0 || request.headers.has("origin")) {
        return respond(exchange, 204, undefined);
      }
    }
    if (matches.length === 0) {
      if (this.#match(`${path}/`).length === 0) {
        throw new HttpError(404, "No such server or path.");
      }
      replyHeaders["location"] = new URL(`http://localhost${path}/`).pathname + exchange.search;
      return respond(exchange, 308, undefined);
    }
    const { route, groups } = selectRoute(matches, request.method);
    exchange.route = route;
    exchange.groups = groups;
    if (groups.server) {
      exchange.upstream = this.#services.store.upstreams.get(decodeSegment(groups.server)!);
    }
    const result = await invoke(this.#services, exchange, route);
    return result instanceof Response ? result : respond(exchange, successStatus(route), result);
  }

  #match(path: string): Match[] {
    const { upstreams } = this.#services.store;
    return this.#router.match(path)
      .filter(({ groups: { server } }) => !server || upstreams.has(decodeSegment(server) ?? ""));
  }

  #fail(exchange: Exchange, error: unknown): Response {
    const { route, params } = exchange;
    const { status, body, headers } = toFailure(
      error,
      (refusal: KomError) =>
        route?.absentIf?.includes(refusal.kind) || isAboutPath(refusal, params)
          ? 404
          : route?.refusalStatus,
    );
    if (status === 500) this.#services.log.addFault(error);
    Object.assign(exchange.replyHeaders, headers);
    return respond(exchange, status, body);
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
      method,
      route: labels.path,
      status,
      ms: Math.round(ms * 10) / 10,
      client: client.address,
      server: (upstream ?? session?.upstream)?.server.id,
      session_no: session?.kom.sessionNo,
    });
  }
}

function respond(
  { request, replyHeaders: headers }: Exchange,
  status: number,
  result: unknown,
): Response {
  if (result === undefined) return new Response(null, { status, headers });
  const { type, body } = result instanceof Content
    ? result
    : new Content("application/json", JSON.stringify(result));
  headers["content-type"] = type;
  if (result instanceof Content) headers["x-content-type-options"] = "nosniff";
  if (request.method !== "HEAD") return new Response(body as BodyInit, { status, headers });
  const bytes = typeof body === "string" ? encodeUtf8(body) : body;
  if (bytes instanceof ReadableStream) bytes.cancel();
  else headers["content-length"] = String(bytes.length);
  return new Response(null, { status, headers });
}
