import assert from "node:assert/strict";
import { serveExampleClient } from "../../lib/sandbox/example_host.ts";
import { IN_BROWSER, openPage } from "../support/browser.ts";
import { startRelay } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const MARKUP = '<img src=x onerror="document.title = 1">';

komTest(
  "the example client works from another origin, live, and across dropped streams",
  IN_BROWSER,
  async (world) => {
    const { asa, bo, conf } = await world.cast();
    const first = await bo.write(`Old news\n${MARKUP}`, { to: [conf] });
    const network = world.keep(
      startRelay({ host: "127.0.0.1", port: Number(new URL(world.url).port) }),
    );
    const host = serveExampleClient(`http://127.0.0.1:${network.port}/kom`);
    world.keep({ close: host.stop });
    const { page, requested } = await openPage(world);
    const say = (message) => bo.call("send-message", { recipient: asa.persNo, message });
    const shows = (text) => page.getByText(text, { exact: true }).waitFor();

    /** A message goes into the stream but never arrives, and another is sent while there is none. */
    async function dropStream(label) {
      const release = network.hold();
      await say(`In flight ${label}`);
      await (await world.session()).get("server/info");
      network.dropAll();
      await until(() => network.sockets.size === 0);
      release();
      await say(`Meanwhile ${label}`);
      await shows(`Bo Ek: Meanwhile ${label}`);
    }

    await page.goto(host.url);
    await page.getByLabel("Name").fill("åsa");
    await page.getByLabel("Password").fill("wrong");
    await page.getByRole("button", { name: "Log in" }).click();
    await shows("InvalidPassword");
    await page.getByLabel("Password").fill("hemligt");
    await page.getByRole("button", { name: "Log in" }).click();
    await shows(MARKUP);
    await dropStream("before any event");

    await page.getByLabel("Comment").fill("Tack! 🦐");
    await page.getByRole("button", { name: "Send" }).click();
    await page.locator("article p", { hasText: "Tack! 🦐" }).waitFor();
    assert.partialDeepStrictEqual(await bo.call("get-text-stat", { text_no: first + 1 }), {
      author: asa.persNo,
      misc_info: [{ type: "comm-to", value: first }, { type: "recpt", value: conf }],
    });

    await bo.write("Fresh\nJust written", { to: [conf] });
    await shows("Just written");
    await say(MARKUP);
    await shows(`Bo Ek: ${MARKUP}`);
    await dropStream("later");
    assert.deepEqual(
      await page.locator("#messages p").allTextContents(),
      [
        "In flight before any event",
        "Meanwhile before any event",
        MARKUP,
        "In flight later",
        "Meanwhile later",
      ].map((text) => `Bo Ek: ${text}`),
    );
    assert.equal(await page.locator("img").count(), 0);
    assert.equal(requested.filter((url) => url === host.url).length, 1);

    await page.getByRole("button", { name: "Mark as read" }).click();
    await shows("Nothing unread. Look again");
    assert.deepEqual(await asa.call("get-unread-confs", asa.ref), []);
  },
);

komTest("stored HTML runs no script in a browser", IN_BROWSER, async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\n<title>quiet</title><script>document.title = 'ran'</script>", {
    to: [conf],
    contentType: "text/html",
  });
  const { page } = await openPage(world);
  await page.goto(`${world.url}/kom/texts/${textNo}/body?Httpkom-Connection=${api.id}`);
  assert.equal(await page.title(), "quiet");
});

komTest("/docs loads nothing from elsewhere, and a request can be tried from it", {
  ...IN_BROWSER,
  options: { basePath: "/httpkom" },
}, async (world) => {
  const { page, requested } = await openPage(world);
  await page.goto(`${world.url}/docs`);
  await page.getByText("Open a session", { exact: true }).click();
  await page.getByRole("button", { name: "Execute" }).click();
  await page.locator(".live-responses-table").getByText('"connection_id"').waitFor();
  assert.equal(await world.openSessions(), 1);
  assert.deepEqual(
    requested.filter((url) => !url.startsWith(world.url) && !url.startsWith("data:")),
    [],
  );
});
