import { type Deadline, deadlineIn } from "../client/deadline.ts";
import { Kom } from "../kom/kom.ts";
import { KomError } from "../protocol/errors.ts";
import type { Client } from "../sessions/rate_limit.ts";
import type { Session } from "../sessions/session.ts";
import type { Upstream } from "../sessions/upstream.ts";
import { parseBody, readBytes } from "./body.ts";
import { HttpError } from "./errors.ts";
import { rawBody } from "./fields.ts";
import { parseParams, parseQuery } from "./params.ts";
import type { Context, Route, Services } from "./route.ts";
import { validate } from "./validate.ts";

/** The header, or query parameter, that holds the connection id. */
export const CONNECTION_HEADER = "Httpkom-Connection";

/** One request on its way through. What is learned is kept here, for the log and for errors. */
export interface Exchange {
  request: Request;
  /** The query string, with its question mark. */
  search: string;
  client: Client;
  replyHeaders: Record<string, string>;
  route: Route | undefined;
  groups: Record<string, string | undefined>;
  params: Record<string, number | string>;
  upstream: Upstream | undefined;
  session: Session | undefined;
}

function findSession({ store }: Services, { request, search, upstream }: Exchange): Session {
  const id = request.headers.get(CONNECTION_HEADER) ||
    new URLSearchParams(search).get(CONNECTION_HEADER);
  const session = id ? store.get(id.trim().toLowerCase()) : undefined;
  if (!session || upstream && session.upstream !== upstream) {
    throw new HttpError(403, "No such session.");
  }
  return session;
}

async function readBody(
  { body: schema }: Route,
  request: Request,
  { settings }: Services,
): Promise<unknown> {
  const bytes = await readBytes(request, settings);
  return schema === rawBody ? bytes : validate(schema!, parseBody(bytes));
}

function handle(
  services: Services,
  exchange: Exchange,
  route: Route,
  body: unknown,
  kom?: Kom,
): unknown {
  const { settings, store, metrics, log, routes, inFlight } = services;
  const { request, client, replyHeaders, upstream, session } = exchange;
  const params = exchange.params = parseParams(exchange.groups, kom?.login.persNo ?? 0);
  const query = route.query && parseQuery(route.query, exchange.search);
  // deno-fmt-ignore
  return route.handler({
    settings, store, metrics, log, routes, inFlight,
    request, client, replyHeaders, upstream, session, kom, params, query, body,
  } as Context);
}

async function handleInSession(
  services: Services,
  exchange: Exchange,
  route: Route,
  session: Session,
): Promise<unknown> {
  const onlyReads = route.onlyReads ?? route.method === "GET";
  let body: unknown;
  let deadline: Deadline | undefined;
  for (;;) {
    if (session.kom.loginChange) await session.kom.settled();
    const { login } = session.kom;
    if (route.access === "login" && !login.persNo) throw KomError.of("login-first", 0);
    if (route.body) body ??= await readBody(route, exchange.request, services);
    if (session.kom.loginChange) await session.kom.settled();
    if (session.kom.connection.closed) throw new HttpError(403, "The session has ended.");
    deadline ??= deadlineIn(services.settings.requestTimeout);
    // What needs a login must not run as someone who logged in while its body was arriving.
    const kom = new Kom(session.kom, deadline, route.access === "login" ? login : undefined);
    try {
      kom.requireSameLogin();
      const result = await handle(services, exchange, route, body, kom);
      if (onlyReads) await kom.confirmLogin();
      return result;
    } catch (error) {
      // A read whose login has changed is thrown away, and run again under the new one.
      if (!onlyReads || kom.login === session.kom.login) throw error;
    }
  }
}

/** Checks a request's access and input, and runs the route's handler. */
export async function invoke(
  services: Services,
  exchange: Exchange,
  route: Route,
): Promise<unknown> {
  if (route.access === "none") {
    const body = route.body && await readBody(route, exchange.request, services);
    return handle(services, exchange, route, body);
  }
  const session = exchange.session = findSession(services, exchange);
  session.beginRequest();
  try {
    return await handleInSession(services, exchange, route, session);
  } finally {
    session.endRequest();
  }
}
