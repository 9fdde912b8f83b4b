// Every reply in the test suite is checked against the OpenAPI document.

import { Ajv2020 } from "ajv/dist/2020.js";
import assert from "node:assert/strict";
import { settingsFromOptions } from "../../lib/config/settings.ts";
import { openApiDocument } from "../../lib/http/openapi/document.ts";
import { Router } from "../../lib/http/router.ts";
import { ROUTES } from "../../routes/mod.ts";

const settings = settingsFromOptions({ servers: [{ id: "kom", host: "localhost" }] });

/** The document with its objects closed, so that a field that it does not describe is a failure. */
const document = JSON.parse(
  JSON.stringify(openApiDocument(ROUTES, settings)),
  (_key, value) =>
    value?.type === "object" && value.properties
      ? { ...value, additionalProperties: false }
      : value,
);

const router = new Router(ROUTES, "");
const ajv = new Ajv2020({
  strict: false,
  formats: { "date-time": /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/ },
});
const validators = new Map();

export function assertFits(schema, value, what) {
  const key = JSON.stringify(schema);
  if (!validators.has(key)) {
    validators.set(key, ajv.compile({ ...schema, components: document.components }));
  }
  const validate = validators.get(key);
  assert.ok(validate(value), `${what}: ${ajv.errorsText(validate.errors)}`);
}

export function assertConforms(method, path, { status, json }) {
  const route = router.match(path)
    .flatMap(({ routes }) => routes).find((candidate) => candidate.method === method);
  if (!route) return;
  const what = `${method} ${route.path} ${status}`;
  const response = document.paths[route.path][method.toLowerCase()].responses[status];
  assert.ok(response, `${what} is not in the OpenAPI document`);
  const schema = response.content?.["application/json"]?.schema;
  if (schema && Object.keys(schema).length > 0) assertFits(schema, json, what);
  if (!response.content) assert.equal(json, undefined, `${what} should have no body`);
}
