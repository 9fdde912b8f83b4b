import type * as z from "zod";
import type { Settings } from "../config/settings.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics } from "../observe/metrics.ts";
import type { ErrorKind } from "../protocol/errors.ts";
import type { Caller } from "../sessions/guarded_calls.ts";
import type { Client } from "../sessions/rate_limit.ts";
import type { SessionStore } from "../sessions/session_store.ts";
import type { Upstream } from "../sessions/upstream.ts";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** What a request must come with: nothing, a connection id, or one that is logged in. */
export type Access = "none" | "session" | "login";

/** The parts of one running gateway. */
export interface Services {
  settings: Settings;
  store: SessionStore;
  metrics: Metrics;
  log: Log;
  routes: readonly Route[];
  /** What has no answer yet, and so is waited for at shutdown. */
  inFlight: { requests: number; socketCalls: number };
}

/** A reply that is not JSON made from a value. */
export class Content {
  constructor(
    readonly type: string,
    readonly body: string | Uint8Array | ReadableStream<Uint8Array>,
  ) {}
}

type ParamNames<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamNames<Rest>
  : never;

type Params<Path extends string> = {
  [Name in Exclude<ParamNames<Path>, "server">]: Name extends "block" ? string : number;
};

/** What a handler is given. Every value in it has been checked. */
export type Context<
  Path extends string = string,
  Level extends Access = Access,
  Query = unknown,
  Body = unknown,
> =
  & Services
  & {
    request: Request;
    client: Client;
    params: Params<Path>;
    query: Query;
    body: Body;
    /** Headers for a successful reply, in lower case. */
    replyHeaders: Record<string, string>;
  }
  & (Path extends `/{server}/${string}` ? { upstream: Upstream } : unknown)
  & (Level extends "none" ? unknown : Caller);

/** All there is to say of a route. Dispatch, checks, errors and OpenAPI follow from it. */
export interface Declaration<Path extends string, Level extends Access, Query, Body, Reply> {
  method: Method;
  /** With parameters in braces. Each is a number, except `server` and `block`. */
  path: Path;
  access: Level;
  summary: string;
  description?: string;
  query?: z.ZodType<Query>;
  /** The schema of a JSON body. `rawBody` passes the bytes on as they came. */
  body?: z.ZodType<Body>;
  /** Request headers that the handler reads, and what each means. */
  requestHeaders?: Record<string, string>;
  /** 200 with a reply and 204 without, unless stated. */
  status?: number;
  reply?: z.ZodType<Reply>;
  /** The media types of a reply that is `Content`. */
  produces?: string[];
  /** Errors that are special to this route, by status. */
  errors?: Record<number, string>;
  /** Refusals that mean that the thing in the path does not exist, besides the usual ones. */
  absentIf?: ErrorKind[];
  /** The status for the server's other refusals, if not 400. */
  refusalStatus?: number;
  /** Whether it leaves nothing behind, and so can be run again. By default, only a GET. */
  onlyReads?: boolean;
  handler(
    context: Context<Path, Level, Query, Body>,
  ): Result<NoInfer<Reply>> | Promise<Result<NoInfer<Reply>>>;
}

type Result<Reply> = Reply | Content | Response;

/** A route of any types. */
export type Route = Declaration<string, Access, unknown, unknown, unknown>;

/** Declares a route. The handler's types follow from the path, the access and the schemas. */
export function route<
  Path extends string,
  Level extends Access,
  Query = undefined,
  Body = undefined,
  Reply = void,
>(
  declaration: Declaration<Path, Level, Query, Body, Reply>,
): Route {
  return declaration as unknown as Route;
}

/** The status of a route's successful reply. */
export function successStatus({ status, reply, produces }: Route): number {
  return status ?? (reply || produces ? 200 : 204);
}
