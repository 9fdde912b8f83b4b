import assert from "node:assert/strict";
import { serveExampleClient } from "../../lib/sandbox/example_host.ts";
import { IN_BROWSER, openPage } from "./browser.ts";
import { until } from "./waiting.ts";
import { komTest } from "./world.ts";

export const PHONE = { viewport: { width: 390, height: 700 } };

/** What a user does in the example reader, and what they see. */
export function userOf(page) {
  const user = {
    page,
    button: (name) => page.getByRole("button", { name, exact: true }),
    click: (name) => user.button(name).click(),
    follow: (name) => page.getByRole("link", { name }).first().click(),
    fill: (label, text) => page.getByLabel(label).fill(text),
    sees: (text) => page.getByText(text, { exact: true }).first().waitFor(),
    /** Waits until these are the contents of what the selector matches. */
    async finds(selector, expected) {
      const found = () => page.locator(selector).allTextContents();
      await until(async () => `${await found()}` === `${expected}`).catch(async () =>
        assert.deepEqual(await found(), expected)
      );
    },
    reads: (...bodies) => user.finds("article .body", bodies),
    async logIn(name = "åsa", password = "hemligt") {
      await user.fill("Name", name);
      await user.fill("Password", password);
      await user.click("Log in");
    },
    /** Presses space once the reader takes it. */
    async space() {
      await page.locator(".bar .primary:not([aria-disabled], [aria-busy])").waitFor();
      await page.keyboard.press("Space");
    },
    async comment(text) {
      await user.click("Comment");
      await user.fill("Your comment", text);
    },
  };
  return user;
}

/** Opens the reader on a phone, from an origin of its own. The page may throw nothing. */
export async function openReader(world, address = `${world.url}/kom`) {
  const host = serveExampleClient(address);
  world.keep({ close: host.stop });
  const { page, context, requested } = await openPage(world, PHONE);
  context.on("weberror", (error) => world.pageErrors.push(error.error().stack));
  await page.goto(host.url);
  return { ...userOf(page), context, requested, url: host.url };
}

/** The usual cast, and ways to see from outside the browser what has happened. */
export async function castForReader(world) {
  const cast = await world.cast();
  const { asa, bo, conf } = cast;
  return {
    ...cast,
    write: (body, posting) => bo.write(`Fika\n${body}`, { to: [conf], ...posting }),
    say: (message) => bo.call("send-message", { recipient: asa.persNo, message }),
    unread: async () =>
      (await (await world.session(asa)).get(`persons/current/memberships/${conf}/unread`))
        .unread_texts,
    posted: async () =>
      (await (await world.session(asa)).get(`texts/?author=${asa.persNo}&bodies=true&order=oldest`))
        .texts,
  };
}

export function readerTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  komTest(name, { ...IN_BROWSER, ...setup }, async (world) => {
    world.pageErrors = [];
    await body(world);
    assert.deepEqual(world.pageErrors, []);
  });
}
