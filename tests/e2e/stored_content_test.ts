// Stored content, opened at /body in a browser. The author's site is a listener on loopback.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { IN_BROWSER, openProfile } from "../support/browser.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const PIXEL = "R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7";
const SILENCE = Buffer.concat([
  Buffer.from("UklGRmQfAABXQVZFZm10IBAAAAABAAEAQB8AAEAfAAABAAgAZGF0YUAfAAA=", "base64"),
  Buffer.alloc(8000, 128),
]);
const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';

/** A site that notes each connection and each request, and answers with an empty page. */
function startSite(world) {
  const site = { connections: 0, requests: [] };
  const { port } = world.keep(listen((socket) => {
    site.connections++;
    return eachChunk(socket, (chunk) => {
      site.requests.push(decodeLatin1(chunk));
      const head = "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: 0\r\n\r\n";
      return writeAll(socket, encodeLatin1(head));
    });
  }));
  return Object.assign(site, { url: `http://127.0.0.1:${port}` });
}

const trackers = (at) => ({
  img: `<img src="${at}/a" srcset="${at}/b 2x"/><input type="image" src="${at}/c"/>`,
  style: `<link rel="stylesheet" href="${at}/a"/><style>@import "${at}/b";
    @font-face { font-family: f; src: url(${at}/c) } * { background: url(${at}/d); font-family: f }</style>`,
  media: `<video autoplay="" src="${at}/a" poster="${at}/b"></video><audio src="${at}/c"></audio>`,
  script: `<script src="${at}/a"></script><script>fetch("${at}/b")</script>`,
  object: `<object data="${at}/a"></object><embed src="${at}/b"/>`,
  frame: `<iframe src="${at}/a"></iframe>`,
  refresh: `<meta http-equiv="refresh" content="0;url=${at}/a"/>`,
  hint: ["prefetch", "prerender", "preload", "icon", "manifest"]
    .map((rel) => `<link rel="${rel}" as="image" href="${at}/${rel}"/>`).join(""),
  preconnect: `<link rel="preconnect" href="${at}"/>`,
  nested: `<iframe srcdoc="&lt;link rel=preconnect href=${at}&gt;"></iframe>`,
});

const FORMS = {
  "text/html": (markup) => markup,
  "application/xhtml+xml": (markup) => `<html ${XHTML}><body>${markup}</body></html>`,
  "image/svg+xml": (markup) =>
    `<svg xmlns="http://www.w3.org/2000/svg"><foreignObject width="99" height="99">` +
    `<div ${XHTML}>${markup}</div></foreignObject></svg>`,
};

const DISGUISES = {
  prefix: (attributes) => `<h:link ${XHTML.replace("=", ":h=")} ${attributes}/>`,
  entity: (attributes) =>
    `<!DOCTYPE p [<!ENTITY e '&#60;link ${XHTML} ${attributes}/>'>]><p ${XHTML}>&e;</p>`,
  encoding: (attributes) => Buffer.from(`\ufeff<link ${XHTML} ${attributes}/>`, "utf16le"),
};

komTest("a program gets stored markup as it is", async (world) => {
  const { bo, conf, api } = await world.cast();
  for (const [type, wrap] of Object.entries(FORMS)) {
    const stored = wrap(trackers("http://127.0.0.1").preconnect);
    const textNo = await bo.write(`a\n${stored}`, { to: [conf], contentType: type });
    const { text, headers } = await api.request("GET", `texts/${textNo}/body`);
    assert.deepEqual(
      [text, headers.get("content-type").split(";")[0], headers.get("vary")],
      [stored, type, "Accept, Accept-Encoding"],
    );
  }
});

komTest(
  "in a browser, stored content loads nothing and reports to nobody",
  IN_BROWSER,
  async (world) => {
    const { bo, conf, api } = await world.cast();
    const page = await openProfile(world);
    const open = async (body, contentType) => {
      const stored = Buffer.concat([Buffer.from("Subject\n"), Buffer.from(body)]);
      const textNo = await bo.write(stored, { to: [conf], contentType });
      await page.goto(`${world.url}/kom/texts/${textNo}/body?Httpkom-Connection=${api.id}`);
    };

    // It loads nothing, and opens no connection. Each tracker has its own page and its own site.
    const sites = {};
    for (const [type, wrap] of Object.entries(FORMS)) {
      for (const name of Object.keys(trackers(""))) {
        const site = sites[`${name} in ${type}`] = startSite(world);
        await open(wrap(`<p>Hello</p>${trackers(site.url)[name]}`), type);
        await page.getByText("Hello").waitFor();
      }
    }
    for (const [name, disguise] of Object.entries(DISGUISES)) {
      const site = sites[name] = startSite(world);
      await open(disguise(`rel="preconnect" href="${site.url}"`), "application/xml");
    }

    // A link can be followed, and tells nothing of where from.
    const [target, pinged] = [startSite(world), startSite(world)];
    await open(
      `<meta name="referrer" content="unsafe-url">
    <a href="${target.url}/" ping="${pinged.url}/" referrerpolicy="unsafe-url"
      style="color: rgb(1, 2, 3)">Go</a><img src="data:image/gif;base64,${PIXEL}">`,
      "text/html",
    );
    assert.equal(await page.locator("img").evaluate((image) => image.naturalWidth), 1);
    const link = page.getByText("Go");
    assert.equal(await link.evaluate((it) => getComputedStyle(it).color), "rgb(1, 2, 3)");
    await link.click();
    await page.waitForURL(`${target.url}/`);
    await until(() => target.requests.length);
    // The browser may by now have asked for the site's icon, with the site itself as the referrer.
    const sent = target.requests.join().replaceAll(`Referer: ${target.url}/\r\n`, "");
    assert.doesNotMatch(sent, new RegExp(`referer|${api.id}`, "i"));

    // A picture still shows.
    await open(Buffer.from(PIXEL, "base64"), "image/gif");
    assert.equal(await page.locator("img").evaluate((image) => image.naturalWidth), 1);

    // A sound still plays.
    await open(SILENCE, "audio/wav");
    await until(() => page.locator("video").evaluate((player) => player.duration > 0));

    const reached = Object.entries({ ...sites, pinged }).filter(([, site]) => site.connections > 0);
    assert.deepEqual(reached.map(([name, { requests }]) => `${name}: ${requests.length}`), []);
  },
);
