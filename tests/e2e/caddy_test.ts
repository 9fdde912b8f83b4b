import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Api, readEvents } from "../support/api.ts";
import { IN_BROWSER, openPage } from "../support/browser.ts";
import { startKeepingProcess } from "../support/keeping.ts";
import { sparePort } from "../support/ports.ts";
import { findProgram, ROOT, run, scratchFolder, start } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const [caddy, curl] = [findProgram("caddy"), findProgram("curl")];
const WHO_AM_I = "/httpkom/kom/sessions/current/who-am-i";

/** Keeps Caddy on loopback and in its folder, with its own authority, which nothing is made to trust. */
const confinement = (folder) =>
  `{
    admin off
    local_certs
    skip_install_trust
    ocsp_stapling off
    auto_https disable_redirects
    default_bind 127.0.0.1
    http_port ${sparePort()}
    storage file_system ${folder}/state
`;

/** Runs the shipped Caddyfile, confined, and with its addresses and folder changed. */
async function startCaddy(world, gateway, websocketPort, moreChanges = []) {
  const folder = await scratchFolder(world);
  const origin = `https://127.0.0.1:${sparePort()}`;
  await Deno.mkdir(`${folder}/site`);
  await Deno.writeTextFile(`${folder}/site/index.html`, "<h1>KOM</h1>");
  let config = await Deno.readTextFile(`${ROOT}/deploy/Caddyfile`);
  for (
    const [shipped, changed] of [
      ["\n{\n", `\n${confinement(folder)}`],
      ["kom.example.org {", `${origin} {`],
      ["127.0.0.1:5001 ", `${new URL(gateway.url).host} `],
      ["127.0.0.1:5011 ", `127.0.0.1:${websocketPort} `],
      ["/srv/kom", `${folder}/site`],
      ...moreChanges,
    ]
  ) {
    // Unconfined, Caddy would ask a public authority for a certificate.
    assert.ok(config.includes(shipped), shipped);
    config = config.replaceAll(shipped, changed);
  }
  await Deno.writeTextFile(`${folder}/Caddyfile`, config);
  const proxy = world.keep(start([caddy, "run", "--config", `${folder}/Caddyfile`], {
    clearEnv: true,
    env: { HOME: folder, PATH: Deno.env.get("PATH") },
  }));
  const root = `${folder}/state/pki/authorities/local/root.crt`;
  await proxy.prints(/certificate obtained successfully/);

  /** Gives the body, and then the HTTP version and the status. */
  const get = async (path, ...flags) =>
    (await run([
      ...[curl, "-s", "--noproxy", "*", "--path-as-is", "--cacert", root, ...flags],
      ...["-w", " %{http_version} %{http_code}", origin + path],
    ])).output;
  await until(async () => (await get("/")).endsWith("200"));
  const caCerts = [await Deno.readTextFile(root)];
  return Object.assign(proxy, {
    origin,
    get,
    site: `${folder}/site`,
    client: world.keep(Deno.createHttpClient({ caCerts })),
  });
}

async function startBoth(world, moreChanges) {
  const websocketPort = sparePort();
  const flags = ["--websocket-port", `${websocketPort}`];
  const gateway = await startKeepingProcess(world, world.lyskomd, { flags });
  return { gateway, proxy: await startCaddy(world, gateway, websocketPort, moreChanges) };
}

komTest(
  "Caddy serves the web client, files, the API, streams and the WebSocket over HTTPS, and hides the metrics",
  {
    ignore: !caddy || !curl,
  },
  async (world) => {
    const { gateway, proxy } = await startBoth(world);
    const { origin, get, client } = proxy;
    const { asa, bo, api } = await world.cast();
    const query = `?Httpkom-Connection=${api.id}`;
    assert.equal(await get("/"), "<h1>KOM</h1> 2 200");
    assert.match(await get(WHO_AM_I + query, "-H", "X-Forwarded-For: 192.0.2.1"), /Åsa.* 2 200$/);
    await gateway.process.prints(/who-am-i.*"client":"127.0.0.1"/);
    const factory = ["-d", '{"pers_no": 5, "passwd": "gazonk"}'];
    assert.match(
      await get(`/kom/sessions/current/login${query}`, ...factory),
      /factory-password.* 401$/,
    );
    for (const path of ["metrics", "stats", "%6detrics", "metrics?x", "kom/../metrics", "/stats"]) {
      assert.match(await get(`/httpkom/${path}`), / 404$/, path);
      assert.match(await get(`/${path}`), / 404$/, path);
    }
    for (const path of ["/httpkom", "/httpkom/"]) assert.match(await get(path), /"kom".* 200$/);

    // With no other client's files, the web client has the front page.
    await Deno.remove(proxy.site, { recursive: true });
    for (const path of ["/", "/httpkom/"]) {
      assert.match(await get(path, "-L", "-H", "Accept: text/html"), /^<!doctype html>[^]* 200$/i);
    }
    assert.match(await get(`/kom/sessions/current/who-am-i${query}`), /Åsa.* 2 200$/);

    const events = `${origin}/httpkom/kom/sessions/current/events${query}`;
    const stream = world.keep(readEvents((await fetch(events, { client })).body));
    await bo.call("send-message", { recipient: asa.persNo, message: "Hej" });
    await stream.next("send-message");

    const closed = [];
    for (const path of ["/websocket", "/httpkom/websocket"]) {
      const socket = new WebSocket(origin + path + query, { client });
      closed.push(new Promise((resolve) => socket.onclose = resolve));
      socket.onopen = () => socket.send(JSON.stringify({ protocol: "a", request: "56" }));
      const { data, message } = await new Promise((resolve) =>
        socket.onmessage = socket.onerror = resolve
      );
      assert.equal(message ?? JSON.parse(data).reply, String(api.sessionNo));
    }

    await gateway.close();
    await Promise.all(closed);
    const whileDown = get(WHO_AM_I + query);
    await gateway.start();
    assert.match(await whileDown, /Åsa.* 2 200$/);
  },
);

komTest("Caddy's log has no connection id", { ignore: !caddy || !curl }, async (world) => {
  const { gateway, proxy } = await startBoth(world, [[
    "lb_try_duration 20s",
    "lb_try_duration 0s",
  ]]);
  const { id } = await new Api(gateway.url).connect();
  await gateway.close();
  const path = `${WHO_AM_I}?Httpkom-Connection=${id}`;
  assert.match(await proxy.get(path, "-H", `Httpkom-Connection: ${id}`), / 502$/);
  await proxy.prints(/"status":502/);
  assert.ok(!proxy.output.includes(id), proxy.output);
});

komTest("Caddy holds a login while the gateway restarts, and cuts no body", {
  ignore: !caddy || !curl,
}, async (world) => {
  const { gateway, proxy } = await startBoth(world, [["\tlog {", "\tlog {\nlevel DEBUG"]]);
  const { asa, api } = await world.cast();
  const post = (body, ...flags) =>
    proxy.get(
      "/httpkom/kom/sessions/current/login",
      ...["-H", `Httpkom-Connection: ${api.id}`, "-H", "Content-Type: application/json"],
      ...["--data-binary", body, ...flags],
    );
  const login = JSON.stringify({ ...asa.ref, passwd: "hemligt" });
  const padded = async (size) => {
    const file = `${proxy.site}/${size}`;
    await Deno.writeTextFile(file, " ".repeat(size - Buffer.byteLength(login)) + login);
    return `@${file}`;
  };
  for (const [body, version] of [[login, "--http2"], [await padded(2 ** 21), "--http1.1"]]) {
    await gateway.close();
    proxy.output = "";
    const whileDown = post(body, version);
    await proxy.prints(/connection refused/);
    await gateway.start();
    assert.match(await whileDown, /Åsa.* 201$/);
  }
  assert.match(await post(login, "--http1.1", "-H", "Transfer-Encoding: chunked"), /Åsa.* 201$/);
  assert.ok(!proxy.output.includes("hemligt"));
});

komTest("/docs sends its requests below a prefix that Caddy strips", {
  ...IN_BROWSER,
  ignore: IN_BROWSER.ignore || !caddy || !curl,
}, async (world) => {
  const { proxy } = await startBoth(world);
  const { page, requested } = await openPage(world, { ignoreHTTPSErrors: true });
  for (const base of [`${proxy.origin}/httpkom/`, `${proxy.origin}/`]) {
    requested.length = 0;
    await page.goto(`${base}docs`);
    await page.getByText("Open a session", { exact: true }).click();
    await page.getByRole("button", { name: "Execute" }).click();
    await page.locator(".live-responses-table").getByText('"connection_id"').waitFor();
    assert.ok(requested.includes(`${base}kom/sessions/`), requested.join());
    assert.deepEqual(requested.filter((url) => !url.startsWith(base) && !/^data:/.test(url)), []);
  }
});
