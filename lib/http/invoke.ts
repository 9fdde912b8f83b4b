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
import { parseQuery } from "./query.ts";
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

async function readBody({ settings }: Services, exchange: Exchange, route: Route): Promise<void> {
  const bytes = await readBytes(exchange.request, exchange.claim!, settings);
  exchange.body = route.body === rawBody ? bytes : validate(route.body!, parseBody(bytes));
}

function callHandler(services: Services, exchange: Exchange, route: Route, kom?: Kom): unknown {
  exchange.params = parseParams(route, exchange, kom?.login.persNo ?? 0);
  const { request, client, replyHeaders, upstream, session, params, body } = exchange;
  const query = route.query && parseQuery(route.query, exchange.search);
  const checked = { request, client, replyHeaders, upstream, session, params, body, query, kom };
  return route.handler(Object.assign(Object.create(services), checked) as never);
}

/** Checks a request's access and input, and gives what its route's handler gives. */
export function invoke(services: Services, exchange: Exchange, route: Route): unknown {
  const { request, search, client, upstream } = exchange;
  const { store } = services;
  if (route.access === "none") {
    exchange.claim = store.limits.claim(client, undefined);
    const call = (): unknown => callHandler(services, exchange, route);
    return route.body ? readBody(services, exchange, route).then(call) : call();
  }
  const id = request.headers.get(CONNECTION_HEADER) ||
    new URLSearchParams(search).get(CONNECTION_HEADER);
  const session = id ? store.find(id.trim().toLowerCase(), client) : undefined;
  if (!session || upstream && session.upstream !== upstream) throw new NoSessionError();
  exchange.session = session;
  exchange.claim = store.limits.claim(client, session);
  const options = {
    client,
    claim: exchange.claim,
    request,
    effect: effectOf(route, exchange, session),
    needsLogin: route.access === "login",
    readBody: route.body && (() => readBody(services, exchange, route)),
  };
  const mayRaise = wantsPrivileges(request) && !runsAlone(options.effect);
  return runRequest(
    session,
    options,
    (kom) =>
      callHandler(services, exchange, route, mayRaise && kom.login.persNo ? kom.raised() : kom),
  );
}
