import type * as z from "zod";
import type { Param } from "../api/params.ts";
import type { Kom } from "../kom/kom.ts";
import type { ErrorKind } from "../protocol/errors.ts";
import type { Effect } from "../sessions/queue.ts";
import type { Client } from "../sessions/rate_limit.ts";
import type { SessionView } from "../sessions/session.ts";
import type { Upstream } from "../sessions/upstream.ts";
import type { Content } from "./replies/content.ts";
import type { Services } from "./services.ts";

export { Content } from "./replies/content.ts";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** What a request must come with: nothing, a connection id, or one that is logged in. */
export type Access = "none" | "session" | "login";

type ParamNames<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Exclude<Name, "server"> | ParamNames<Rest>
  : never;

type ParamsFor<Path extends string> = Record<ParamNames<Path>, Param>;

type ValuesOf<Params> = {
  [Name in keyof Params]: Params[Name] extends Param<infer Value> ? Value : never;
};

/** What a handler is given. Every value in it has been checked. */
export type Context<Path extends string, Level extends Access, Params, Query, Body> =
  & Services
  & {
    request: Request;
    client: Client;
    params: ValuesOf<Params>;
    query: Query;
    body: Body;
    /** Headers for a successful reply, in lower case. */
    replyHeaders: Record<string, string>;
  }
  & (Path extends `/{server}/${string}` ? { upstream: Upstream } : unknown)
  & (Level extends "none" ? unknown : { session: SessionView; kom: Kom });

/** What every route says, whatever its types. */
interface Common {
  method: Method;
  summary: string;
  description?: string;
  /** For OpenAPI, where the one that follows from the method and the path is taken. */
  operationId?: string;
  /** Request headers that the handler reads, and what each means. */
  requestHeaders?: Record<string, string>;
  /** 200 with a reply and 204 without, unless stated. */
  status?: number;
  /** When a route that has a reply gives none, which is a 204. */
  emptyWhen?: string;
  /** The media types of a body that is `rawBody`. */
  consumes?: string[];
  /** The media types of a reply that is `Content`. */
  produces?: string[];
  /** Whether its `Content` gets an `ETag`, and heeds `If-None-Match` and `Range`. */
  conditional?: boolean;
  /** Errors that are special to this route, by status. */
  errors?: Record<number, string>;
  /** Refusals that mean that the thing in the path does not exist, besides its parameters' own. */
  absentIf?: ErrorKind[];
  /** The status for the server's other refusals, if not 400. */
  refusalStatus?: number;
  /** What it does to its session, perhaps by its path's segments. A GET reads, and the rest write. */
  effect?:
    | Effect
    | ((segments: Record<string, string | undefined>, session: SessionView) => Effect);
}

/** All there is to say of a route. Dispatch, checks, errors, OpenAPI and the SDK follow from it. */
export interface Declaration<
  Name extends string,
  Path extends string,
  Level extends Access,
  Params,
  Query,
  Body,
  Reply,
> extends Common {
  /** A short name, such as `readText`. */
  name: Name;
  /** With parameters in braces. */
  path: Path;
  access: Level;
  /** The kind of each parameter in the path, but for `server`. */
  params?: Params;
  query?: z.ZodType<Query>;
  /** The schema of a JSON body. `rawBody` passes the bytes on as they came. */
  body?: z.ZodType<Body>;
  reply?: z.ZodType<Reply>;
  handler(
    context: Context<Path, Level, Params, Query, Body>,
  ): Result<NoInfer<Reply>> | Promise<Result<NoInfer<Reply>>>;
}

type Result<Reply> = Reply | Content | Response;

/** A route of any types, as the framework sees it. */
export interface Route extends Common {
  name: string;
  path: string;
  access: Access;
  params?: Record<string, Param>;
  query?: z.ZodType;
  body?: z.ZodType;
  reply?: z.ZodType;
  handler(context: never): unknown;
}

/** Makes `params` required where the path has any, and forbids one that the path lacks. */
type Matching<Path extends string, Params> = [ParamNames<Path>] extends [never] ? { params?: never }
  : { params: ParamsFor<Path> & Record<Exclude<keyof Params, ParamNames<Path>>, never> };

/**
 * Declares a route. The handler's types follow from the parameters, the access and the schemas.
 *
 * ```ts
 * route({
 *   name: "deleteText",
 *   method: "DELETE",
 *   path: "/{server}/texts/{text_no}",
 *   params: { text_no },
 *   access: "login",
 *   summary: "Delete a text",
 *   handler: ({ kom, params }) => kom.call("delete-text", params),
 * });
 * ```
 */
export function route<
  Name extends string,
  Path extends string,
  Level extends Access,
  Params extends Record<string, Param> = Record<never, never>,
  Query = undefined,
  Body = undefined,
  Reply = void,
>(
  declaration:
    & Declaration<Name, Path, Level, Params, Query, Body, Reply>
    & NoInfer<Matching<Path, Params>>,
): Declaration<Name, Path, Level, Params, Query, Body, Reply> {
  return declaration;
}

/** The status of a route's successful reply. */
export function successStatus({ status, reply, produces }: Route): number {
  return status ?? (reply || produces ? 200 : 204);
}
