// What a client can put on the wire, and `fetch` would not.

import * as fc from "fast-check";
import assert from "node:assert/strict";
import { decodeLatin1 } from "../../lib/util/latin1.ts";
import { ROUTES } from "../../routes/mod.ts";
import { check } from "../support/arbitraries.ts";
import { askRaw } from "../support/raw_http.ts";
import { komTest } from "../support/world.ts";

const asUtf8 = (text) => decodeLatin1(new TextEncoder().encode(text));

komTest("a redirect escapes a query that was sent raw", async (world) => {
  const api = await world.session(await world.actor("Åsa"));
  const location = async (name) =>
    /^location: (.*)\r$/im.exec(
      await askRaw(world, `GET /kom/conferences?name=${asUtf8(name)}`),
    )[1];
  assert.equal(await location("€"), "./conferences/?name=%E2%82%AC");
  assert.equal((await api.get(await location("åsa"))).conferences[0].name, "Åsa");
});

komTest("fuzz: raw bytes in a path, a query or a header give no 500, and leave nothing behind", {
  options: { trustProxy: true, allowedOrigins: ["https://kom.example"] },
}, async (world) => {
  const { api } = await world.cast();
  const raw = fc.oneof(
    fc.uint8Array({ maxLength: 6 }).map((bytes) => decodeLatin1(bytes).replace(/[\r\n ]/g, "")),
    fc.string({ unit: "binary", maxLength: 3 }).map((text) => asUtf8(text).replace(/[\r\n ]/g, "")),
    fc.constantFrom("", "1", "%", "%ff", "%00", "..", "#", "\\", "[", "::%", "1.2.3", asUtf8("€")),
  );
  const names = [
    "Host",
    "Origin",
    "X-Forwarded-For",
    "Httpkom-Connection",
    "Idempotency-Key",
    "Last-Event-ID",
    "Accept",
    "Accept-Encoding",
    "Content-Type",
    "If-Match",
    "If-None-Match",
    "Range",
    "Upgrade",
  ];
  const routes = ROUTES.filter(({ method, path }) =>
    method !== "DELETE" && !/logout|events|docs/.test(path)
  );
  let answered = 0;
  await check(
    fc.asyncProperty(
      fc.constantFrom(...routes),
      fc.record({
        segment: raw,
        query: raw,
        slash: fc.boolean(),
        header: fc.constantFrom(...names),
        value: raw,
      }),
      async (route, { segment, query, slash, header, value }) => {
        const path = route.path.replace("{server}", "kom").replace(/\{\w+\}/g, () => segment)
          .replace(/\/$/, slash ? "/" : "");
        const reply = await askRaw(world, `${route.method} ${path}?name=${query}&q=${query}`, {
          "Httpkom-Connection": api.id,
          [header]: value,
        });
        assert.doesNotMatch(reply, /^HTTP\/1.1 5/);
        if (/^cache-control:/im.test(reply)) answered++;
      },
    ),
    1000,
  );
  assert.ok(answered > 500, `${answered} requests reached the gateway`);
  await world.services.requests.empty();
  assert.equal(world.services.store.limits.budget.held, 0);
});
