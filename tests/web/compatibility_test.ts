// The built client and the SDK, against what Safari 16.4, Firefox 115 and Chrome 111 have.

import { parse } from "acorn";
import assert from "node:assert/strict";
import built from "../../web/generated/files.json" with { type: "json" };
import { tooNewInScript, tooNewInStyles } from "../support/compatibility.ts";
import { openApp, webTest } from "../support/web.ts";
import { komTest } from "../support/world.ts";

/** What may be used although one of them lacks it, and why that does no harm. */
const HARMLESS = {
  "Symbol.dispose": "It only names a method that nothing calls.",
  ".moveBefore": "Preact looks for it first.",
  ".notification": "A browser without it gets no notifications.",
  "navigator.setAppBadge": "A browser without it shows no number on the home screen's icon.",
  "-webkit-tap-highlight-color": "A browser without it has no highlight to remove.",
  "field-sizing": "Without it a field keeps its first height, and scrolls.",
  "overflow-clip-margin": "Without it accents are clipped a little closer.",
  "text-wrap": "Without it a heading's lines are less even.",
  "navigator.share": "Its button is shown only where it exists.",
  "font-family: ui-monospace": "The next font in the list is used.",
  "resize": "A phone has no handle for it.",
  "user-select": "Without it a label can be selected.",
};

const API_TYPES = await Deno.readTextFile(
  new URL("../../lib/sdk/generated/types.ts", import.meta.url),
);

/** A field or a method of the API, such as `.priority`, may have the name of something new in browsers. */
const isField = (name) =>
  name[0] === "." && new RegExp(`[" ]${name.slice(1)}"?\\??[:(]`).test(API_TYPES);

/** A phone has no cursor. */
const harmful = (found) =>
  found.filter((name) => !(name in HARMLESS || isField(name) || name.startsWith("cursor: ")));

komTest("the scripts use nothing that the oldest supported browsers lack", async (world) => {
  const scripts = Object.entries(built.files).filter(([name]) => name.endsWith(".js"));
  scripts.push(["sdk.js", await (await fetch(`${world.url}/sdk.js`)).text()]);
  assert.ok(scripts.length >= 5);
  assert.deepEqual(
    scripts.flatMap(([name, script]) =>
      harmful(tooNewInScript(script)).map((use) => `${name}: ${use}`)
    ),
    [],
  );
});

Deno.test("the styles use nothing that the oldest supported browsers lack", () => {
  assert.deepEqual(harmful(tooNewInStyles(built.files["app.css"])), []);
});

Deno.test("the check finds each kind of thing that is too new", () => {
  assert.deepEqual(
    tooNewInScript(
      "AbortSignal.any(a); Map.groupBy(a); new Intl.Segmenter(); new URLPattern(); a().union(b);" +
        "requestIdleCallback(a); document.startViewTransition(); a.toSorted().at(0)",
    ),
    [
      "AbortSignal.any",
      "Map.groupBy",
      "Intl.Segmenter",
      "URLPattern",
      "requestIdleCallback",
      "document.startViewTransition",
      ".union",
    ],
  );
  for (const syntax of ["/[a--b]/v", "/(?i:a)/", "{ using a = b; }"]) {
    assert.throws(() => tooNewInScript(syntax), SyntaxError);
  }
  assert.deepEqual(
    tooNewInStyles(
      "a:has(b){field-sizing:content;color:light-dark(red,red);height:1lh;b{display:grid}}" +
        "@starting-style{a:is(b){grid-template-rows:subgrid}}",
    ),
    [
      ":has",
      "field-sizing",
      "light-dark()",
      "lh",
      "nesting",
      "@starting-style",
      "grid-template-rows: subgrid",
    ],
  );
});

webTest("an older browser is told so, and the client does not start", async (world) => {
  parse(built.files["check.js"], { ecmaVersion: 5 });
  for (
    const [locale, lack, words] of [
      ["en-GB", "delete Array.prototype.toSorted", "This browser is too old"],
      ["en-GB", "CSS.supports = () => false", "This browser is too old"],
      ["sv-SE", "RegExp = function () { throw new SyntaxError(); }", "Webbläsaren är för gammal"],
    ]
  ) {
    const tab = await openApp(world, { locale });
    await tab.page.locator("input[type=password]").waitFor();
    await tab.page.route(/check\.js/, (route) =>
      route.fulfill({
        contentType: "text/javascript; charset=utf-8",
        body: `{ let RegExp = self.RegExp; ${lack};\n${built.files["check.js"]} }`,
      }));
    await tab.page.reload();
    await tab.sees(words);
    assert.equal(await tab.page.locator("input, script[type=module]").count(), 0);
    if (lack.startsWith("CSS")) await tab.checkAccessibility();
  }
});
