import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "../../lib/sdk/mod.ts";
import { ROOT, run, scratchFolder } from "../support/programs.ts";

export const client = { name: "mine", version: "1" };

export function newStorage() {
  const items = new Map();
  return {
    items,
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

/** A `fetch` that notes each request. `faults` are used up in turn, and each is given the real one. */
export function newNetwork() {
  const network = {
    requests: [],
    faults: [],
    fetch(url, init) {
      network.requests.push({ url, ...init, at: performance.now() });
      const send = () => fetch(url, init);
      return network.faults.shift()?.(send) ?? send();
    },
  };
  return network;
}

/** The request is carried out, and its reply never arrives. */
export async function loseReply(send) {
  await (await send()).body?.cancel();
  throw new TypeError("fetch failed");
}

export const answer = (status, headers = {}, body = "<h1>A proxy's page</h1>") => () =>
  Promise.resolve(new Response(body, { status, headers }));

/** The usual cast, with Åsa on the SDK. */
export async function castWithSdk(world, options = {}) {
  const cast = await world.cast();
  const network = newNetwork();
  const session = await connect(`${world.url}/kom`, { client, fetch: network.fetch, ...options });
  world.keep({ close: () => session.stopListening() });
  await session.login({ pers_name: "åsa", passwd: "hemligt" });
  network.requests.length = 0;
  const say = (message) => cast.bo.call("send-message", { recipient: cast.asa.persNo, message });
  return { ...cast, session, network, say };
}

/** An array that fills with the data of one kind of event. */
export function collect(session, name, pick = (data) => data) {
  const heard = [];
  session.on(name, (data) => heard.push(pick(data)));
  return heard;
}

/** What a program prints. It must succeed. */
export async function outputOf(command, options) {
  const { code, output } = await run(command, options);
  assert.equal(code, 0, output);
  return output;
}

/** The code samples on a page of the manual. */
export const samplesIn = (name) =>
  [...readFileSync(`${ROOT}/docs/${name}`, "utf8").matchAll(/```js\n([^]*?)```/g)]
    .map(([, code]) => code);

/** A new project that has installed the SDK's tarball. npm refuses one for another Node. */
export async function installPackedSdk(world) {
  const cwd = await scratchFolder(world);
  await outputOf([Deno.execPath(), "task", "pack", `${cwd}/sdk.tgz`]);
  writeFileSync(`${cwd}/package.json`, '{"type": "module"}');
  const flags = ["--offline", "--engine-strict", "--no-audit", "--no-update-notifier"];
  await outputOf(["npm", "install", ...flags, "./sdk.tgz"], { cwd });
  return cwd;
}
