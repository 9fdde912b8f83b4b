import { findProgram } from "./programs.ts";

const executablePath = Deno.env.get("CHROMIUM") ??
  findProgram("chromium", "chromium-browser", "google-chrome");

/** The set-up for a browser test. Playwright keeps timers and pipes of its own past its closing. */
export const IN_BROWSER = {
  ignore: !executablePath,
  sanitizers: { sanitizeOps: false, sanitizeResources: false },
};

/** A page in headless Chromium. `requested` fills with every address it asks for. */
export async function openPage(world, options = {}) {
  const { chromium } = await import("playwright-core");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  const browser = world.keep(await chromium.launch({ executablePath, args }));
  const page = await browser.newPage(options);
  const requested = [];
  page.on("request", (request) => requested.push(request.url()));
  return { page, requested };
}
