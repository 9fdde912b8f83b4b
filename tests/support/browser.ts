import { findProgram } from "./programs.ts";

const executablePath = Deno.env.get("CHROMIUM") ??
  findProgram("chromium", "chromium-browser", "google-chrome");

/** The set-up for a browser test. Playwright keeps timers and pipes of its own past its closing. */
export const IN_BROWSER = {
  ignore: !executablePath,
  sanitizers: { sanitizeOps: false, sanitizeResources: false },
};

/** Headless Chromium. The name `plain.test` is loopback too, but is not a secure context. */
export async function launchBrowser() {
  const { chromium } = await import("playwright-core");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP plain.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath, args });
}

/** A page in a browser of its own. `requested` fills with every address it asks for. */
export async function openPage(world, options = {}) {
  const browser = world.keep(await launchBrowser());
  const context = await browser.newContext(options);
  const requested = [];
  context.on("request", (request) => requested.push(request.url()));
  return { page: await context.newPage(), context, requested };
}

/** A page in a stored profile. Only there does Chromium connect to sites ahead of need. */
export async function openProfile(world) {
  const { chromium } = await import("playwright-core");
  const directory = await Deno.makeTempDir();
  world.keep({ close: () => Deno.remove(directory, { recursive: true }) });
  const args = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  const context = await chromium.launchPersistentContext(directory, { executablePath, args });
  return world.keep(context).newPage();
}
