import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

const storedIn = (tab) => tab.stored();

async function logOut(tab) {
  await tab.go("/account");
  await tab.click("Log out");
}

/** A proxy that serves the gateway under /club/, and strips that prefix. */
function startProxy(world) {
  const proxy = { strays: [] };
  const stopping = new AbortController();
  const { addr } = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {}, signal: stopping.signal },
    async (request) => {
      const { pathname, search } = new URL(request.url);
      if (!pathname.startsWith("/club/")) proxy.strays.push(pathname);
      const { method, headers } = request;
      const body = request.body && await request.bytes();
      const target = world.url + pathname.slice("/club".length) + search;
      return await fetch(target, { method, headers, body, redirect: "manual" });
    },
  );
  world.keep({ close: () => stopping.abort() });
  return Object.assign(proxy, { port: addr.port });
}

webTest(
  "a member logs in by a part of a name, and each mistake is told in plain words",
  async (world) => {
    const { write } = await castForWeb(world);
    await world.actor("Åsa Ökvist");
    const textNo = await write("Hello");
    const tab = await openApp(world, { path: `/text/${textNo}` });
    for (
      const [name, password, sentence] of [
        ["", "hemligt", "Type your name first."],
        ["Nils", "hemligt", "Nobody is called “Nils”."],
        ["åsa", "hemligt", /^Several persons match: Åsa Öberg, Åsa Ökvist\./],
        ["å öb", "fel", "The password is wrong."],
        ["Åsa 🦊", "hemligt", "Nobody is called “Åsa 🦊”."],
        ["å öb", "hemligt€", "The password is wrong."],
      ]
    ) {
      await tab.submitLogin(name, password);
      await tab.sees(sentence);
    }
    await tab.pick("Name", "åsa", "Åsa Öberg");
    await tab.page.keyboard.type("hemligt");
    await tab.button("Log in").dblclick();
    await tab.reads("Hello");
    // The test's own, and the browser's.
    await until(async () => await world.openSessions() === 2);
  },
);

webTest("a new member signs up in Swedish, and joins a conference", async (world) => {
  const { api } = await castForWeb(world);
  const tab = await openApp(world, { locale: "sv-SE" });
  assert.equal(await tab.page.getAttribute("html", "lang"), "sv");
  await tab.follow("Skapa ett konto");
  await tab.fill("Upprepa lösenordet", "annat");
  await tab.fill("Namn", "Bo Ek");
  await tab.fill("Lösenord", "räka");
  await tab.click("Skapa ett konto");
  await tab.sees("De två lösenorden är olika.");
  await tab.fill("Upprepa lösenordet", "räka");
  await tab.click("Skapa ett konto");
  await tab.sees("Namnet är upptaget.");
  await tab.fill("Namn", " Nils Ny ");
  await tab.click("Skapa ett konto");
  await tab.follow("Kitchen");
  await tab.click("Bli medlem");
  await tab.sees("Du är nu medlem i Kitchen.");
  await (await openApp(world)).logIn("nils", "räka");
  const [{ conf_no }] = (await api.get("conferences/?name=nils")).conferences;
  await until(async () => (await api.get(`conferences/${conf_no}`)).nice === 36_500);
});

webTest(
  "a server that takes no sign-ups says so",
  { lyskomd: { config: { "Allow creation of persons before login": "no" } } },
  async (world) => {
    const tab = await openApp(world);
    await tab.sees("New here? Ask an administrator for an account.");
    await tab.go("/sign-up");
    await tab.sees(/^This server lets nobody create their own account/);
    assert.equal(await tab.page.locator("input").count(), 0);
  },
);

webTest(
  "a logout asks about drafts, and leaves nothing in other tabs, Back or storage",
  async (world) => {
    const { asa, bo, write } = await castForWeb(world);
    const letter = await write("Confidential", { to: [asa.persNo] });
    const one = await (await openApp(world, DESKTOP)).logIn();
    const two = await one.newTab(`/text/${letter}`);
    await two.reads("Confidential");
    await two.go("/search?q=confidential");
    await two.link("Fika").waitFor();
    await one.go("/search?q=confidential");
    await one.link("Fika").waitFor();
    await one.go("/write");
    await one.fill("Text", "Confidential draft");
    await bo.call("send-message", { recipient: asa.persNo, message: "Confidential message" });
    await until(async () => /Confidential message/.test(await storedIn(one)));
    await logOut(one);
    await one.sees("You have an unsent draft");
    await one.click("Cancel");
    assert.match(await storedIn(one), /Confidential draft/);
    await one.click("Log out");
    await one.sees("You have an unsent draft");
    await one.click("Log out");

    const traces = async (tab) =>
      (tab.page.url() + await tab.page.content() + await storedIn(tab)).match(/confidential|Åsa/gi);
    for (const tab of [one, two]) {
      await tab.button("Log in").waitFor();
      await until(async () => await traces(tab) === null, "the tab to be cleared");
      assert.equal(await tab.page.getByText("Your session has ended").count(), 0);
    }
    await one.page.goBack();
    assert.equal(await traces(one), null);
    await one.logIn("Bo Ek");
    await one.page.goBack();
    await until(async () => !/confidential/i.test(one.page.url() + await one.page.content()));
    await two.sees("Bo Ek");
    assert.equal(await world.openSessions(), 2);
  },
);

webTest("a tab that missed a change of person does not act as the new one", async (world) => {
  const { conf, api } = await castForWeb(world);
  const left = await openApp(world, { ...DESKTOP, path: `/write?to=${conf}` });
  // As in a tab that the browser has frozen, no word of the other tabs arrives.
  await left.page.addInitScript(() => {
    for (const name of ["storage", "visibilitychange"]) {
      addEventListener(name, (event) => event.stopImmediatePropagation(), true);
    }
    globalThis.BroadcastChannel = class extends BroadcastChannel {
      constructor() {
        super(crypto.randomUUID());
      }
    };
    // Nor do its timers and replies come, since its next request would tell it of the change.
    const { fetch } = globalThis;
    globalThis.fetch = (...given) => fetch(...given).finally(() => globalThis.frozen?.promise);
    for (const name of ["setTimeout", "setInterval"]) {
      const start = globalThis[name];
      globalThis[name] = (run, ms) =>
        start(() => globalThis.frozen?.promise.then(run) ?? run(), ms);
    }
  });
  await left.page.route(/\/events/, () => {});
  await left.page.reload();
  await left.logIn("Bo Ek");
  await left.sees("Kitchen");
  await left.page.evaluate(() => void (globalThis.frozen = Promise.withResolvers()));
  const other = await left.newTab();
  await logOut(other);
  await other.logIn("Åsa Öberg");
  await left.sees("Bo Ek");
  await left.fill("Text", "From Bo");
  await left.click("Send");
  await left.page.evaluate(() => {
    frozen.resolve();
    dispatchEvent(new Event("pageshow"));
  });
  await left.sees("Åsa Öberg");
  assert.doesNotMatch(await left.page.content() + await storedIn(left), /From Bo/);
  assert.deepEqual((await api.get(`conferences/${conf}/texts/`)).texts, []);
});

webTest(
  "a logout without a network is said, and finished when the network returns",
  async (world) => {
    await castForWeb(world);
    const tab = await (await openApp(world)).logIn();
    await until(async () => await world.openSessions() === 2);
    await tab.page.route(/\/kom\/(?!app)/, (route) => route.abort());
    await logOut(tab);
    await tab.sees(/the server has not been told yet/);
    await tab.page.reload();
    await tab.sees(/the server has not been told yet/);
    assert.equal(await world.openSessions(), 2);
    await tab.page.unrouteAll();
    await tab.sees("The server now knows that you have logged out.");
    assert.equal(await world.openSessions(), 1);
  },
);

webTest(
  "it works without TLS behind a proxy that strips its prefix, and outlasts an outage",
  async (world) => {
    const { write } = await castForWeb(world);
    await write("Hello");
    const proxy = startProxy(world);
    const base = `http://plain.test:${proxy.port}/club/`;
    const tab = await openApp(world, { url: base });
    const { page } = tab;
    const refused = [];
    page.on(
      "console",
      (line) => /Content.Security.Policy/i.test(line.text()) && refused.push(line.text()),
    );
    assert.equal(page.url(), `${base}kom/app/`);
    await page.goto(`${base}kom/app`);
    assert.equal(page.url(), `${base}kom/app/`);
    await tab.logIn();
    await tab.follow("Up next");
    await tab.reads("Hello");

    // The page itself arrives, as it would from the service worker, and then nothing does.
    await page.route(
      /\/kom\/(?!app)/,
      (route) => route.fulfill({ status: 502, body: "Bad gateway" }),
    );
    await page.reload();
    await tab.sees("No connection. Trying again…");
    await page.unrouteAll();
    await tab.reads("Hello");
    await page.locator(".banner").waitFor({ state: "detached" });
    assert.deepEqual([proxy.strays, refused], [[], []]);
    assert.deepEqual(
      tab.requested.filter((url) => !url.startsWith(base)),
      [],
    );
  },
);

webTest(
  "a returning member sees the first unread text with no request answered",
  async (world) => {
    const { write } = await castForWeb(world);
    await write("Hello");
    const tab = await (await openApp(world)).logIn();
    await until(async () => /Hello/.test(await tab.stored()));
    await tab.page.route(/\/kom\/(?!app)/, () => {});
    await tab.page.reload();
    await tab.sees("Hello");
    await tab.press("Space");
    await tab.reads("Hello");
  },
);
