// Browser tests of the web client. They run what `deno task web` last built.

import assert from "node:assert/strict";
import { IN_BROWSER, launchBrowser } from "./browser.ts";
import { until } from "./waiting.ts";
import { komTest } from "./world.ts";

const PHONE = { viewport: { width: 390, height: 780 } };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };

const AXE = new URL(import.meta.resolve("axe-core/axe.min.js"));

let browser;

/** Runs in the page. */
async function readStorage() {
  const done = (request) =>
    new Promise((resolve) => request.onsuccess = () => resolve(request.result));
  const rows = [];
  for (const { name } of await indexedDB.databases()) {
    const database = await done(indexedDB.open(name));
    for (const store of database.objectStoreNames) {
      const all = database.transaction(store).objectStore(store);
      rows.push(...await Promise.all([done(all.getAllKeys()), done(all.getAll())]));
    }
    database.close();
  }
  return JSON.stringify([{ ...localStorage }, { ...sessionStorage }, rows]);
}

/** What a member does in one tab, and what they see. */
function tabOf(page, url) {
  const tab = {
    page,
    url,
    context: page.context(),
    button: (name) => page.getByRole("button", { name, exact: true }),
    link: (name) => page.getByRole("link", { name }).first(),
    field: (label) => page.getByLabel(label, { exact: true }),
    click: (name) => tab.button(name).last().click(),
    follow: (name) => tab.link(name).click(),
    fill: (label, text) => tab.field(label).fill(text),
    press: (key) => page.keyboard.press(key),
    /** Waits until an element that is shown has exactly this text, or matches this pattern. */
    sees: (text) =>
      page.getByText(text, { exact: true }).filter({ visible: true }).first().waitFor(),
    /** Waits until these are the contents of what the selector matches. */
    async finds(selector, expected) {
      const found = () => page.locator(selector).allTextContents();
      await until(async () => JSON.stringify(await found()) === JSON.stringify(expected))
        .catch(async () => assert.deepEqual(await found(), expected));
    },
    /** Waits until these are the bodies of the texts that are shown. */
    reads: (...bodies) => tab.finds("article .text-content", bodies),
    /** Waits until the reader has shown its text for long enough to take a press. */
    ready: () => page.locator('.reader-next.is-ready [aria-busy="false"]:enabled').waitFor(),
    /** All that the browser has stored for the page's origin, as one string. */
    stored: () => page.evaluate(readStorage),
    /** Presses the space bar once the reader takes it. */
    async space() {
      await tab.ready();
      await tab.press("Space");
    },
    /** Goes to a screen, such as "/marks", without loading the page again. */
    go: (path) => page.evaluate((hash) => void (location.hash = hash), `#${path}`),
    /** Types in a name picker, and picks the suggestion with this name. */
    async pick(label, typed, name) {
      await tab.fill(label, typed);
      await page.getByRole("option").filter({ has: page.getByText(name, { exact: true }) }).click();
    },
    async submitLogin(name = "Åsa Öberg", password = "hemligt") {
      await page.locator("input[autocomplete=username]").fill(name);
      await page.locator("input[type=password]").fill(password);
      await tab.press("Enter");
    },
    async logIn(name, password) {
      await tab.submitLogin(name, password);
      await page.locator(".shell").waitFor();
      return tab;
    },
    /** Another tab in the same browser. */
    async newTab(path = "/") {
      const other = await page.context().newPage();
      await other.goto(`${url}#${path}`);
      return tabOf(other, url);
    },
    /** Fails if axe-core finds anything, light or dark, or if the screen is wider than the window. */
    async checkAccessibility() {
      if (!await page.evaluate("'axe' in globalThis")) {
        await page.evaluate(await Deno.readTextFile(AXE));
      }
      for (const colorScheme of ["dark", "light"]) {
        await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
        const rules = colorScheme === "dark" ? { runOnly: ["color-contrast"] } : {};
        const found = await page.evaluate(async (rules) => {
          const { violations } = await axe.run({
            ...rules,
            preload: false,
            resultTypes: ["violations"],
          });
          const { scrollWidth, clientWidth } = document.documentElement;
          return [
            ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
            ...scrollWidth > clientWidth ? [`${scrollWidth} px wide`] : [],
          ];
        }, rules);
        assert.deepEqual(found, [], `${page.url()}, ${colorScheme}: ${found.join("\n")}`);
      }
    },
  };
  return tab;
}

/**
 * Opens the client in a browser profile of its own, on a phone and in English unless `options`
 * (Playwright's, and `url` and `path`) say otherwise. `requested` fills with every address asked for.
 */
export async function openApp(world, { url = `${world.url}/kom/app/`, path, ...options } = {}) {
  browser ??= launchBrowser();
  const context = world.keep(
    await (await browser).newContext({
      ...PHONE,
      locale: "en-GB",
      // Playwright cannot intercept what a service worker handles.
      serviceWorkers: "block",
      ...options,
    }),
  );
  context.setDefaultTimeout(20_000);
  const requested = [];
  context.on("request", (request) => requested.push(request.url()));
  context.on("weberror", (error) => world.pageErrors?.push(error.error().stack));
  const page = await context.newPage();
  await page.goto(path ? `${url}#${path}` : url);
  return Object.assign(tabOf(page, url), { requested });
}

export async function closeBrowser() {
  await (await browser)?.close();
  browser = undefined;
}

let closesAfterAll = false;

/** A `komTest` whose pages may throw nothing. The tests of a file share one browser. */
export function webTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  if (!closesAfterAll) Deno.test.afterAll(closeBrowser);
  closesAfterAll = true;
  komTest(name, { ...IN_BROWSER, ...setup }, async (world) => {
    world.pageErrors = [];
    await body(world).catch(async (error) => {
      for (const page of (await browser)?.contexts().flatMap((context) => context.pages()) ?? []) {
        console.log(`${page.url()} shows:\n${(await page.innerText("body")).slice(0, 1000)}`);
      }
      throw error;
    });
    assert.deepEqual(world.pageErrors, []);
  });
}
