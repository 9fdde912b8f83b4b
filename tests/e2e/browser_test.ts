import assert from "node:assert/strict";
import { IN_BROWSER, openPage } from "../support/browser.ts";
import { komTest } from "../support/world.ts";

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
