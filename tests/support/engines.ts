// One page in Firefox, in WebKit, or in a Chromium that has only what the oldest supported browsers
// have. Playwright drives only its own builds of the first two, so these share a smaller interface.

import { launchBrowser } from "./browser.ts";
import { TOO_NEW_BUILTINS } from "./compatibility.ts";
import { sparePort } from "./ports.ts";
import { findProgram, scratchFolder, start } from "./programs.ts";
import { until } from "./waiting.ts";

const FIREFOX = findProgram("firefox-esr", "firefox");
const WEBKIT = findProgram("WebKitWebDriver");
const XVFB = findProgram("Xvfb");

/** A proxy on loopback that refuses everything, for whatever a browser fetches by itself. */
function startDeadEnd(world) {
  const options = { hostname: "127.0.0.1", port: 0, onListen() {} };
  const server = Deno.serve(options, () => new Response(null, { status: 403 }));
  world.keep({ close: () => server.shutdown() });
  return server.addr.port;
}

/** Playwright's and Puppeteer's pages are alike in these. */
const drive = (page) => ({
  open: (url) => page.goto(url),
  reload: () => page.reload(),
  evaluate: (expression) => page.evaluate(expression),
  click: (selector) => page.click(selector),
  type: (selector, text) => page.type(selector, text),
});

async function openFirefox(world) {
  const { launch } = await import("puppeteer-core");
  const port = startDeadEnd(world);
  const browser = world.keep(
    await launch({
      browser: "firefox",
      executablePath: FIREFOX,
      timeout: 120_000,
      defaultViewport: { width: 390, height: 780 },
      extraPrefsFirefox: {
        "intl.accept_languages": "en-GB",
        "dom.push.connection.enabled": false,
        "network.dns.disabled": true,
        "network.trr.mode": 5,
        "network.proxy.type": 1,
        "network.proxy.failover_direct": false,
        "network.proxy.allow_bypass": false,
        "network.proxy.http": "127.0.0.1",
        "network.proxy.http_port": port,
        "network.proxy.ssl": "127.0.0.1",
        "network.proxy.ssl_port": port,
      },
    }),
  );
  const page = await browser.newPage();
  return {
    ...drive(page),
    choose: async (selector, path) => (await page.$(selector)).uploadFile(path),
  };
}

async function openWebKit(world) {
  const HOME = await scratchFolder(world);
  const screen = start([
    XVFB,
    "-displayfd",
    "1",
    "-nolisten",
    "tcp",
    "-screen",
    "0",
    "1024x900x24",
  ]);
  world.keep({ close: () => (screen.kill("SIGTERM"), screen.ended) });
  const [, display] = await screen.prints(/^(\d+)\n/m);
  const port = sparePort();
  const proxy = `http://127.0.0.1:${startDeadEnd(world)}`;
  const driver = start([WEBKIT, "--host=127.0.0.1", `--port=${port}`], {
    env: {
      HOME,
      DISPLAY: `:${display}`,
      LANG: "C.UTF-8",
      NO_AT_BRIDGE: "1",
      WEBKIT_DISABLE_COMPOSITING_MODE: "1",
      http_proxy: proxy,
      https_proxy: proxy,
      no_proxy: "127.0.0.1",
    },
  });
  world.keep({ close: () => driver.kill("SIGTERM") });

  async function send(path, body, method = "POST") {
    const reply = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(120_000),
    });
    const { value } = await reply.json();
    if (!reply.ok) throw new Error(`${path}: ${value.error}: ${value.message}\n${driver.output}`);
    return value;
  }
  await until(() => send("/status", undefined, "GET").catch(() => false));
  const session = `/session/${(await send("/session", { capabilities: {} })).sessionId}`;
  world.keep({ close: () => send(session, undefined, "DELETE") });
  async function act(value, action, body) {
    const [id] = Object.values(await send(`${session}/element`, { using: "css selector", value }));
    await send(`${session}/element/${id}/${action}`, body);
  }
  const type = (selector, text) =>
    act(selector, "value", { text: text.replaceAll("\n", "\ue007") });
  return {
    open: (url) => send(`${session}/url`, { url }),
    reload: () => send(`${session}/refresh`, {}),
    evaluate: (code) => send(`${session}/execute/sync`, { script: `return ${code}`, args: [] }),
    click: (selector) => act(selector, "click", {}),
    type,
    choose: type,
  };
}

async function openOldest(world) {
  const page = await world.keep(await launchBrowser()).newPage({ locale: "en-GB" });
  await page.addInitScript((members) => {
    for (const [owner, name] of members) {
      delete globalThis[owner]?.[name];
      delete globalThis[owner]?.prototype?.[name];
    }
  }, TOO_NEW_BUILTINS);
  return { ...drive(page), choose: (selector, path) => page.setInputFiles(selector, path) };
}

export const ENGINES = [
  { name: "Firefox", isMissing: !FIREFOX, open: openFirefox },
  { name: "WebKit", isMissing: !WEBKIT || !XVFB, open: openWebKit },
  { name: "Chromium without newer built-ins", open: openOldest },
];
