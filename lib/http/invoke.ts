// Takes a request that has a route to its handler: finds its session, and checks its input.

import { rawBody } from "../api/fields.ts";
import { validate } from "../api/validate.ts";
import type { Kom } from "../kom/kom.ts";
import { ValueError } from "../protocol/errors.ts";
import { NoSessionError } from "../sessions/errors.ts";
import { type Effect, runsAlone } from "../sessions/queue.ts";
import { runRequest } from "../sessions/request.ts";
import type { Session } from "../sessions/session.ts";
import { parseBody, readBytes } from "./body.ts";
import { CONNECTION_HEADER, type Exchange, PRIVILEGES_HEADER } from "./exchange.ts";
import { LiveAccess } from "./live/access.ts";
import { defaultsOf, parseQuery } from "./query.ts";
import type { Route } from "./route.ts";
import type { Services } from "./services.ts";

function effectOf({ effect, method }: Route, { groups }: Exchange, session: Session): Effect {
  if (typeof effect === "function") return effect(groups, session);
  return effect ?? (method === "GET" ? "read" : "write");
}

function parseParams(
  { params: kinds }: Route,
  { groups }: Exchange,
  currentPerson: number,
): Record<string, unknown> {
  const params: Record<string, unknown> = {};
  for (const name in kinds) params[name] = kinds[name].parse(groups[name]!, name, currentPerson);
  return params;
}

function wantsPrivileges({ headers }: Request): boolean {
  const value = headers.get(PRIVILEGES_HEADER);
  if (value === null) return false;
  if (value.toLowerCase() === "raised") return true;
  throw new ValueError(PRIVILEGES_HEADER, "must be raised");
}

/** Checks requests' access and input, and runs their routes' handlers. */
export class Invoker {
  readonly #services: Services;
  readonly #emptyQueries: Map<Route, unknown>;

  constructor(services: Services, routes: readonly Route[]) {
    this.#services = services;
    this.#emptyQueries = new Map(routes.map((route) => [route, defaultsOf(route.query)]));
  }

  /** Gives what the route's handler gives. It may throw, as well as reject. */
  invoke(exchange: Exchange, route: Route): Promise<unknown> {
    if (route.access === "none") return this.#withoutSession(exchange, route);
    const { request, search, client } = exchange;
    const id = request.headers.get(CONNECTION_HEADER) ||
      new URLSearchParams(search).get(CONNECTION_HEADER);
    const session = id ? this.#services.store.find(id.trim().toLowerCase(), client) : undefined;
    return this.#onSession(exchange, route, session);
  }

  async #withoutSession(exchange: Exchange, route: Route): Promise<unknown> {
    exchange.claim = this.#services.store.limits.claim(exchange.client, undefined);
    if (route.body) await this.#readBody(exchange, route);
    return this.#callHandler(exchange, route);
  }

  #onSession(exchange: Exchange, route: Route, session: Session | undefined): Promise<unknown> {
    const { request, client, upstream } = exchange;
    if (!session || upstream && session.upstream !== upstream) throw new NoSessionError();
    exchange.session = session;
    exchange.claim = this.#services.store.limits.claim(client, session);
    const options = {
      client,
      claim: exchange.claim,
      request,
      effect: effectOf(route, exchange, session),
      needsLogin: route.access === "login",
      readBody: route.body && (() => this.#readBody(exchange, route)),
    };
    const mayRaise = wantsPrivileges(request) && !runsAlone(options.effect);
    return runRequest(
      session,
      options,
      (kom) =>
        this.#callHandler(exchange, route, mayRaise && kom.login.persNo ? kom.raised() : kom),
    );
  }

  async #readBody(exchange: Exchange, route: Route): Promise<void> {
    const bytes = await readBytes(exchange.request, exchange.claim!, this.#services.settings);
    exchange.body = route.body === rawBody ? bytes : validate(route.body!, parseBody(bytes));
  }

  #callHandler(exchange: Exchange, route: Route, kom?: Kom): unknown {
    const { search } = exchange;
    exchange.params = parseParams(route, exchange, kom?.login.persNo ?? 0);
    // The services are inherited, since copying them is a measurable part of a small request.
    const context = Object.create(this.#services);
    context.request = exchange.request;
    context.client = exchange.client;
    context.replyHeaders = exchange.replyHeaders;
    context.upstream = exchange.upstream;
    context.session = exchange.session;
    context.params = exchange.params;
    context.body = exchange.body;
    context.query = route.query &&
      (search === "" && this.#emptyQueries.get(route) || parseQuery(route.query, search));
    context.kom = kom;
    context.live = kom && new LiveAccess(this.#services, exchange, kom);
    return route.handler(context as never);
  }
}
