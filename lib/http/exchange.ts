import type { Client } from "../sessions/rate_limit.ts";
import type { Session } from "../sessions/session.ts";
import type { Upstream } from "../sessions/upstream.ts";
import type { Claim } from "../util/budget.ts";
import type { Route } from "./route.ts";

/** The header, or query parameter, that holds the connection id. */
export const CONNECTION_HEADER = "Httpkom-Connection";

/** With the value `raised`, this header raises the person's privileges for one request. */
export const PRIVILEGES_HEADER = "Httpkom-Privileges";

/** One request on its way through. What is learned is kept here, for the reply and the log. */
export interface Exchange {
  request: Request;
  /** The query string, with its question mark. */
  search: string;
  client: Client;
  replyHeaders: Record<string, string>;
  route: Route | undefined;
  groups: Record<string, string | undefined>;
  params: Record<string, unknown>;
  body: unknown;
  upstream: Upstream | undefined;
  session: Session | undefined;
  /** Its part of the budget, which lasts until the reply has gone out. */
  claim: Claim | undefined;
}
