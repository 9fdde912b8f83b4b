// What a gateway keeps to itself when it is started with no flag.

import assert from "node:assert/strict";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { ROUTES } from "../../routes/mod.ts";
import { SOFTWARE } from "../support/api.ts";
import { komTest } from "../support/world.ts";

/** The statuses of /metrics and /stats, for a request from `peer` that may name a client. */
async function statusesFor(world, peer, forwarded) {
  const headers = forwarded === undefined ? {} : { "X-Forwarded-For": forwarded };
  const info = peer && { remoteAddr: { hostname: peer } };
  return await Promise.all(["/metrics", "/stats"].map(async (path) => {
    const reply = await world.gateway(new Request(world.url + path, { headers }), info);
    assert.equal(/httpkom[._]sessions/.test(await reply.text()), reply.ok);
    return reply.status;
  }));
}

async function assertShown(world, cases) {
  for (const [status, peer, forwarded] of cases) {
    const statuses = await statusesFor(world, peer, forwarded);
    assert.deepEqual(statuses, [status, status], `${peer} for ${forwarded}`);
  }
}

komTest("/metrics and /stats are for loopback and private addresses", async (world) => {
  const inside = ["127.0.0.1", "::1", "10.1.2.3", "172.31.0.1", "::ffff:192.168.0.9", "fd00::1"];
  const outside = ["192.0.2.1", "172.32.0.1", "::ffff:192.0.2.1", "2001:db8::1", "100.64.0.1"];
  await assertShown(world, [
    ...inside.flatMap((address) => [[200, address], [200, "127.0.0.1", address]]),
    ...outside.flatMap((address) => [[404, address], [404, "127.0.0.1", address]]),
    [404, "127.0.0.1", "10.0.0.1, 192.0.2.1"],
    [404, "127.0.0.1", "unknown"],
    [404, "192.0.2.1", "127.0.0.1"],
    [404, "10.0.0.1", "192.0.2.1"],
    [404, undefined],
  ]);
  const proxied = { "X-Forwarded-For": "192.0.2.1" };
  await world.api().refused(404, /--metrics-from/, "GET", "/metrics", undefined, proxied);
  await world.api().expect(200, "GET", "/healthz", undefined, proxied);
});

komTest("--metrics-from adds networks", {
  options: { metricsFrom: ["192.0.2.0/25", "2001:db8::7"] },
}, (world) =>
  assertShown(world, [
    [200, "192.0.2.1"],
    [200, "::ffff:192.0.2.1"],
    [200, "127.0.0.1", "[2001:db8::7]:443"],
    [200, "10.0.0.1"],
    [404, "192.0.2.129"],
    [404, "2001:db8::8"],
    [404, "198.51.100.1", "192.0.2.1"],
  ]));

komTest("no reply on a session may be stored, be it a success or an error", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\nb", { to: [conf] });
  const values = { server: "kom", text_no: textNo, conf_no: conf, pers_no: asa.persNo };
  const statuses = new Set();
  for (const { name, method, path, access } of ROUTES) {
    if (access === "none" || path === "/websocket") continue;
    const filled = path.replace(/\{(\w+)\}/g, (_, part) => values[part] ?? "9999");
    // A stranger is refused, and so changes nothing. A member only reads.
    for (const client of method === "GET" ? [world.api(), api] : [world.api()]) {
      const reply = await client.fetch(method, filled);
      await reply.body?.cancel();
      statuses.add(reply.status);
      const expected = name === "readBody" && reply.ok ? "private, no-cache" : "private, no-store";
      assert.equal(reply.headers.get("cache-control"), expected, `${name} ${reply.status}`);
    }
  }
  assert.deepEqual([200, 403, 404].filter((status) => !statuses.has(status)), []);
  for (
    const [status, path, body] of [
      [201, "sessions/", SOFTWARE],
      [401, "sessions/current/login", { pers_no: bo.persNo, passwd: "wrong" }],
      [201, "sessions/current/login", { pers_no: asa.persNo, passwd: PASSWORD }],
      [204, "sessions/current/logout"],
    ]
  ) {
    const { headers, ...reply } = await (path === "sessions/" ? world.api() : api).request(
      "POST",
      path,
      body,
    );
    assert.deepEqual([reply.status, headers.get("cache-control")], [status, "private, no-store"]);
  }
});
