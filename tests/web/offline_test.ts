import assert from "node:assert/strict";
import built from "../../web/generated/files.json" with { type: "json" };
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { becomes } from "../support/web_device.ts";

/**
 * A proxy that strips a prefix. `answer` takes the gateway's place, `build` renames its client, and
 * `name` its server.
 */
function startProxy(world) {
  const proxy = { build: built.build, name: "kom" };
  const stopping = new AbortController();
  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    signal: stopping.signal,
    onListen() {},
    onError: () => new Response(null, { status: 502 }),
  }, async (request) => {
    if (proxy.answer) return proxy.answer();
    const { pathname, search } = new URL(request.url);
    const headers = [...request.headers].filter(([name]) => name !== "if-none-match");
    const { method, body } = request;
    const reply = await fetch(
      world.url + (pathname.replace("/club", "") + search).replace(/new(er|est)/, built.build),
      {
        method,
        headers,
        body,
      },
    );
    if (!/\/app\/([^/]+\.js|app\.webmanifest)?$/.test(pathname)) return reply;
    const type = { "content-type": reply.headers.get("content-type") };
    const text = (await reply.text()).replaceAll(built.build, proxy.build);
    const isScript = pathname.endsWith(".js");
    return new Response(isScript ? text : text.replace(/\bkom\b/g, proxy.name), { headers: type });
  });
  world.keep({ close: () => stopping.abort() });
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.addr.port}/club/kom/app/` });
}

const cached = (tab) =>
  tab.page.evaluate(async () => {
    const all = await Promise.all(
      (await caches.keys()).map(async (name) => (await caches.open(name)).keys()),
    );
    return all.flat().map(({ url }) => url.split("/app/")[1]);
  });

webTest("the client can be installed, and opens with no network or gateway", async (world) => {
  await world.cast();
  const proxy = startProxy(world);
  const tab = await (await openApp(world, { url: proxy.url, serviceWorkers: "allow" })).logIn();
  await until(() => tab.page.evaluate("navigator.serviceWorker.controller !== null"));
  const devtools = await tab.context.newCDPSession(tab.page);
  const { errors, manifest } = await devtools.send("Page.getAppManifest");
  assert.deepEqual([errors, manifest.name, manifest.startUrl], [[], "kom", proxy.url]);
  const { installabilityErrors } = await devtools.send("Page.getInstallabilityErrors");
  assert.deepEqual(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito"), []);

  await tab.go("/write");
  await tab.fill("Subject", "Written before the tunnel");
  await tab.go("/drafts");
  const [, build] = /app\.js\?v=(\w+)/.exec(tab.requested.join());
  const chunks = Object.keys(built.files).filter((name) => name.includes(build));
  const files = (
    build,
  ) => [
    "",
    `app.js?v=${build}`,
    `app.css?v=${build}`,
    `check.js?v=${build}`,
    "icon.svg",
    "app.webmanifest",
    ...chunks.map((name) => name.replace(built.build, build)),
  ];
  assert.deepEqual((await cached(tab)).sort(), files(build).sort());

  async function opensOffline() {
    await devtools.send("Network.clearBrowserCache");
    await tab.page.reload();
    await tab.sees("No connection. Trying again…");
    await tab.sees("Written before the tunnel");
  }
  proxy.answer = () => new Response("Bad gateway", { status: 502 });
  await opensOffline();
  await tab.checkAccessibility();
  await tab.context.setOffline(true);
  await opensOffline();
  await tab.context.setOffline(false);

  // An open tab moves to a newer client when it goes to another screen, and not before.
  const script = () => tab.page.locator("script[type=module]").getAttribute("src");
  const holds = (...builds) =>
    becomes(async () => (await cached(tab)).sort(), builds.flatMap(files).sort());
  await tab.follow("Written before the tunnel");
  await tab.field("Text").waitFor();
  proxy.build = "newer";
  proxy.answer = undefined;
  await holds(build, "newer");
  await tab.fill("Text", "Typed during the upgrade");
  assert.equal(await script(), `app.js?v=${build}`);
  let visits = 0;
  await until(async () => {
    await tab.go(visits++ % 2 ? "/marks" : "/help").catch(() => {});
    // Going on to yet another screen calls the move off, so it is given time to happen.
    await tab.page.locator('script[src="app.js?v=newer"]')
      .waitFor({ state: "attached", timeout: 2000 }).catch(() => {});
    return await script().catch(() => {}) === "app.js?v=newer";
  });
  await tab.go("/drafts");
  await tab.sees("Typed during the upgrade");
  proxy.build = "newest";
  await tab.page.evaluate("navigator.serviceWorker.ready.then((each) => each.update())");
  await holds("newer", "newest");

  // A network that takes requests and answers none.
  proxy.answer = () => new Promise(() => {});
  await tab.page.reload();
  await tab.sees("Written before the tunnel");
});

webTest("an installed client learns the server's new name", async (world) => {
  await world.cast();
  const proxy = startProxy(world);
  const tab = await (await openApp(world, { url: proxy.url, serviceWorkers: "allow" })).logIn();
  await until(() => tab.page.evaluate("navigator.serviceWorker.controller !== null"));
  const manifestName = () =>
    tab.page.evaluate(async () => (await (await fetch("app.webmanifest")).json()).name);
  proxy.name = "Klubben";
  await tab.page.reload();
  await becomes(manifestName, "Klubben");
  await tab.page.reload();
  await becomes(async () => (await tab.page.title()).split(" ").at(-1), "Klubben");
});
