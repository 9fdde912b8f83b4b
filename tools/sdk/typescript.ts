// JSON Schema, as far as our own schemas use it, to TypeScript.

import type { JsonSchema as Basic } from "../../lib/http/openapi/json_schemas.ts";

export interface JsonSchema extends Basic {
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema;
  /** A type for what JSON Schema cannot say. */
  tsType?: string;
}

/** Components whose own names would hide a global. */
const RENAMED: Record<string, string> = { Error: "ErrorBody" };

export function typeName(component: string): string {
  return RENAMED[component] ?? component;
}

export function comment(...parts: (string | undefined)[]): string {
  const text = parts.filter(Boolean).join(" ").replaceAll("*/", "*\\/");
  return text && `/** ${text} */\n`;
}

function objectType({ properties = {}, required = [], additionalProperties }: JsonSchema): string {
  if (additionalProperties) return `Record<string, ${typeOf(additionalProperties)}>`;
  const fields = Object.entries(properties).map(([name, field]) => {
    const fallback = "default" in field ? `Default: \`${JSON.stringify(field.default)}\`.` : "";
    const key = JSON.stringify(name) + (required.includes(name) ? "" : "?");
    return `${comment(field.description, fallback)}${key}: ${typeOf(field)};\n`;
  });
  return fields.length > 0 ? `{\n${fields.join("")}}` : "Record<string, never>";
}

/** Throws at a schema that it does not understand, so that nothing is ever typed loosely. */
export function typeOf(schema: JsonSchema): string {
  if (schema.tsType) return schema.tsType;
  if (schema.$ref) return typeName(schema.$ref.split("/").at(-1)!);
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(" | ");
  if ("const" in schema) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(" | ");
  if (Array.isArray(schema.type)) {
    return schema.type.map((type) => typeOf({ ...schema, type })).join(" | ");
  }
  if (schema.type === "object") return objectType(schema);
  if (schema.type === "integer") return "number";
  if (schema.type === "array" && schema.items) return `Array<${typeOf(schema.items)}>`;
  if (["string", "number", "boolean", "null"].includes(schema.type!)) return schema.type!;
  throw new Error(`The SDK has no type for the schema ${JSON.stringify(schema)}.`);
}
