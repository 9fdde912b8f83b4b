import * as fc from "fast-check";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { encodeInPieces } from "../../lib/http/replies/encode.ts";
import { route } from "../../lib/http/route.ts";
import { ROUTES } from "../../routes/mod.ts";
import { check } from "../support/arbitraries.ts";
import { heavyThread } from "../support/heavy.ts";
import { komTest } from "../support/world.ts";

const GZIP = { "Accept-Encoding": "br, gzip" };

/** Called directly, since `fetch` would undo the compression. */
async function ask(world, { id }, path, headers = {}) {
  const response = await world.gateway(
    new Request(world.url + path, { headers: { "Httpkom-Connection": id, ...headers } }),
  );
  return {
    status: response.status,
    header: (name) => response.headers.get(name),
    bytes: Buffer.from(await response.bytes()),
  };
}

Deno.test("JSON that is made in pieces is what JSON.stringify gives", async () => {
  await check(
    fc.asyncProperty(fc.jsonValue(), async (value) => {
      for (
        const whole of [value, {
          list: [value, undefined],
          absent: undefined,
          long: "é".repeat(40_000),
          value,
        }]
      ) {
        assert.equal(Buffer.concat(await encodeInPieces(whole)).toString(), JSON.stringify(whole));
      }
    }),
    50,
  );
});

komTest("a reply is compressed if the client takes that, and it is worth it", async (world) => {
  const { bo, conf, api } = await world.cast();
  const [root] = await heavyThread(bo, conf, 8);
  const middling = await bo.write("x".repeat(3000), { to: [conf] });
  for (
    const path of [
      `/kom/texts/${middling}`,
      `/kom/texts/${root}`,
      `/kom/texts/${root}/thread`,
      `/kom/texts/${root}/body`,
      "/openapi.json",
    ]
  ) {
    const [plain, packed] = [await ask(world, api, path), await ask(world, api, path, GZIP)];
    assert.deepEqual(
      [plain, packed].map(({ header }) => [header("content-encoding"), header("vary")]),
      [[null, "Accept-Encoding"], ["gzip", "Accept-Encoding"]],
    );
    assert.ok(
      gunzipSync(packed.bytes).equals(plain.bytes) && packed.bytes.length < plain.bytes.length / 4,
      path,
    );
    assert.equal(Number(packed.header("content-length")), packed.bytes.length);
  }
  const image = await bo.write(`a\n${"x".repeat(3000)}`, { to: [conf], contentType: "image/png" });
  for (
    const [path, headers] of [["/kom/texts/marks/", GZIP], [`/kom/texts/${image}/body`, GZIP], [
      `/kom/texts/${root}`,
      { "Accept-Encoding": "gzip;q=0, *" },
    ]]
  ) {
    assert.equal((await ask(world, api, path, headers)).header("content-encoding"), null, path);
  }
});

komTest("neither a reply with a connection id nor an event stream is compressed", {
  options: {
    routes: [
      ...ROUTES,
      route({
        name: "long",
        method: "GET",
        path: "/long",
        access: "none",
        summary: "",
        handler: (
          { replyHeaders },
        ) => (replyHeaders["httpkom-connection"] = "secret", ["x".repeat(5000)]),
        status: 200,
      }),
    ],
  },
}, async (world) => {
  const api = await world.session();
  assert.equal((await ask(world, api, "/long", GZIP)).header("content-encoding"), null);
  const stream = await world.gateway(
    new Request(`${world.url}/kom/sessions/current/events?Httpkom-Connection=${api.id}`, {
      headers: GZIP,
    }),
  );
  const reader = stream.body.getReader();
  assert.match(new TextDecoder().decode((await reader.read()).value), /^: open/);
  await reader.cancel();
});

komTest(
  "a body or the viewer is 304 when fetched again, but only for one who may still read it",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const closed = await asa.createConference("Closed", { rd_prot: 1 });
    const body = `/kom/texts/${await asa.write(`a\n${"x".repeat(3000)}`, { to: [closed] })}/body`;
    const tags = [];
    for (const path of [body, "/docs/viewer.js", "/docs/viewer.css"]) {
      for (const headers of [{}, GZIP]) {
        tags.push((await ask(world, api, path, headers)).header("etag"));
        const again = await ask(world, api, path, {
          ...headers,
          "If-None-Match": `"other", W/${tags.at(-1)}`,
        });
        assert.deepEqual([again.status, again.bytes.length, again.header("etag")], [
          304,
          0,
          tags.at(-1),
        ]);
      }
      assert.equal((await ask(world, api, path, { "If-None-Match": '"other"' })).status, 200);
    }
    assert.equal(new Set(tags).size, 6);
    assert.equal(
      (await ask(world, await api.login(bo), body, { "If-None-Match": tags[0] })).status,
      404,
    );
  },
);

komTest("a body takes a range", async (world) => {
  const { bo, conf, api } = await world.cast();
  const path = `/kom/texts/${await bo.write("a\n0123456789", {
    to: [conf],
    contentType: "audio/ogg",
  })}/body`;
  const get = async (Range, headers) => {
    const { status, bytes, header } = await ask(world, api, path, { Range, ...GZIP, ...headers });
    return [status, status === 416 ? "" : bytes.toString(), header("content-range")];
  };
  const whole = [200, "0123456789", null];
  const expected = {
    "bytes=2-4": [206, "234", "bytes 2-4/10"],
    "bytes=8-": [206, "89", "bytes 8-9/10"],
    "bytes=-3": [206, "789", "bytes 7-9/10"],
    "bytes=5-99": [206, "56789", "bytes 5-9/10"],
    "bytes=10-": [416, "", "bytes */10"],
    "bytes=-0": [416, "", "bytes */10"],
    "bytes=4-2": whole,
    "bytes=0-1,4-5": whole,
    "lines=1-2": whole,
  };
  for (const [range, outcome] of Object.entries(expected)) {
    assert.deepEqual(await get(range), outcome, range);
  }
  const tag = (await ask(world, api, path)).header("etag");
  assert.deepEqual([
    await get("bytes=2-4", { "If-Range": tag }),
    await get("bytes=2-4", { "If-Range": '"old"' }),
  ], [expected["bytes=2-4"], whole]);
});
