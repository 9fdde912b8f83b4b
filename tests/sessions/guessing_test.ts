// These addresses are only ever header values, from the ranges set aside for documentation.

import assert from "node:assert/strict";
import { pushTest } from "../push/support.ts";
import { keptTest } from "../support/keeping.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const from = (address) => ({ "X-Forwarded-For": address });

const tryLogin = (api, person, passwd, address) =>
  api.request("POST", "sessions/current/login", { ...person.ref, passwd }, from(address));

/** Four guesses from each of 100 addresses. Gives the replies. */
async function guess(world, person) {
  const sessions = await times(10, () => world.session());
  return await times(400, (at) => tryLogin(sessions[at % 10], person, "x", `192.0.2.${at % 100}`));
}

const count = (replies, wanted) => replies.filter(({ status }) => status === wanted).length;

komTest("all addresses together get 100 guesses at a person in ten minutes", async (world) => {
  const { asa, bo } = await world.cast();
  const replies = await guess(world, asa);
  assert.deepEqual([count(replies, 401), count(replies, 429)], [100, 300]);
  const { json, headers } = replies.find(({ status }) => status === 429);
  assert.match(json.error_msg, /wrong passwords have been tried for this person/);
  assert.ok(Number(headers.get("retry-after")) > 60);

  const statusOf = async (person, passwd) =>
    (await tryLogin(await world.session(), person, passwd, "198.51.100.1")).status;
  assert.deepEqual([await statusOf(asa, "hemligt"), await statusOf(bo, "hemligt")], [429, 201]);
  const byName = { ref: { pers_name: "åsa öb" } };
  assert.equal(await statusOf(byName, "x"), 429);
  world.passTime(300);
  assert.equal(await statusOf(asa, "hemligt"), 429);
  world.passTime(601);
  assert.equal(await statusOf(asa, "hemligt"), 201);
});

komTest("strangers cannot lock a person out from an address that she has used", async (world) => {
  const asa = await world.actor("Åsa");
  const statusOf = async (passwd, address) =>
    (await tryLogin(await world.session(), asa, passwd, address)).status;
  assert.equal(await statusOf("hemligt", "2001:db8:0:1::1"), 201);
  assert.equal(await statusOf("x", "198.51.100.1"), 401);
  await guess(world, asa);
  assert.equal(await statusOf("x", "2001:db8:0:1::2"), 401);
  assert.equal(await statusOf("hemligt", "2001:db8:0:1::3"), 201);
  assert.equal(await statusOf("hemligt", "198.51.100.1"), 429);
});

keptTest("after a restart, a kept session makes its address known again", async (world) => {
  const { asa, api } = await world.cast();
  await world.restartGateway([api]);
  await guess(world, asa);
  await api.expect(200, "GET", "sessions/current/who-am-i", undefined, from("198.51.100.1"));
  assert.equal((await tryLogin(await world.session(), asa, "hemligt", "198.51.100.1")).status, 201);
});

pushTest("a session that push brought back makes its addresses known", async (world) => {
  const { asa, api } = await world.cast();
  await world.subscribe(api, {}, from("198.51.100.1"));
  await world.restartGateway([api]);
  await until(() => world.services.store.get(api.id));
  await guess(world, asa);
  const statusAt = async (address) =>
    (await tryLogin(await world.session(), asa, "hemligt", address)).status;
  assert.deepEqual([await statusAt("198.51.100.1"), await statusAt("198.51.100.2")], [201, 429]);
  await api.expect(200, "GET", "sessions/current/who-am-i", undefined, from("198.51.100.2"));
  assert.equal(await statusAt("198.51.100.2"), 201);
});

komTest(
  "strangers cannot keep a session on a new address from changing its password",
  async (world) => {
    const { asa, api } = await world.cast();
    await guess(world, asa);
    const change = { old_pwd: "hemligt", new_pwd: "nytt" };
    await api.expect(201, "POST", "persons/current/set-passwd", change, from("198.51.100.1"));
  },
);

komTest("a stolen session gets no endless guesses from ever new addresses", {
  options: { maxPasswordFailures: 1000 },
}, async (world) => {
  const { api } = await world.cast();
  const tryFrom = (host) =>
    api.request(
      "POST",
      "persons/current/set-passwd",
      { old_pwd: "x", new_pwd: "y" },
      from(`198.51.100.${host}`),
    );
  assert.equal(count(await times(101, () => tryFrom(0)), 400), 100);
  for (const host of range(15, 1)) assert.equal((await tryFrom(host)).status, 400);
  assert.equal((await tryFrom(16)).status, 429);
});
