import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { komTest } from "../support/world.ts";

const recorded = await Deno.readTextFile(
  new URL("../fixtures/httpkom-exchanges.jsonl", import.meta.url),
);
const EXCHANGES = recorded.trim().split("\n").map((line) => JSON.parse(line));

const PLACEHOLDERS = {
  "<uuid>": /^"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"$/,
  "<session_no>": /^\d+$/,
  "<time>": /^"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"$/,
};

/** The only fields that these replies have gained. */
const GAINED = ["next_before", "aux_items", "next", "error_name"];

function withPlaceholders(actual, expected) {
  if (PLACEHOLDERS[expected]?.test(JSON.stringify(actual))) return expected;
  if (Array.isArray(actual)) {
    return actual.map((item, index) => withPlaceholders(item, expected?.[index]));
  }
  if (typeof actual !== "object" || actual === null) return actual;
  const fields = Object.entries(actual).filter(([name]) =>
    !GAINED.includes(name) || name in Object(expected)
  );
  return Object.fromEntries(
    fields.map(([name, value]) => [name, withPlaceholders(value, expected?.[name])]),
  );
}

komTest("the 91 exchanges recorded from httpkom replay", async (world) => {
  const { host, port } = world.lyskomd;
  world.startGateway({ servers: [{ id: "default", host, port }] });
  const clients = { nobody: world.api(), a: world.api(), b: world.api() };
  assert.equal(EXCHANGES.length, 91);
  for (const [index, { as, request, body, reply }] of EXCHANGES.entries()) {
    const what = `exchange ${index + 1}, ${request}`;
    const got = await clients[as].request(...request.split(" "), body);
    clients[as].id ??= got.headers.get("Httpkom-Connection") ?? undefined;
    assert.equal(got.status, reply.status, `${what}: ${got.status} ${got.text}`);
    if (reply.json) {
      assert.deepEqual({ [what]: withPlaceholders(got.json, reply.json) }, { [what]: reply.json });
    } else if (reply.base64) {
      assert.equal(Buffer.from(got.bytes).toString("base64"), reply.base64, what);
    } else if (reply.status < 300 || reply.status === 403) assert.equal(got.text, "", what);
  }
});
