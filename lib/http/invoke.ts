import { rawBody } from "../api/fields.ts";
import { validate } from "../api/validate.ts";
import type { Kom } from "../kom/kom.ts";
import { enter } from "../sessions/door.ts";
import { NoSessionError } from "../sessions/errors.ts";
import type { Effect } from "../sessions/order.ts";
import type { Session } from "../sessions/session.ts";
import { parseBody, readBytes } from "./body.ts";
import { CONNECTION_HEADER, type Exchange } from "./exchange.ts";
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

/** Checks requests' access and input, and runs their routes' handlers. */
export class Invoker {
  readonly #services: Services;
  readonly #emptyQueries: Map<Route, unknown>;

  constructor(services: Services, routes: readonly Route[]) {
    this.#services = services;
    this.#emptyQueries = new Map(routes.map((route) => [route, defaultsOf(route.query)]));
  }

  async invoke(exchange: Exchange, route: Route): Promise<unknown> {
    const { store, settings } = this.#services;
    const { request, client, upstream } = exchange;
    const finding = route.access === "none" ? undefined : this.#findSession(exchange);
    const session = finding instanceof Promise ? await finding : finding;
    if (route.access !== "none" && (!session || upstream && session.upstream !== upstream)) {
      throw new NoSessionError();
    }
    exchange.session = session;
    const claim = exchange.claim = store.limits.claim(client, session);
    let body: unknown;
    const getReady = route.body && (async (): Promise<void> => {
      const bytes = await readBytes(request, claim, settings);
      body = route.body === rawBody ? bytes : validate(route.body!, parseBody(bytes));
    });
    if (!session) {
      await getReady?.();
      return this.#handle(exchange, route, body);
    }
    const effect = effectOf(route, exchange, session);
    const leaving = (): AbortSignal => request.signal;
    const visit = {
      client,
      claim,
      effect,
      needsLogin: route.access === "login",
      getReady,
      leaving,
    };
    return await enter(session, visit, (kom) => this.#handle(exchange, route, body, kom));
  }

  #findSession(
    { request, search, client }: Exchange,
  ): Session | undefined | Promise<Session | undefined> {
    const id = request.headers.get(CONNECTION_HEADER) ||
      new URLSearchParams(search).get(CONNECTION_HEADER);
    return id ? this.#services.store.find(id.trim().toLowerCase(), client) : undefined;
  }

  #handle(exchange: Exchange, route: Route, body: unknown, kom?: Kom): unknown {
    const services = this.#services;
    const { request, search, client, replyHeaders, upstream, session } = exchange;
    const params = exchange.params = parseParams(route, exchange, kom?.login.persNo ?? 0);
    const query = route.query &&
      (search === "" && this.#emptyQueries.get(route) || parseQuery(route.query, search));
    const live = kom && new LiveAccess(services, exchange, kom);
    // Named one by one, since a spread here is a measurable part of a small request.
    const {
      settings,
      store,
      search: finder,
      metrics,
      log,
      assets,
      reference,
      requests,
      socketCalls,
    } = services;
    // deno-fmt-ignore
    const context: Services & Record<string, unknown> = {
      settings, store, search: finder, metrics, log, assets, reference, requests, socketCalls,
      request, client, replyHeaders, upstream, session, kom, live, params, query, body,
    };
    return route.handler(context as never);
  }
}
