import * as z from "zod";

const COMPONENTS = "#/components/schemas/";

/** The parts of JSON Schema that our own schemas use. */
export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  examples?: unknown[];
}

/** zod leaves these out wherever input is converted, but ours are valid as input too. */
function keepHints(
  { zodSchema, jsonSchema }: {
    zodSchema: z.core.$ZodTypes;
    jsonSchema: z.core.JSONSchema.BaseSchema;
  },
): void {
  if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
  jsonSchema.examples ??= z.globalRegistry.get(zodSchema)?.examples as unknown[] | undefined;
}

/** Converts zod's schemas, and gathers those that have a name as OpenAPI components. */
export class SchemaCatalogue {
  readonly named: Record<string, JsonSchema> = {};

  convert(type: z.ZodType): JsonSchema {
    // The wrapper makes a named schema a reference even at the top. The input form leaves
    // objects open, as they must be: requests may have unknown fields, and replies may gain some.
    const converted = z.toJSONSchema(z.object({ wrapped: type }), {
      io: "input",
      override: keepHints,
    });
    const { properties, $defs } = JSON.parse(
      JSON.stringify(converted).replaceAll("#/$defs/", COMPONENTS),
    );
    Object.assign(this.named, $defs);
    return properties.wrapped;
  }

  resolve(schema: JsonSchema): JsonSchema {
    return schema.$ref ? this.named[schema.$ref.slice(COMPONENTS.length)] : schema;
  }
}

/** A value that fits a schema, made from its fields' examples. `essentials` leaves out optional fields. */
export function exampleOf(
  reference: JsonSchema,
  catalogue: SchemaCatalogue,
  essentials: boolean,
): unknown {
  const schema = catalogue.resolve(reference);
  const of = (part: JsonSchema): unknown => exampleOf(part, catalogue, essentials);
  const given = schema.examples?.[0] ?? schema.default ?? schema.const ?? schema.enum?.[0];
  if (given !== undefined) return given;
  if (schema.anyOf) return of(schema.anyOf[0]);
  if (schema.items) return [of(schema.items)];
  if (schema.type === "boolean") return false;
  const fields = Object.entries(schema.properties ?? {})
    .filter(([name]) => !essentials || (schema.required?.includes(name) ?? true));
  return Object.fromEntries(fields.map(([name, field]) => [name, of(field)]));
}
