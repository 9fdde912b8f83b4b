// A member's main errands, in each browser engine.

import assert from "node:assert/strict";
import { IN_BROWSER } from "../support/browser.ts";
import { ENGINES } from "../support/engines.ts";
import { scratchFolder } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { castForWeb, png } from "../support/web_cast.ts";
import { komTest } from "../support/world.ts";

const SUBJECT = "main input:not([type=file], [role=combobox])";
const SEND = "main button.primary";

const AXE = await Deno.readTextFile(new URL(import.meta.resolve("axe-core/axe.min.js")));

/** Passes requests on to the gateway, until it is closed and its port refuses them. */
function startNetwork(world) {
  const stopping = new AbortController();
  const { addr } = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    signal: stopping.signal,
    onListen() {},
    onError: () => new Response(null, { status: 502 }),
  }, async (request) => {
    const { pathname, search } = new URL(request.url);
    const { method, headers, body } = request;
    const { signal } = stopping;
    const reply = await fetch(world.url + pathname + search, { method, headers, body, signal });
    // Offline, only the service worker may have the files.
    return new Response(reply.body, {
      status: reply.status,
      headers: [...reply.headers].filter(([name]) =>
        !/^(cache-|content-(encoding|length))/.test(name)
      ).concat([["cache-control", "no-store"]]),
    });
  });
  return world.keep({ url: `http://127.0.0.1:${addr.port}`, close: () => stopping.abort() });
}

for (const { name, isMissing, open } of ENGINES) {
  const setup = { ...IN_BROWSER, ignore: isMissing ?? IN_BROWSER.ignore };
  komTest(
    `${name}: login, reading, writing, a photo and an offline reload`,
    setup,
    async (world) => {
      const { conf, write, posted, unread } = await castForWeb(world);
      const first = await write(
        "Räksmörgås på fredag?\n\ncp /var/db /backup/db\nrm -rf /backup/old",
      );
      await write("<p>A <b>mail</b><span style='display:none'>hidden</span>", {
        contentType: "text/html",
      });
      const photo = `${await scratchFolder(world)}/boat.png`;
      await Deno.writeFile(photo, png(300, 200));
      const network = startNetwork(world);
      const page = await open(world);

      const holds = (expression) =>
        until(() => page.evaluate(expression), expression).catch(async (error) => {
          console.log(await page.evaluate("document.body.innerText"));
          throw error;
        });
      const query = (selector) => `document.querySelector(${JSON.stringify(selector)})`;
      const finds = (selector) => holds(`!!${query(selector)}`);
      const reads = (selector, text) =>
        holds(`${query(selector)}?.textContent === ${JSON.stringify(text)}`);
      const sees = (text) => holds(`document.body.innerText.includes(${JSON.stringify(text)})`);
      const click = (selector) => finds(selector).then(() => page.click(selector));
      const type = (selector, text) => finds(selector).then(() => page.type(selector, text));
      const go = (path) => page.evaluate(`void (location.hash = "#${path}")`);

      await page.open(`${network.url}/kom/app/`);
      await type("input[autocomplete=username]", "Åsa Öberg");
      await type("input[type=password]", "hemligt\n");

      await click(".up-next");
      await reads("article pre", "cp /var/db /backup/db\nrm -rf /backup/old");
      await page.evaluate(`(() => { ${AXE}\n})()`);
      assert.deepEqual(
        await page.evaluate(
          "axe.run({ preload: false }).then((r) => r.violations.map((v) => v.id))",
        ),
        [],
      );
      await click('.reader-next.is-ready [aria-busy="false"]');
      await reads(".html-body", "A mail");
      await until(async () => !(await unread()).includes(first));

      await go(`/write?to=${conf}`);
      await type(SUBJECT, "Båten");
      await type("main textarea", "Här är den.");
      await page.choose("input[type=file]", photo);
      await finds("main img");
      await click(SEND);
      const [words, picture] = await until(async () => (await posted()).length === 2 && posted());
      assert.deepEqual([words.subject, words.body], ["Båten", "Här är den."]);
      assert.match(picture.content_type, /^image\//);
      await holds(`!${query("main textarea")}`);
      await go(`/text/${picture.text_no}`);
      await holds(`${query("article img")}?.naturalWidth === 300`);

      await go(`/write?to=${conf}`);
      await type(SUBJECT, "Before the tunnel");
      await go("/drafts");
      await sees("Before the tunnel");
      await holds("navigator.serviceWorker.controller !== null");
      network.close();
      await page.reload();
      await sees("No connection");
      await sees("Before the tunnel");
    },
  );
}
