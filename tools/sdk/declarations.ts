// The SDK's types and its table of routes, from the declarations of routes and events.

import { rawBody } from "../../lib/api/fields.ts";
import { EVENTS } from "../../lib/api/events.ts";
import { SchemaCatalogue } from "../../lib/http/openapi/json_schemas.ts";
import { ErrorBody } from "../../lib/api/errors.ts";
import type { Route } from "../../lib/http/route.ts";
import { KomError } from "../../lib/protocol/errors.ts";
import type { Endpoint, Paging } from "../../lib/sdk/endpoint.ts";
import { comment, type JsonSchema, typeName, typeOf } from "./typescript.ts";

export const BANNER = "// Made by `deno task sdk`. Do not edit.";

/** The parameter that asks for the next page, and the reply's field that tells of it. */
const PAGINGS: Pick<Paging, "parameter" | "field">[] = [
  { parameter: "cursor", field: "next" },
  { parameter: "before", field: "next_before" },
  { parameter: "first", field: "has_more" },
];

/** Inputs that are strings in a request, and what else the SDK can turn into such a string. */
const RICHER_TYPES: Record<string, string> = {
  since: "Date",
  until: "Date",
  created_since: "Date",
  marked: "boolean | number",
  text_nos: "ReadonlyArray<number>",
};

function widen([name, schema]: [string, JsonSchema]): [string, JsonSchema] {
  const richer = schema.type === "string" && RICHER_TYPES[name];
  return [name, richer ? { ...schema, tsType: `string | ${richer}` } : schema];
}

function pathInput({ params = {} }: Route): JsonSchema {
  const fields = Object.entries(params).map(([name, { schema, description }]) => [
    name,
    name === "pers_no"
      ? { description, tsType: 'number | "current"', default: "current" }
      : { description, ...schema },
  ]);
  const required = Object.keys(params).filter((name) => name !== "pers_no");
  return { properties: Object.fromEntries(fields), required };
}

/** A method takes the path's parameters, the query's and the body's fields in one object. */
function merge(route: Route, parts: JsonSchema[]): JsonSchema {
  const fields = parts.flatMap(({ properties = {} }) => Object.entries(properties));
  const properties = Object.fromEntries(fields.map(widen));
  if (Object.keys(properties).length < fields.length) {
    throw new Error(`${route.name} has two inputs of one name, which the SDK cannot tell apart.`);
  }
  return { type: "object", properties, required: parts.flatMap(({ required = [] }) => required) };
}

function bodyInput(route: Route, schemas: SchemaCatalogue): JsonSchema {
  if (!route.body) return {};
  if (route.body === rawBody) {
    const body = { description: "Bytes are stored exactly.", tsType: "string | Uint8Array" };
    return { properties: { body }, required: ["body"] };
  }
  const body = schemas.resolve(schemas.convert(route.body));
  if (!body.properties) throw new Error(`The body of ${route.name} is not one object.`);
  return body;
}

function wholeReplyType({ next: _, ...properties }: Record<string, JsonSchema>): string {
  const required = Object.keys(properties);
  return required.length > 0 ? typeOf({ type: "object", properties, required }) : "void";
}

function describe(route: Route, schemas: SchemaCatalogue): {
  method: string;
  item: string;
  endpoint: Endpoint;
} {
  const query = route.query ? schemas.resolve(schemas.convert(route.query)) : {};
  const input = merge(route, [pathInput(route), query, bodyInput(route, schemas)]);
  const reply = route.reply && schemas.convert(route.reply);
  const replyFields = reply && schemas.resolve(reply).properties || {};
  const paging = PAGINGS.find(({ parameter, field }) =>
    route.method === "GET" && query.properties?.[parameter] && replyFields[field]
  );
  const [list, listSchema] = Object.entries(replyFields).find(([, { items }]) => items) ?? [];
  // A page of such a job is as large as the gateway can manage, so the caller has no use for it.
  const continues = route.method !== "GET" && "next" in replyFields && !query.properties?.limit;
  const isSocket = route.status === 101;
  const gives = isSocket
    ? "WebSocket"
    : route.produces
    ? "Response"
    : continues
    ? wholeReplyType(replyFields)
    : reply
    ? typeOf(reply)
    : "void";
  return {
    method: comment(`${route.summary}: \`${route.method} ${route.path}\`.`, route.description) +
      `${route.name}(input${input.required!.length > 0 ? "" : "?"}: ${typeOf(input)}, ` +
      `options?: CallOptions): Promise<${gives}>;\n`,
    item: paging ? `${route.name}: ${typeOf(listSchema!.items!)};\n` : "",
    endpoint: {
      method: route.method === "GET" ? undefined : route.method,
      path: route.path,
      query: query.properties && Object.keys(query.properties),
      body: route.body && (route.body === rawBody ? "raw" : "json"),
      reply: isSocket ? "socket" : route.produces ? "raw" : reply && "json",
      isOpen: route.access === "none" || undefined,
      repeat: route.requestHeaders?.["Idempotency-Key"]
        ? "with a key"
        : route.method === "GET" || route.effect === "read"
        ? "freely"
        : undefined,
      continues: continues || undefined,
      paging: paging && { ...paging, list: list! },
    },
  };
}

function refusals(): string {
  const names = Array.from({ length: 256 }, (_, code) => new KomError(code, 0).message);
  return [...new Set(names)].map((name) => JSON.stringify(name)).join(" | ");
}

/** The source of each generated module, by file name, before formatting. */
export function declarations(
  routes: readonly Route[],
  events: typeof EVENTS = EVENTS,
): Record<string, string> {
  const schemas = new SchemaCatalogue();
  schemas.convert(ErrorBody);
  const described = routes.map((route) => describe(route, schemas));
  const eventFields = Object.entries(events)
    .map(([name, data]) => `"${name}": ${typeOf(schemas.convert(data))};\n`);
  const shapes = Object.entries(schemas.named).map(([name, schema]) =>
    `${comment(schema.description)}export type ${typeName(name)} = ${typeOf(schema)};\n`
  );
  const table = routes.map(({ name }, at) => `${name}: ${JSON.stringify(described[at].endpoint)},`);
  return {
    "types.ts": `${BANNER}

      import type { CallOptions } from "../endpoint.ts";

      ${shapes.join("\n")}
      /** Why a LysKOM server may refuse. */
      export type Refusal = ${refusals()};

      /** The data of each event that the gateway sends. */
      export interface GatewayEvents {\n${eventFields.join("")}}

      /** What each route with pages lists. */
      export interface PageItems {\n${described.map(({ item }) => item).join("")}}

      /** A method for each route. */
      export interface Api {\n${described.map(({ method }) => method).join("\n")}}
    `,
    "endpoints.ts": `${BANNER}

      import type { Endpoint } from "../endpoint.ts";
      import type { Api } from "./types.ts";

      // deno-fmt-ignore
      export const ENDPOINTS: Record<keyof Api, Endpoint> = {\n  ${table.join("\n  ")}\n};
    `,
  };
}
