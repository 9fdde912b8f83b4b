// Every route in the table, with input made from its own schema and then damaged.

import * as fc from "fast-check";
import assert from "node:assert/strict";
import { rawBody } from "../../lib/api/fields.ts";
import { SchemaCatalogue } from "../../lib/http/openapi/json_schemas.ts";
import { CALLS } from "../../lib/protocol/calls.ts";
import { FOR_ADMINISTRATORS } from "../../routes/administration.ts";
import { ROUTES } from "../../routes/mod.ts";
import { raisedAdministrator } from "../joining/support.ts";
import { check, trickyBytes } from "../support/arbitraries.ts";
import { times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const catalogue = new SchemaCatalogue();
const smallNumber = fc.nat(12);
const edge = fc.constantFrom(-1, 255, 256, 65535, 65536, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 1e308, 0.5);
const oddString = fc.oneof(
  fc.string({ unit: "binary", maxLength: 8 }),
  fc.constantFrom(
    "",
    " ",
    "\n1 55 0\n",
    "5H",
    "\0",
    "\ud800",
    "__proto__",
    "constructor",
    "#",
    "(",
    "x".repeat(3000),
  ),
);
const junk = fc.oneof(edge, oddString, fc.jsonValue({ maxDepth: 2 }));
const mostly = (sound, damaged) => fc.oneof({ weight: 6, arbitrary: sound }, damaged);

function valuesOf(reference) {
  const schema = catalogue.resolve(reference);
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map(valuesOf));
  if (schema.enum) return mostly(fc.constantFrom(...schema.enum), junk);
  if (schema.items) return mostly(fc.array(valuesOf(schema.items), { maxLength: 3 }), junk);
  if (schema.type === "integer") return mostly(smallNumber, junk);
  if (schema.type === "boolean") return mostly(fc.boolean(), junk);
  if (!schema.properties) return mostly(fc.constant(schema.examples?.[0] ?? ""), junk);
  const fields = Object.entries(schema.properties).map(([name, field]) => [name, valuesOf(field)]);
  const any = fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] });
  // With many fields, one of them is nearly always junk, so the documented example is sent too.
  return schema.examples ? mostly(any, fc.constant(schema.examples[0])) : any;
}

function requestsFor(route) {
  const names = [...route.path.matchAll(/\{(?!server)(\w+)\}/g)].map(([, name]) => name);
  const segment = (name) =>
    route.params[name].pattern.startsWith("\\d")
      ? mostly(
        name === "pers_no" ? fc.oneof(fc.constant("current"), smallNumber) : smallNumber,
        edge,
      )
      : oddString.map((text) => `b${encodeURIComponent(text.toWellFormed())}`);
  const json = route.body && route.body !== rawBody
    ? valuesOf(catalogue.convert(route.body))
    : junk;
  return fc.record({
    params: fc.record(Object.fromEntries(names.map((name) => [name, segment(name)]))),
    query: route.query ? valuesOf(catalogue.convert(route.query)) : fc.constant({}),
    headers: fc.record(
      Object.fromEntries(
        Object.keys(route.requestHeaders ?? {}).map((name) => [name, fc.string()]),
      ),
      { requiredKeys: [] },
    ),
    body: route.method === "GET"
      ? fc.constant(undefined)
      : mostly(json.map((value) => JSON.stringify(value)), trickyBytes),
  });
}

async function populate(world) {
  const { asa, bo, conf } = await world.cast();
  const own = await asa.createConference("Own");
  await times(
    12,
    (index) =>
      (index % 2 ? asa : bo).write("a\nb", { to: [conf, own], commentTo: index > 1 ? 1 : 0 }).catch(
        () => {},
      ),
  );
  return asa;
}

/** Whether the request, if it works, rightly ends the session or its login. */
function endsLogin({ method, path }, { params }, api, person) {
  if (/\/(lock|password-link)$/.test(path)) return params.pers_no === person.persNo;
  if (method !== "DELETE") return path.endsWith("logout");
  return [0, api.sessionNo].includes(params.session_no) ||
    path.endsWith("conferences/{conf_no}") && params.conf_no === person.persNo;
}

komTest("fuzz: no input to any route gives a 500, hangs, or harms the session", async (world) => {
  const person = await populate(world);
  const api = await world.session(person);
  const admin = await raisedAdministrator(world);
  // The examples have this password.
  await admin.expect(201, "POST", "persons/5/set-passwd", {
    old_pwd: "gazonk",
    new_pwd: "hemligt",
  });
  const isForAdministrators = (route) => route.description?.startsWith(FOR_ADMINISTRATORS) ?? false;
  const succeeded = new Set();
  // An administrator's come last, since they delete what the others need.
  for (const route of ROUTES.toSorted((a, b) => isForAdministrators(a) - isForAdministrators(b))) {
    await check(
      fc.asyncProperty(requestsFor(route), async (request) => {
        if (endsLogin(route, request, api, person)) return;
        const path = route.path.replace("{server}", "kom").replace(
          /\{(\w+)\}/g,
          (_, name) => request.params[name],
        );
        const query = new URLSearchParams(
          Object.entries(request.query).map((
            [name, value],
          ) => [name, typeof value === "string" ? value : JSON.stringify(value)]),
        );
        const member = route.access === "none" ? world.api() : api;
        const client = isForAdministrators(route) ? admin : member;
        const args = [route.method, `${path}?${query}`, request.body, request.headers];
        const reply = await (route.produces?.includes("text/event-stream")
          ? client.fetch(...args)
          : client.request(...args));
        await reply.body?.cancel();
        assert.ok(reply.status < 500, `${route.method} ${path} gave ${reply.status}`);
        if (reply.status < 300) {
          succeeded.add(route);
        }
      }),
      route.body || route.query || route.path.includes("_no") ? 60 : 1,
    );
    assert.equal(
      (await api.get("sessions/current/who-am-i")).session_no,
      api.sessionNo,
      route.path,
    );
    await api.expect(201, "POST", "sessions/current/login", { ...person.ref, passwd: "hemligt" });
  }
  // The input must be sound often enough to get past validation, or this would test little.
  assert.ok(
    succeeded.size > ROUTES.length * 0.8,
    `${succeeded.size} of ${ROUTES.length} routes succeeded, but not ${
      ROUTES.filter((route) => !succeeded.has(route)).map(({ name }) => name)
    }`,
  );
});

komTest("fuzz: every WebSocket call is answered, and none upsets the connection", async (world) => {
  const api = await world.session(await populate(world));
  const { ask } = await api.socket();
  const number = fc.constantFrom(
    ...Object.entries(CALLS).filter(([name]) => name !== "disconnect").map(([, call]) =>
      call.number
    ),
  );
  const token = fc.oneof(
    { weight: 5, arbitrary: smallNumber },
    edge,
    fc.constantFrom(
      "1Ha",
      "2H\n\n",
      "9Hx",
      "0 { }",
      "1 { 1 }",
      "0 *",
      "{",
      "00000000",
      "0000",
      "\n",
    ),
  );
  let replies = 0;
  await check(
    fc.asyncProperty(number, fc.array(token, { maxLength: 4 }), async (call, tokens) => {
      const { reply, status } = await ask([call, ...tokens].join(" "));
      if (reply !== undefined) replies++;
      else assert.ok(status < 500, `status ${status}`);
    }),
    3000,
  );
  assert.ok(replies > 50);
  assert.equal((await ask("56")).reply, String(api.sessionNo));
});
