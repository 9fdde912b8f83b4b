import assert from "node:assert/strict";
import { komTest } from "../support/world.ts";

async function get(url, headers) {
  const reply = await fetch(url, { headers, redirect: "manual" });
  return {
    status: reply.status,
    header: (name) => reply.headers.get(name),
    text: await reply.text(),
  };
}

const BROWSER = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };

komTest("the client is served with no session, under a strict policy", async (world) => {
  const { host, port } = world.lyskomd;
  world.startGateway({ servers: [{ id: "kom", name: '<b>"Vår" $& KOM', host, port }] });
  const url = `${world.url}/kom/app/`;
  const page = await get(url);
  assert.match(page.text, /<title>&#60;b&#62;&#34;Vår&#34; \$&#38; KOM<\/title>/);
  assert.match(page.header("content-security-policy"), /^default-src 'none'; script-src 'self';/);
  assert.doesNotMatch(page.header("content-security-policy"), /unsafe|http|\*/);
  assert.equal(page.header("cache-control"), "public, no-cache");

  const addresses = [...page.text.matchAll(/(?:src|href)="([^"]*)"/g)].map(([, address]) =>
    address
  );
  assert.ok(addresses.length >= 3);
  for (const address of addresses) {
    assert.match(address, /^[\w-]+\.\w+(\?v=\w+)?$/);
    const file = await get(url + address);
    assert.equal(file.status, 200, address);
    assert.equal(/immutable/.test(file.header("cache-control")), address.includes("?v="));
  }
  assert.equal((await get(`${url}app.js?v=older`)).header("cache-control"), "public, no-cache");
  for (const name of ["nothing.js", "constructor", "..%2Fdeno.json"]) {
    assert.equal((await get(url + name)).status, 404, name);
  }
});

komTest("a browser is sent from / to the client, and a program is not", async (world) => {
  const sent = await get(`${world.url}/`, BROWSER);
  assert.equal(sent.status, 302);
  assert.equal(sent.header("location"), "./kom/app/");
  assert.match(sent.header("vary"), /\bAccept\b(?!-)/);
  for (const accept of ["*/*", "application/json", "application/json, text/html;q=0"]) {
    const listed = await get(`${world.url}/`, { accept });
    assert.equal(JSON.parse(listed.text).kom.id, "kom");
    assert.match(listed.header("vary"), /\bAccept\b(?!-)/);
  }
});

komTest("--disable-app turns off both", { options: { disableApp: true } }, async (world) => {
  assert.equal(JSON.parse((await get(`${world.url}/`, BROWSER)).text).kom.id, "kom");
  for (const path of ["app/", "app/app.js"]) {
    const { status, text } = await get(`${world.url}/kom/${path}`);
    assert.equal(status, 404);
    assert.match(text, /--disable-app/);
  }
});
