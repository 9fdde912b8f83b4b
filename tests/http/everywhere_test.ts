import assert from "node:assert/strict";
import { encodeLatin1 } from "../../lib/util/latin1.ts";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { ROUTES } from "../../routes/mod.ts";
import { komTest } from "../support/world.ts";

const WHO_AM_I = "sessions/current/who-am-i";
const LOGIN = "sessions/current/login";

komTest("GET / lists the servers, and an id belongs to one of them", async (world) => {
  const { host, port } = world.lyskomd;
  world.startGateway({
    servers: [{ id: "kom", name: "Vår KOM", host, port }, { id: "två", host, port }],
  });
  const api = await world.session();
  assert.deepEqual(await api.get("/"), {
    kom: { id: "kom", sort_order: 0, name: "Vår KOM", host, port },
    två: { id: "två", sort_order: 1, name: "två", host, port },
  });
  await api.expect(403, "GET", `/två/${WHO_AM_I}`);
  await (await world.api("två").connect()).get(WHO_AM_I);
});

komTest("the id comes in a header or the query, in either case", async (world) => {
  const { id } = await world.session();
  await world.api().get(`${WHO_AM_I}?_v=1&Httpkom-Connection=${id.toUpperCase()}`);
  await world.api().expect(200, "GET", WHO_AM_I, undefined, {
    "httpkom-connection": id.toUpperCase(),
  });
});

komTest(
  "every route gives an empty 403 without a session, and 401 without a login it needs",
  async (world) => {
    const anonymous = await world.session();
    for (
      const { method, path, access, params } of ROUTES.filter((route) =>
        route.access !== "none" && route.path !== "/websocket"
      )
    ) {
      const filled = path.replace("{server}", "kom").replace(
        /\{(\w+)\}/g,
        (_, name) => params[name].example,
      );
      for (
        const headers of [{}, { "Httpkom-Connection": crypto.randomUUID() }, {
          "Httpkom-Connection": "__proto__",
        }]
      ) {
        const { status, text } = await world.api().request(method, filled, undefined, headers);
        assert.deepEqual([path, status, text], [path, 403, ""]);
      }
      if (access === "login") {
        await anonymous.refused(401, "LoginFirst", method, filled);
      }
    }
    await anonymous.refused(401, "LoginFirst", "GET", "conferences/3/texts/");
  },
);

komTest("unknown paths, wrong methods and missing slashes", async (world) => {
  const api = await world.session();
  for (
    const path of [
      "/nowhere/server/info",
      "/nowhere/sessions",
      "nothing",
      "texts/abc",
      "server/info/",
      "//",
      "/%zz/server/info",
    ]
  ) {
    assert.equal(
      (await api.fetch("GET", path).then((reply) => reply.json())).error_msg,
      "No such server or path.",
      path,
    );
  }
  const wrong = await api.request("PUT", "sessions/");
  assert.deepEqual([wrong.status, wrong.headers.get("allow")], [405, "POST, GET, HEAD, OPTIONS"]);
  const moved = await api.request("GET", "conferences?name=a+b&x=%C3%A5");
  assert.deepEqual([moved.status, moved.headers.get("location")], [
    308,
    "./conferences/?name=a+b&x=%C3%A5",
  ]);
  await api.expect(308, "POST", "sessions");
  await api.expect(308, "GET", "texts/marks");
});

komTest("neither the Host header nor a path with dots can stand in for a path", async (world) => {
  const ask = async (target, host) => {
    const socket = await Deno.connect({
      hostname: "127.0.0.1",
      port: Number(new URL(world.url).port),
    });
    await socket.write(
      encodeLatin1(`GET ${target} HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`),
    );
    return new Response(socket.readable).text();
  };
  assert.match(await ask("/healthz", "x/stats?"), /^HTTP\/1.1 400 /);
  assert.match(await ask("/healthz", "odd_name:99999"), /^HTTP\/1.1 200 /);
  assert.match(
    await ask("/\\example.org\\..\\..\\kom/sessions", "x"),
    /location: \.\/sessions\/\r/,
  );
});

komTest("HEAD answers as GET does, and nothing is cached", async (world) => {
  const { api } = await world.cast();
  for (const path of ["/", WHO_AM_I, "texts/99"]) {
    const [get, head] = [await api.request("GET", path), await api.request("HEAD", path)];
    assert.deepEqual([head.status, head.text, head.headers.get("content-length")], [
      get.status,
      "",
      String(get.bytes.length),
    ]);
    assert.equal(get.headers.get("cache-control"), path === "/" ? "no-cache" : "private, no-store");
  }
  assert.equal(
    (await api.request("HEAD", "sessions/current/events")).headers.get("content-type"),
    "text/event-stream",
  );
  assert.equal(await world.openStreams(), 0);
});

komTest("a refusal is a 404 only if it is about the thing in the path", async (world) => {
  const { asa, conf, api } = await world.cast();
  assert.deepEqual(await api.expect(404, "GET", "texts/5"), {
    error_type: "protocol-a",
    error_code: 14,
    error_status: "5",
    error_msg: "NoSuchText",
  });
  for (
    const path of [
      "texts/0",
      "conferences/0",
      "persons/0",
      "persons/999",
      `persons/${conf}`,
      "persons/999/memberships/",
      "persons/999/texts/",
      "conferences/999/texts/",
      "conferences/999/members/",
      "texts/9/thread",
      "textstats/9",
    ]
  ) {
    await api.expect(404, "GET", path);
  }
  await api.refused(400, "NoSuchText", "POST", `persons/${asa.persNo}/set-presentation`, {
    text_no: 999,
  });
});

komTest("CORS allows any origin by default, on errors too", async (world) => {
  const origin = { origin: "https://kom.example.org" };
  const { status, headers } = await world.api().request("OPTIONS", "texts/", undefined, {
    ...origin,
    "access-control-request-method": "POST",
  });
  assert.equal(status, 204);
  assert.equal(
    headers.get("access-control-allow-headers"),
    "Origin, Accept, Content-Type, X-Requested-With, Cache-Control, Httpkom-Connection, Last-Event-ID, Idempotency-Key, If-Match, If-None-Match, If-Range, Range, Httpkom-Privileges",
  );
  assert.match(headers.get("access-control-allow-methods"), /PUT, PATCH, DELETE/);
  for (const path of ["/", WHO_AM_I, "nothing", "sessions"]) {
    const { headers } = await world.api().request("GET", path, undefined, origin);
    assert.equal(headers.get("access-control-allow-origin"), "*");
    assert.equal(
      headers.get("access-control-expose-headers"),
      "Httpkom-Connection, Cache-Control, Location, Retry-After, ETag, Content-Disposition, Content-Range, Accept-Ranges",
    );
  }
});

komTest("CORS follows the settings", {
  options: {
    allowedOrigins: ["https://Kom.example.org/"],
    corsMaxAge: 5,
    corsAllowHeaders: ["X-Own"],
    corsAllowMethods: ["GET"],
  },
}, async (world) => {
  const ask = async (origin) =>
    (await world.api().request("OPTIONS", "texts/", undefined, { origin })).headers;
  const allowed = await ask("https://kom.example.org");
  assert.partialDeepStrictEqual(Object.fromEntries(allowed), {
    "access-control-allow-origin": "https://kom.example.org",
    "access-control-max-age": "5",
    "access-control-allow-methods": "GET",
    "vary": "Origin",
  });
  assert.match(allowed.get("access-control-allow-headers"), /Httpkom-Connection.*X-Own/);
  const other = await ask("https://kom.example.org.example.com");
  assert.deepEqual([...other.keys()].filter((name) => name.startsWith("access-control")), []);
});

komTest("JSON works as real clients send it", async (world) => {
  const api = await world.session();
  const [name, passwd] = ["Åsa, } Öberg", "lösen"];
  const person = await api.expect(201, "POST", "persons/", {
    name: name.normalize("NFD"),
    passwd: passwd.normalize("NFD"),
  });
  assert.equal(person.pers_name, name);
  const clean = JSON.stringify({ pers_name: name, passwd });
  const bodies = [
    clean,
    `\ufeff${clean}`,
    clean.replace(/}$/, ',\r\n\t"more": [1, {"a": "\\",]"},], }'),
    clean.normalize("NFD"),
    Uint8Array.from([0xff, 0xfe, ...[...encodeLatin1(clean)].flatMap((byte) => [byte, 0])]),
    JSON.stringify({ pers_no: `${person.pers_no}`, pers_name: null, passwd, unknown: { a: null } }),
  ];
  for (const [index, body] of bodies.entries()) {
    const type = [
      "text/plain",
      "application/x-www-form-urlencoded",
      "application/json;charset=UTF-8",
    ][index % 4];
    assert.deepEqual(
      await api.expect(201, "POST", LOGIN, body, type && { "content-type": type }),
      person,
    );
    await api.expect(204, "POST", "sessions/current/logout", "not JSON, and not read");
  }
  await api.refused(400, /not valid UTF-8/, "POST", LOGIN, encodeLatin1(clean));
  await api.expect(201, "POST", LOGIN, clean);
  await api.expect(201, "PUT", "persons/current/memberships/3", "");
  await api.expect(201, "PUT", "persons/current/memberships/4", { priority: null, where: "1" });
  const found = await api.get(
    `conferences/?name=${encodeURIComponent("å".normalize("NFD"))}+%7D&_v=7&want-confs=`,
  );
  assert.deepEqual(found.conferences, [{ conf_no: person.pers_no, name }]);
});

komTest(
  "bad input is a 400 that names the field, and reaches no server",
  { relay: true },
  async (world) => {
    const { asa, api } = await world.cast();
    const before = world.relay.sent;
    for (const conf_no of [65539, -1, 1.5, "", "3 4", "0x3", true, [3], {}, 1e21]) {
      await api.refused(
        400,
        'Invalid "conf_no": must be a whole number from 0 to 65535.',
        "POST",
        "sessions/current/working-conference",
        { conf_no },
      );
    }
    await api.refused(400, /"conf_no".*65535/, "GET", "conferences/65539");
    await api.refused(400, /"session_no"/, "DELETE", `sessions/${2 ** 32}`);
    await api.refused(400, /"type".*255/, "PUT", "texts/1/mark", { type: 300 });
    await api.refused(400, /"passwd".*Latin-1/, "POST", LOGIN, { pers_no: 6, passwd: "€" });
    await api.refused(400, /"no-of-texts"/, "GET", "conferences/3/texts/?no-of-texts=1001");
    await api.refused(400, "The body must be an object.", "POST", LOGIN, "[]");
    for (const body of ['{"passwd": secret}', '{"passwd": "secret"', "{,}", "passwd=secret"]) {
      await api.refused(
        400,
        /^The body is not valid JSON \(at character \d+: line \d+, column \d+\)\.$/,
        "POST",
        LOGIN,
        body,
      );
    }
    assert.equal(world.relay.sent.trim(), before.trim());

    await api.refused(401, "InvalidPassword", "POST", LOGIN, {
      pers_no: 5,
      passwd: `${PASSWORD} 0\n9 55 0\n`,
    });
    assert.deepEqual((await api.get(WHO_AM_I)).person, asa.ref);
  },
);

komTest("a base path goes before every path, Location and redirect", {
  options: { basePath: "/httpkom" },
}, async (world) => {
  const { api } = await world.cast();
  const created = await api.request("POST", "texts/", {
    subject: "",
    body: "",
    recipient_list: [],
  });
  assert.equal(created.headers.get("location"), "/httpkom/kom/texts/1");
  assert.equal(
    (await api.request("GET", "sessions?a=b")).headers.get("location"),
    "./sessions/?a=b",
  );
  const { servers } = await api.get("/openapi.json");
  const bases = servers.map(({ url }) => new URL(url, `${world.url}/openapi.json`).pathname);
  assert.deepEqual(bases, ["/httpkom/"]);
  assert.equal((await (await api.socket()).ask("56")).reply, String(api.sessionNo));
  const direct = (path) => world.gateway(new Request(`http://localhost${path}`));
  assert.equal((await direct("/httpkom")).headers.get("location"), "./httpkom/");
  assert.equal((await direct("/healthz")).status, 404);
});
