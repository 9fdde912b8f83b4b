import * as z from "zod";
import type { Settings } from "../../config/settings.ts";
import { VERSION } from "../../version.ts";
import { ErrorBody } from "../../api/errors.ts";
import { EVENTS } from "../../api/events.ts";
import { textParam } from "../../api/params.ts";
import { rawBody } from "../../api/fields.ts";
import { CONNECTION_HEADER } from "../exchange.ts";
import { exampleOf, type JsonSchema, SchemaCatalogue } from "./json_schemas.ts";
import { type Route, successStatus } from "../route.ts";

const INTRODUCTION = `An HTTP gateway to LysKOM.

Open a session with \`POST /{server}/sessions/\`, and send the \`connection_id\` that it gives as
\`${CONNECTION_HEADER}\` from then on. On this page, paste it under **Authorize**. It is a secret.

Numbers may be sent as strings of digits, and \`null\` for any optional field. Replies may gain fields.`;

const ACCESS_NOTES = { none: "", session: "Needs a session.", login: "Needs a login." };

/** The errors that follow from a route's access and input. */
function errorsOf(route: Route): Record<number, string | undefined> {
  const hasSession = route.access !== "none";
  const onServer = route.path.includes("{server}");
  return {
    ...(onServer || route.query) && { 400: "Bad input, or the LysKOM server refused." },
    ...hasSession && onServer && { 401: "Not logged in." },
    ...hasSession && { 403: "The connection id is missing, unknown or ended. No body." },
    ...onServer && { 404: "Something in the path does not exist." },
    ...route.body && { 408: "The body came too slowly.", 413: "The body is too large." },
    ...hasSession && { 409: "The login changed during the request." },
    429: "A limit was reached. See `Retry-After`.",
    503: "The gateway or the server has no room just now, and did nothing. See `Retry-After`.",
    ...onServer && {
      502: "The connection to the LysKOM server failed. A write may or may not have happened.",
      504: "The LysKOM server did not answer in time. A write may or may not have happened.",
    },
    ...route.conditional && { 416: "The `Range` lies past the end." },
    ...route.errors,
  };
}

function parametersOf(route: Route, schemas: SchemaCatalogue, settings: Settings): object[] {
  const inPath = [...route.path.matchAll(/\{(\w+)\}/g)].map(([, name]) => {
    const { schema, example, description } = name === "server"
      ? textParam(settings.servers[0].id, "A server id from `GET /`.")
      : route.params![name];
    return { name, in: "path", required: true, description, schema, example };
  });
  const { properties = {}, required = [] } = route.query ? schemas.convert(route.query) : {};
  const inQuery = Object.entries(properties).map(([name, { description, examples, ...schema }]) => {
    const isRequired = required.includes(name);
    return {
      name,
      in: "query",
      required: isRequired,
      description,
      schema,
      example: isRequired ? examples?.[0] : undefined,
    };
  });
  const inHeaders = Object.entries(route.requestHeaders ?? {})
    .map(([name, description]) => ({
      name,
      in: "header",
      description,
      schema: { type: "string" },
    }));
  return [...inPath, ...inQuery, ...inHeaders];
}

/** One event of a stream: its three lines, with `data` parsed. */
const StreamEvent = z.union(
  Object.entries(EVENTS).map(([name, data]) =>
    z.object({ id: z.int(), event: z.literal(name), data }).meta({ title: name })
  ),
).meta({ id: "StreamEvent", description: "One Server-Sent Event. Its `data` is sent as JSON." });

function operationOf(route: Route, schemas: SchemaCatalogue, settings: Settings): object {
  const json = (
    type: z.ZodType,
    essentials = false,
  ): Record<string, { schema: JsonSchema; example: unknown }> => {
    const schema = schemas.convert(type);
    return { "application/json": { schema, example: exampleOf(schema, schemas, essentials) } };
  };
  const anything = (types: string[]): object =>
    Object.fromEntries(types.map((type) => [type, {
      schema: type === "text/event-stream" ? schemas.convert(z.array(StreamEvent)) : {},
    }]));
  const content = { "application/json": { schema: schemas.convert(ErrorBody) } };
  const errors = Object.entries(errorsOf(route))
    .map((
      [status, description],
    ) => [status, status === "403" ? { description } : { description, content }]);
  const words = route.path.split(/\W|_/).filter((word) => word && word !== "server");
  return {
    operationId: route.operationId ?? [
      route.method.toLowerCase(),
      ...words.map((word) => word[0].toUpperCase() + word.slice(1)),
    ].join(""),
    "x-name": route.name,
    tags: [/^\/\{server\}\/(\w+)/.exec(route.path)?.[1] ?? "gateway"],
    summary: route.summary,
    description: [ACCESS_NOTES[route.access], route.description].filter(Boolean).join(" "),
    security: route.access === "none" ? [] : [{ connectionHeader: [] }, { connectionQuery: [] }],
    parameters: parametersOf(route, schemas, settings),
    requestBody: route.body && {
      required: !route.body.safeParse({}).success,
      content: route.body === rawBody
        ? anything(route.consumes ?? ["application/octet-stream"])
        : json(route.body, true),
    },
    responses: {
      [successStatus(route)]: {
        description: "Done.",
        content: route.reply ? json(route.reply) : route.produces && anything(route.produces),
      },
      ...route.method === "GET" && route.reply && {
        304: { description: "The copy that `If-None-Match` names is still good." },
      },
      ...route.conditional && {
        206: { description: "The `Range` that was asked for.", content: anything(route.produces!) },
        304: { description: "The copy that `If-None-Match` names is still good." },
      },
      ...route.emptyWhen && { 204: { description: route.emptyWhen } },
      ...Object.fromEntries(errors),
    },
  };
}

/** The OpenAPI 3.1 document for these routes. */
export function openApiDocument(routes: readonly Route[], settings: Settings): object {
  const schemas = new SchemaCatalogue();
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    (paths[route.path] ??= {})[route.method.toLowerCase()] = operationOf(route, schemas, settings);
  }
  return {
    openapi: "3.1.0",
    info: { title: "httpkom-deno", version: VERSION, description: INTRODUCTION },
    // Relative to this document, so it also holds behind a proxy that strips a prefix.
    servers: [{ url: "." }],
    paths,
    "x-events": Object.fromEntries(
      Object.entries(EVENTS).map(([name, data]) => [name, schemas.convert(data)]),
    ),
    components: {
      schemas: schemas.named,
      securitySchemes: {
        connectionHeader: { type: "apiKey", in: "header", name: CONNECTION_HEADER },
        connectionQuery: {
          type: "apiKey",
          in: "query",
          name: CONNECTION_HEADER,
          description: "For images and streams, where a browser cannot set a header.",
        },
      },
    },
  };
}
