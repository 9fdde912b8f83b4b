import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmdirSync } from "node:fs";
import { resolve } from "node:path";
import { connect } from "../../lib/sdk/mod.ts";
import { newText } from "../support/api.ts";
import { scratchFolder } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { castWithSdk, client } from "./support.ts";

const LOGIN = "sessions/current/login";

komTest("each of the gateway's own errors has a name that /openapi.json lists", async (world) => {
  const { api, conf } = await world.cast();
  await world.actor("Bo Eklund");
  const key = { "Idempotency-Key": "one" };
  await api.expect(201, "POST", "texts/", newText({ to: [conf] }), key);
  const { enum: listed } = (await api.get("/openapi.json")).components.schemas.ErrorName;
  for (
    const [name, status, ...request] of [
      ["bad-input", 400, "POST", LOGIN, { pers_no: 6 }],
      ["bad-json", 400, "POST", LOGIN, "{"],
      ["not-latin1", 400, "POST", LOGIN, { pers_no: 6, passwd: "€" }],
      ["not-latin1", 400, "POST", "conferences/", { name: "€" }],
      ["too-long", 400, "POST", "conferences/", { name: "x".repeat(100_000) }],
      ["name-not-found", 400, "POST", LOGIN, { pers_name: "Nobody", passwd: "x" }],
      ["name-ambiguous", 400, "POST", LOGIN, { pers_name: "Bo", passwd: "x" }],
      ["no-route", 404, "GET", "nothing"],
      ["wrong-method", 405, "PATCH", "texts/"],
      ["key-reused", 422, "POST", "texts/", newText({ to: [conf], body: "Other" }), key],
    ]
  ) {
    assert.equal((await api.expect(status, ...request)).error_name, name);
    assert.ok(listed.includes(name), name);
  }
});

komTest("bad JSON says where it is bad, and quotes nothing", async (world) => {
  const api = await world.session();
  for (
    const [body, place] of [
      ['{"passwd": hemligt}', "11: line 1, column 12"],
      ["{\n  'passwd': 'hemligt'}", "4: line 2, column 3"],
      ['{"passwd": "hemligt"', "20: line 1, column 21"],
      ['{"a": 1,} hemligt', "10: line 1, column 11"],
      ['{"a": 1 /* hemligt */}', "8: line 1, column 9"],
    ]
  ) {
    const message = `The body is not valid JSON (at character ${place}).`;
    await api.refused(400, message, "POST", LOGIN, body);
  }
  await api.refused(400, /^The body is not valid JSON/, "POST", LOGIN, "[".repeat(200_000));
});

const NOTHING_SENT = {
  name: "UnavailableError",
  errorName: "server-unreachable",
  mayHaveHappened: false,
};

komTest("with the server down, nothing looks like a limit or like a write that may have happened", {
  relay: true,
}, async (world) => {
  world.startGateway({ keepSessions: true, dataDir: await scratchFolder(world) }, world.relay);
  const { session, conf } = await castWithSdk(world, { retryFor: 0 });
  const text = newText({ to: [conf] });
  world.relay.loseReplyTo(88);
  await assert.rejects(session.createConference({ name: "Attic" }), {
    errorName: "write-uncertain",
    mayHaveHappened: true,
  });

  await world.lyskomd.stop();
  await assert.rejects(connect(`${world.url}/kom`, { client }), NOTHING_SENT);
  await until(() => world.relay.sockets.size === 0);
  await world.withTimeouts({ requestTimeout: 0.2 }, async () => {
    await assert.rejects(session.writeText(text), NOTHING_SENT);
    await assert.rejects(session.createConference({ name: "Cellar" }), NOTHING_SENT);
  });
});

komTest("a server that cannot store a text says so, and the key is not used up", async (world) => {
  const { api, session, conf } = await castWithSdk(world, { retryFor: 0 });
  const text = newText({ to: [conf] });
  // lyskomd writes this file for each new text, so a folder in its place fails as a full disk does.
  const { folder } = world.lyskomd;
  const [, name] = /^Number temp file: (.*)$/m.exec(readFileSync(`${folder}/config`, "utf8"));
  mkdirSync(resolve(folder, name));
  assert.equal((await api.expect(503, "POST", "texts/", text)).error_name, "server-cannot-store");
  await assert.rejects(session.writeText(text, { idempotencyKey: 1 }), {
    name: "UnavailableError",
    errorName: "server-cannot-store",
    mayHaveHappened: false,
  });
  rmdirSync(resolve(folder, name));
  const { text_no } = await session.writeText(text, { idempotencyKey: 1 });
  assert.deepEqual((await session.readUnread({ conf_no: conf })).unread_texts, [text_no]);
});
