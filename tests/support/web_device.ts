// The web client's data layer with no browser. IndexedDB is a stand-in, and the server is real.

import "fake-indexeddb/auto";
import assert from "node:assert/strict";
import { connect, storedSession } from "../../lib/sdk/mod.ts";
import { Database } from "../../web/data/database.ts";
import { draftsOf } from "../../web/data/drafts.ts";
import { outboxOf } from "../../web/data/outbox.ts";
import { post } from "../../web/data/posting.ts";
import { propose } from "../../web/data/proposal.ts";
import { Stamps, storageInMemory } from "../../web/data/storage.ts";
import { startSync } from "../../web/data/sync.ts";
import { User } from "../../web/data/user.ts";
import { until } from "./waiting.ts";
import { castForWeb } from "./web_cast.ts";
import { komTest } from "./world.ts";

/** One browser, logged in. Set `fetch` to intercept its requests. Each `open` gives a new tab. */
export async function openDevice(world, person) {
  const storage = storageInMemory();
  const url = `${world.url}/kom`;
  const name = crypto.randomUUID();
  const stamps = new Stamps(storage, url);
  let tunnel = new AbortController();
  const device = {
    stamps,
    name,
    tabs: new Set(),
    /** Cuts every request, the stream included, until `mend`. */
    cut: () => tunnel.abort(new TypeError("Offline")),
    mend() {
      tunnel = new AbortController();
      device.fetch = undefined;
      for (const user of device.tabs) user.session.reopenStream();
    },
    async open() {
      const session = storedSession(url, options);
      const stamp = stamps.take(person.persNo);
      const database = new Database({ name, stamp, isCurrent: () => stamps.exists(stamp) });
      const user = new User(session, session.person, await database.open());
      user.outcomes = [];
      user.onOutcome = ({ text }) => user.outcomes.push(text);
      user.signal.addEventListener("abort", () => device.tabs.delete(user));
      device.tabs.add(user);
      startSync(user);
      return user;
    },
    reload(user) {
      user.end();
      return device.open();
    },
  };
  const options = {
    client: { name: "test", version: "1" },
    storage,
    retryFor: 0,
    fetch: (url, init) =>
      (device.fetch ?? fetch)(url, {
        ...init,
        signal: AbortSignal.any([init.signal, tunnel.signal]),
      }),
  };
  await (await connect(url, options)).login({ pers_no: person.persNo, passwd: "hemligt" });
  world.keep({
    close() {
      device.cut();
      for (const user of [...device.tabs]) user.end();
    },
  });
  return device;
}

/** The last requests may still be under way when such a test ends. */
export const WITHOUT_BROWSER = { sanitizers: { sanitizeOps: false, sanitizeResources: false } };

/** A test of the data layer, in which Åsa has a device with one tab, `user`. */
export function dataTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  komTest(name, { ...WITHOUT_BROWSER, ...setup }, async (world) => {
    const cast = await castForWeb(world);
    const device = await openDevice(world, cast.asa);
    const user = await device.open();
    await user.session.listening();
    await body({ ...cast, world, device, user });
  });
}

/** Waits until the probe gives this value, and shows the difference if it never does. */
export const becomes = (probe, expected) =>
  until(async () => JSON.stringify(await probe()) === JSON.stringify(expected))
    .catch(async () => assert.deepEqual(await probe(), expected));

export const allSent = (user) => becomes(() => outboxOf(user).all.value, []);

/** Stores a draft as the editor would, and gives its id. */
export async function draftIn(user, origin, fields) {
  const id = crypto.randomUUID();
  draftsOf(user).set(id, {
    origin,
    key: id,
    changed: 0,
    ...await propose(user, origin),
    ...fields,
  });
  return id;
}

export function send(user, id) {
  post(user, id, { body: draftsOf(user).get(id).body ?? "", content_type: "text/plain" });
}

/** Holds back requests whose address matches, before they are sent or after they are answered. */
export function hold(device, pattern, when = "request") {
  const { promise, resolve } = Promise.withResolvers();
  const gate = { count: 0, release: resolve };
  device.fetch = async (url, init) => {
    if (!pattern.test(url)) return fetch(url, init);
    const reply = when === "reply" && await fetch(url, init);
    const text = reply && await reply.text();
    gate.count++;
    await promise;
    return reply ? new Response(text || null, reply) : fetch(url, init);
  };
  return gate;
}

/**
 * Cuts the network at a write whose address matches, after `passing` have gone well, and before or
 * after the gateway gets it. Resolves when that has happened.
 */
export function cutAt(device, pattern, what, passing = 0) {
  return new Promise((resolve) => {
    const cutter = async (url, init) => {
      if (init.method === "GET" || !pattern.test(url) || passing-- > 0) return fetch(url, init);
      if (what === "reply") await (await fetch(url, init)).text();
      if (device.fetch === cutter) device.cut();
      resolve();
      throw new TypeError("Lost");
    };
    device.fetch = cutter;
  });
}
