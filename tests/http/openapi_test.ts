import { Validator } from "@seriousme/openapi-schema-validator";
import assert from "node:assert/strict";
import { EVENTS } from "../../lib/api/events.ts";
import { ROUTES } from "../../routes/mod.ts";
import { assertConforms, assertFits } from "../support/conformance.ts";
import { komTest } from "../support/world.ts";

komTest(
  "the document is valid OpenAPI 3.1, with every route and examples that fit",
  async (world) => {
    const document = await world.api().get("/openapi.json");
    const validator = new Validator();
    assert.deepEqual(await validator.validate(structuredClone(document)), { valid: true });
    assert.equal(validator.version, "3.1");

    const operations = ROUTES.map((
      route,
    ) => [route, document.paths[route.path][route.method.toLowerCase()]]);
    assert.equal(new Set(operations.map(([, { operationId }]) => operationId)).size, ROUTES.length);
    for (const [route, { requestBody, responses, parameters }] of operations) {
      const request = requestBody?.content["application/json"].example;
      if (request) {
        assert.ok(
          route.body.safeParse(request).success,
          `the example for ${route.path}`,
        );
      }
      const reply = responses[route.status ?? 200]?.content?.["application/json"];
      if (route.reply) assertFits(reply.schema, reply.example, route.path);
      for (
        const { name, schema, example } of parameters.filter(({ required }) => required)
      ) assertFits(schema, example, name);
    }
  },
);

komTest("the document keeps defaults and whole examples", async (world) => {
  const { paths } = await world.api().get("/openapi.json");
  assert.partialDeepStrictEqual(paths["/{server}/texts/{text_no}/thread"].get.parameters, [{
    name: "limit",
    schema: { default: 200 },
  }]);
  assert.partialDeepStrictEqual(
    paths["/{server}/texts/"].post.requestBody.content["application/json"].example,
    { recipient_list: [{ type: "to" }] },
  );
});

Deno.test("a reply that strays from the document fails the test that gets it", () => {
  const conforms = (status, json) => assertConforms("GET", "/kom/texts/marks/", { status, json });
  conforms(200, { marks: [{ text_no: 1, type: 2 }] });
  assert.throws(() => conforms(200, { marks: [{ text_no: "1", type: 2 }] }), /must be integer/);
  assert.throws(() => conforms(200, { marks: [], more: 1 }), /additional properties/);
  assert.throws(() => conforms(418, {}), /not in the OpenAPI document/);
});

komTest("the stream's reply has a schema for each event", async (world) => {
  const { paths, components } = await world.api().get("/openapi.json");
  const { schema } =
    paths["/{server}/sessions/current/events"].get.responses[200].content["text/event-stream"];
  assert.deepEqual(
    components.schemas.StreamEvent.anyOf.map(({ properties }) => properties.event.const),
    Object.keys(EVENTS),
  );
  const mark = (data) => assertFits(schema, [{ id: 1, event: "mark", data }], "mark");
  mark({ text_no: 1, type: null });
  assert.throws(() => mark({ conf_no: 1 }));
});
