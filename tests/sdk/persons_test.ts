// One browser, two persons. Sessions that share a storage stand for its tabs.

import assert from "node:assert/strict";
import * as sdk from "../../lib/sdk/mod.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { answer, castWithSdk, client, collect, newNetwork, newStorage } from "./support.ts";

const BO = { pers_name: "bo", passwd: "hemligt" };
const offline = () => Promise.reject(new TypeError("fetch failed"));

/** The same items, but a tab that has it sees no later change, as one that has just been woken. */
const frozenCopyOf = ({ items }) => {
  const copy = newStorage();
  items.forEach((value, key) => copy.setItem(key, value));
  return copy;
};

komTest("a tab never acts as a person who logs in in another tab", async (world) => {
  const storage = newStorage();
  const url = `${world.url}/kom`;
  const { session: first, asa, bo } = await castWithSdk(world, { storage });
  const leftOver = await sdk.connect(url, { client, storage });
  await first.logout();
  await first.login(BO);
  const unaware = await sdk.resume(url, { storage: frozenCopyOf(storage) });
  const closed = collect(first, "closed");

  await leftOver.login({ pers_name: "åsa", passwd: "hemligt" });
  for (const tab of [first, unaware]) await assert.rejects(tab.readPerson(), sdk.SessionEndedError);
  assert.deepEqual([closed.length, first.person], [1, null]);
  assert.equal((await leftOver.readPerson()).pers_no, asa.persNo);
  assert.equal(await world.openSessions(), 2);

  await assert.rejects(leftOver.login({ ...BO, passwd: "fel" }), sdk.LoginError);
  assert.deepEqual((await sdk.resume(url, { storage })).person, asa.ref);
  assert.equal(await world.openSessions(), 2);

  const resumed = await sdk.resume(url, { storage });
  await resumed.login(BO);
  const { person, client: named } = await resumed.readSession({ session_no: 0 });
  assert.deepEqual([person, named], [bo.ref, client]);
});

komTest("a request that is being retried stops at a login or a logout", async (world) => {
  const { session, network, conf, bo } = await castWithSdk(world, { storage: newStorage() });
  for (const change of [() => session.login(BO), () => session.end({ retryFor: 0 })]) {
    const { promise: changed, resolve } = Promise.withResolvers();
    network.faults.push(() => changed.then(offline));
    const post = { subject: "", body: "", recipient_list: [{ recpt: { conf_no: conf } }] };
    const failing = assert.rejects(session.writeText(post), sdk.SessionEndedError);
    await until(() => network.faults.length === 0);
    if (session.person.pers_no === bo.persNo) network.faults.push(offline);
    await change().catch(() => {});
    resolve();
    await failing;
  }
  assert.equal((await bo.call("get-uconf-stat", { conf_no: conf })).highest_local_no, 0);
});

komTest("listeners follow their session through a login", async (world) => {
  const { session, asa, bo } = await castWithSdk(world, { storage: newStorage() });
  const persons = collect(session, "person");
  const heard = [];
  session.on("send-message", ({ text }, { id }) => heard.push([text, typeof id]));
  await session.listening();
  await session.login(BO);
  await asa.call("send-message", { recipient: bo.persNo, message: "Hej" });
  await until(() => heard.length > 0);
  assert.deepEqual([persons, heard], [[{ person: bo.ref }], [["Hej", "number"]]]);
});

komTest("a logout that fails holds in every tab, and the next page finishes it", async (world) => {
  const storage = newStorage();
  const url = `${world.url}/kom`;
  const { session, network } = await castWithSdk(world, { storage });
  const other = sdk.storedSession(url, { storage });
  assert.equal(sdk.pendingLogout(url, { storage }), null);
  network.faults.push(offline);
  await assert.rejects(session.end({ retryFor: 0 }), sdk.UnavailableError);
  await assert.rejects(other.listMarks(), sdk.SessionEndedError);
  assert.doesNotMatch(JSON.stringify([...storage.items]), /Åsa/);

  network.faults.push(answer(200));
  await assert.rejects(sdk.pendingLogout(url, { storage, fetch: network.fetch }));
  assert.equal(await world.openSessions(), 2);
  assert.equal(await sdk.resume(url, { storage }), null);
  await until(() => storage.items.size === 0);
  assert.equal(await world.openSessions(), 1);
});

komTest("a stored session is given with no request, once its person is known", async (world) => {
  const { api, asa, bo } = await world.cast();
  const url = `${world.url}/kom`;
  const stream = await api.listen();
  for (const message of ["seen", "unseen"]) {
    await bo.call("send-message", { recipient: asa.persNo, message });
  }
  await stream.next("send-message", 2);
  // All that version 0.1 stored.
  const storage = newStorage();
  storage.setItem(`httpkom session ${url}`, api.id);
  storage.setItem(`httpkom event ${url}`, `${stream.events[0].id}`);

  assert.equal(sdk.storedSession(url, { storage }), null);
  assert.deepEqual((await sdk.resume(url, { storage })).person, asa.ref);
  const network = newNetwork();
  const session = sdk.storedSession(url, { storage, fetch: network.fetch });
  assert.deepEqual([session.id, session.person, network.requests], [api.id, asa.ref, []]);
  const messages = collect(session, "send-message", ({ text }) => text);
  await until(() => messages.length > 0);
  assert.deepEqual(messages, ["unseen"]);
  assert.deepEqual(await session.login(BO), bo.ref);
  await session.logout();
  session.stopListening();
  assert.equal(sdk.storedSession(url, { storage }), null);
});
