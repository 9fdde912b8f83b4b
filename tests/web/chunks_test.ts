import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import built from "../../web/generated/files.json" with { type: "json" };
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

const SANITIZER = Object.keys(built.files).find((name) => name.startsWith("sanitizer-"));

async function writeMail(world) {
  const { write } = await castForWeb(world);
  return () => write("<p>A <b>mail</b>", { contentType: "text/html" });
}

webTest("all that is fetched up to the first text is under 100 KB, gzipped", async (world) => {
  const { write } = await castForWeb(world);
  await write("first");
  const tab = await (await openApp(world)).logIn();
  await tab.follow("Up next");
  await tab.reads("first");
  const files = new Set(tab.requested.filter((url) => url.startsWith(tab.url)));
  let bytes = 0;
  for (const url of files) bytes += gzipSync(await (await fetch(url)).bytes()).length;
  assert.ok(bytes > 50_000 && bytes < 100_000, `${bytes} bytes in ${[...files].join(", ")}`);
});

webTest("a chunk is cached for good, and loads after a failure with no reload", async (world) => {
  const mail = await (await writeMail(world))();
  const reply = await fetch(`${world.url}/kom/app/${SANITIZER}`);
  await reply.body.cancel();
  assert.match(reply.headers.get("cache-control"), /immutable/);

  const tab = await (await openApp(world)).logIn();
  const askedAs = new Set();
  await tab.page.route(/sanitizer/, (route) => {
    askedAs.add(route.request().resourceType());
    return route.fulfill({ status: 502 });
  });
  await tab.go(`/text/${mail}`);
  await tab.button("Try again").waitFor();
  // Most browsers would never again try an address that failed as a script.
  assert.deepEqual([...askedAs], ["fetch"]);
  await tab.page.unrouteAll();
  await tab.reads("A mail");
});

webTest("a chunk crosses the network once", async (world) => {
  const mail = await (await writeMail(world))();
  const tab = await (await openApp(world, { path: `/text/${mail}` })).logIn();
  await tab.reads("A mail");
  const sizes = await tab.page.evaluate(() =>
    performance.getEntriesByType("resource").filter(({ name }) => name.includes("sanitizer"))
      .map(({ transferSize }) => transferSize)
  );
  assert.equal(sizes.filter((size) => size > 1000).length, 1, sizes.join());
});

webTest("a page from before an upgrade says so when its chunk is gone", async (world) => {
  const mail = await (await writeMail(world))();
  const tab = await (await openApp(world)).logIn();
  await tab.page.route(/sanitizer/, (route) => route.fulfill({ status: 404 }), { times: 1 });
  await tab.go(`/text/${mail}`);
  await tab.sees("This page is from before an upgrade.");
  await tab.click("Load it again");
  await tab.reads("A mail");
});

webTest("the service worker has the chunks of this build and of the one before", async (world) => {
  await world.cast();
  const tab = await openApp(world, { serviceWorkers: "allow" });
  await until(() => tab.page.evaluate("navigator.serviceWorker.controller !== null"));
  await tab.page.evaluate(async () => {
    await (await caches.open("older")).put("screen-1-older.js", new Response("older"));
  });
  await world.gateway.close();
  const fetched = (name) => tab.page.evaluate(async (name) => (await fetch(name)).text(), name);
  assert.equal(await fetched(SANITIZER), built.files[SANITIZER]);
  assert.equal(await fetched("screen-1-older.js"), "older");
});
