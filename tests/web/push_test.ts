// The browser never meets a push service. Its `PushManager` is replaced with one that subscribes at
// the stand-in, and what the stand-in decrypts is handed to the worker through DevTools.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { scratchFolder } from "../support/programs.ts";
import { startPushService } from "../support/push_service.ts";
import { startRelay } from "../support/relay.ts";
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";

const SWITCH = /^Notify me on this device/;

/** Runs in each page. The test holds the subscription, as a browser does for all its tabs. */
function replacePushManager() {
  const revive = (held) =>
    held && {
      endpoint: held.json.endpoint,
      options: { applicationServerKey: Uint8Array.from(held.key).buffer },
      toJSON: () => held.json,
      unsubscribe: () => standIn("unsubscribe"),
    };
  if (!globalThis.PushManager) return;
  PushManager.prototype.getSubscription = () => standIn("get").then(revive);
  PushManager.prototype.subscribe = ({ applicationServerKey }) =>
    standIn("subscribe", [...applicationServerKey]).then(revive);
}

async function start(world, { permissions = ["notifications"], isKnownService = true } = {}) {
  const service = world.keep(startPushService());
  const options = {
    dataDir: await scratchFolder(world),
    keyFile: `${await scratchFolder(world)}/key`,
    keepSessions: true,
    pushOrigins: isKnownService ? [service.origin] : [],
  };
  const addressOf = ({ url }) => ({ host: "127.0.0.1", port: Number(new URL(url).port) });
  // The page keeps its origin when the gateway is started again.
  const front = world.keep(startRelay(addressOf(world.startGateway(options))));
  const cast = await world.cast();
  const url = `http://127.0.0.1:${front.port}/kom/app/`;
  const tab = await openApp(world, { url: "about:blank", permissions, serviceWorkers: "allow" });

  const browser = { held: null, devices: [] };
  await tab.context.exposeFunction("standIn", (action, key) => {
    if (action === "unsubscribe") browser.held = null;
    if (action !== "subscribe") return browser.held;
    if (browser.held) assert.deepEqual(key, browser.held.key);
    else browser.devices.push(service.device(Buffer.from(key).toString("base64url")));
    return browser.held = { key, json: browser.devices.at(-1).subscription };
  });
  await tab.context.addInitScript(replacePushManager);
  const devtools = await tab.context.newCDPSession(tab.page);
  let registrationId;
  devtools.on("ServiceWorker.workerRegistrationUpdated", ({ registrations }) => {
    registrationId ??= registrations[0]?.registrationId;
  });
  await devtools.send("ServiceWorker.enable");
  await tab.page.goto(`${url}#/account/notifications`);
  await tab.logIn();

  const worker = await until(() => tab.context.serviceWorkers()[0]);
  // A push that is handed to a worker before it is active is never handled.
  await until(async () =>
    registrationId && await worker.evaluate("registration.active?.state === 'activated'")
  );
  const settled = () => tab.page.locator(".card[aria-busy=false]").waitFor();
  return {
    ...cast,
    tab,
    browser,
    worker,
    front,
    /** The browser drops its subscription, and tells the worker. Returns when that is done. */
    async changeSubscription() {
      const key = browser.held.key;
      const device = service.device(Buffer.from(key).toString("base64url"));
      browser.held = { key, json: device.subscription };
      device.askedWith = await worker.evaluate(async (json) => {
        let askedWith;
        PushManager.prototype.subscribe = ({ applicationServerKey }) => {
          askedWith = applicationServerKey;
          return Promise.resolve({ toJSON: () => json });
        };
        const event = new ExtendableEvent("pushsubscriptionchange");
        let work;
        event.waitUntil = (promise) => work = promise;
        dispatchEvent(event);
        await work;
        return askedWith;
      }, device.subscription);
      return device;
    },
    async toggle(label) {
      await tab.page.getByLabel(label).click();
      await settled();
    },
    async restartGateway() {
      await world.gateway.close(0);
      rmSync(options.keyFile);
      front.target = addressOf(world.startGateway(options));
      front.dropAll();
    },
    /** Returns when the worker is done with it. Chromium forgets one that is listed too early. */
    async deliver(push) {
      await worker.evaluate(() => {
        self.isHandled = false;
        PushEvent.prototype.waitUntil = function (work) {
          ExtendableEvent.prototype.waitUntil.call(this, work);
          Promise.resolve(work).then(() => self.isHandled = true);
        };
      });
      const { origin } = new URL(url);
      const data = JSON.stringify(push);
      await devtools.send("ServiceWorker.deliverPushMessage", { origin, registrationId, data });
      await until(() => worker.evaluate("isHandled"));
    },
    shown: () =>
      worker.evaluate(async () =>
        (await registration.getNotifications()).map(({ title, body }) => `${title}|${body}`)
      ),
  };
}

/** A tap, as far as a test can make one. Only a real one may move the focus or open a window. */
const tapFirst = (worker) =>
  worker.evaluate(async () => {
    WindowClient.prototype.focus = () => Promise.resolve();
    clients.openWindow = (url) => Promise.resolve(void (self.opened = url));
    const [notification] = await registration.getNotifications();
    const event = new NotificationEvent("notificationclick", { notification });
    await new Promise((resolve) => {
      event.waitUntil = resolve;
      dispatchEvent(event);
    });
    return self.opened;
  });

webTest(
  "a notification is shown unless its subject is on screen, and a tap opens it",
  async (world) => {
    const { tab, asa, bo, browser, worker, toggle, deliver, shown } = await start(world);
    await toggle(SWITCH);
    await tab.checkAccessibility();
    const [device] = browser.devices;
    const textNo = await bo.write("Räka\nHej", { to: [asa.persNo] });
    const letter = await device.next(1);
    await bo.call("send-message", { recipient: asa.persNo, message: "Fika?" });
    const message = await device.next(2);
    async function shows(...pushes) {
      const expected = pushes.map(({ title, body }) => `${title}|${body}`);
      await until(async () => (await shown()).join() === expected.join())
        .catch(async () => assert.deepEqual(await shown(), expected));
    }

    await deliver(letter);
    await shows(letter);
    await tapFirst(worker);
    await tab.page.locator(`[data-text-no="${textNo}"]`).waitFor();
    await shows();

    // The letter is on screen now, and the message is not.
    await deliver(letter);
    await deliver(message);
    await shows(message);
    await tapFirst(worker);
    await tab.finds(".bubble p", ["Fika?"]);
    await deliver(message);
    await deliver({ ...letter, count: 12 });
    await shows({ ...letter, title: "12 new letters" });

    const { origin } = new URL(tab.page.url());
    await tab.page.goto(`${origin}/healthz`);
    assert.equal(await tapFirst(worker), `${origin}/kom/app/#/text/${textNo}`);
    await deliver(message);
    await shows(message);
  },
);

webTest("for Apple's service, a push whose subject is on screen is shown too", async (world) => {
  const { tab, bo, worker, deliver } = await start(world);
  await tab.go(`/messages/${bo.persNo}`);
  const message = { type: "message", title: "Bo", body: "Hej", sender_no: bo.persNo, count: 1 };
  // These endpoints are only read by the worker. Nothing is sent to them.
  for (const [host, sounds] of [["fcm.googleapis.com", []], ["web.push.apple.com", ["silent"]]]) {
    await worker.evaluate((endpoint) => {
      PushManager.prototype.getSubscription = () => Promise.resolve({ endpoint });
      self.sounds = [];
      self.show ??= registration.showNotification;
      registration.showNotification = (title, options) =>
        show.call(registration, title, options)
          .then(() => self.sounds.push(options.silent ? "silent" : "loud"));
    }, `https://${host}/a`);
    await deliver(message);
    assert.deepEqual(await worker.evaluate("sounds"), sounds, host);
  }
});

webTest("a subscription that the browser replaces is renewed with no page open", async (world) => {
  const { tab, asa, bo, api, front, toggle, changeSubscription } = await start(world);
  await toggle(SWITCH);
  await toggle("Messages");
  await tab.page.goto(new URL("/healthz", tab.page.url()).href);

  // The gateway cannot be reached at the first try.
  const { target } = front;
  let tries = 0;
  Object.defineProperty(front, "target", {
    get: () => tries++ < 2 ? { host: "127.0.0.1", port: 1 } : target,
  });
  front.dropAll();
  const device = await changeSubscription();
  assert.equal(device.askedWith, (await api.get("push-key")).public_key);
  await bo.call("send-message", { recipient: asa.persNo, message: "Not chosen" });
  await bo.write("Letter\n", { to: [asa.persNo] });
  assert.equal((await device.next()).type, "letter");

  const sessions = world.services.store.room.sessionsOn(world.services.store.upstreams.get("kom"));
  const { id } = sessions.find(({ watcher }) => watcher);
  await Object.assign(world.api(), { id }).login(bo);
  assert.equal((await changeSubscription()).askedWith, undefined, "It is now Bo's session.");
});

webTest("a logout ends a subscription that the worker has renewed", async (world) => {
  const { tab, browser, toggle, changeSubscription } = await start(world);
  const records = () =>
    tab.page.evaluate(async () => (await caches.keys()).filter((name) => /push/.test(name)).length);
  await toggle(SWITCH);
  await changeSubscription();
  assert.equal(await records(), 1);
  await tab.go("/account");
  await tab.context.setOffline(true);
  await tab.click("Log out");
  await until(async () => browser.held === null && await records() === 0);
});

webTest("the kinds are chosen, a new key is followed, and a logout ends it", async (world) => {
  const { tab, asa, bo, browser, toggle, restartGateway, deliver, shown } = await start(world);
  await toggle(SWITCH);
  await toggle("Messages");
  const sendBoth = async () => {
    await bo.call("send-message", { recipient: asa.persNo, message: "Fika?" });
    await bo.write("Letter\n", { to: [asa.persNo] });
  };
  await sendBoth();
  assert.equal((await browser.devices[0].next()).type, "letter");

  const subscribing = tab.page.waitForResponse((reply) =>
    reply.url().endsWith("/push") && reply.ok()
  );
  await restartGateway();
  await subscribing;
  await sendBoth();
  const letter = await browser.devices[1].next();
  assert.deepEqual([letter.type, browser.devices.length], ["letter", 2]);

  await toggle(SWITCH);
  assert.equal(browser.held, null);
  await toggle(SWITCH);
  await deliver(letter);
  await until(async () => (await shown()).length === 1);
  await tab.go("/account");
  await tab.context.setOffline(true);
  await tab.click("Log out");
  await until(async () => browser.held === null && (await shown()).length === 0);
});

webTest("a notification goes when its letter is read, here or elsewhere", async (world) => {
  const { tab, api, asa, bo, browser, toggle, deliver, shown } = await start(world);
  await toggle(SWITCH);
  const letters = [];
  for (const [at, subject] of ["One", "Two", "Three"].entries()) {
    letters.push(await bo.write(`${subject}\n${subject}`, { to: [asa.persNo] }));
    await deliver(await browser.devices[0].next(at + 1));
  }
  const left = async () =>
    (await shown()).map((each) => /One|Two|Three/.exec(each)[0]).sort().join();
  await until(async () => await left() === "One,Three,Two");
  await api.request("PUT", `texts/${letters[1]}/read-marking`);
  await until(async () => await left() === "One,Three");
  await tab.go("/read");
  await tab.reads("One");
  await tab.space();
  await until(async () => await left() === "Three");
  await api.expect(204, "DELETE", "persons/current/sessions/");
  await until(async () => await left() === "");
});

webTest("the next person gets a subscription of their own", async (world) => {
  const { tab, api, browser, toggle } = await start(world);
  await toggle(SWITCH);
  await api.expect(204, "DELETE", "persons/current/sessions/");
  await tab.page.locator("input[type=password]").waitFor();
  await tab.logIn("Bo Ek");
  await tab.go("/account/notifications");
  assert.equal(await tab.page.getByLabel(SWITCH).isChecked(), false);
  await toggle(SWITCH);
  assert.equal(browser.devices.length, 2);
});

webTest("the client says why it cannot notify", async (world) => {
  const plain = world.url.replace("127.0.0.1", "plain.test");
  const { tab, toggle } = await start(world, { isKnownService: false });
  await toggle(SWITCH);
  await tab.sees("This site cannot use this browser's notification service.");
  assert.equal(await tab.page.getByLabel(SWITCH).isChecked(), false);
  await tab.checkAccessibility();

  await tab.page.evaluate(() => {
    PushManager.prototype.subscribe = () => Promise.reject(new DOMException("", "AbortError"));
  });
  await toggle(SWITCH);
  await tab.sees("The browser could not reach its notification service.");

  const says = async (text, url, prepare) => {
    const other = await openApp(world, { url: `${url}/kom/app/`, path: "/account" });
    if (prepare) await other.page.evaluate(prepare);
    await other.logIn();
    await other.go("/account/notifications");
    await other.sees(text);
    return other;
  };
  await says(/^This browser cannot show them/, world.url, "delete globalThis.PushManager");
  await says(
    /^The browser blocks them/,
    world.url,
    `Object.defineProperty(Notification, "permission", { value: "denied" }), 0`,
  );
  await says(
    /only from a site with an https address/,
    world.url.replace("127.0.0.1", "plain.test"),
  );
  await (await says(/^This site sends no notifications/, plain)).checkAccessibility();
});
