import * as fc from "fast-check";
import assert from "node:assert/strict";
import { check } from "../support/arbitraries.ts";
import { startDelayingRelay, unreadIn } from "../support/reading.ts";
import { startCountingRelay } from "../support/relay.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const mark = (api, body) => api.expect(204, "POST", "texts/read-markings", body);

const setUnread = (api, conf, body) =>
  api.expect(204, "POST", `persons/current/memberships/${conf}/unread`, body);

komTest("a tree is marked through other conferences and cycles, either way", async (world) => {
  const { bo, conf, api } = await world.cast();
  const write = (links) => bo.write("a", { to: [conf], ...links });
  const above = await write();
  const top = await write({ commentTo: above });
  const footnote = await write({ footnoteTo: top });
  const deep = await write({ commentTo: await write({ to: [4], commentTo: top }) });
  const cutOff = await write({ commentTo: await write({ to: [bo.persNo], commentTo: top }) });
  await bo.call("add-comment", { text_no: top, parent: deep });
  await mark(api, { text_nos: [top, 99], tree: true });
  assert.deepEqual(await unreadIn(api, conf), [above, cutOff]);
  await mark(api, { text_nos: [top], read: false });
  assert.deepEqual(await unreadIn(api, conf), [above, top, cutOff]);
  await mark(api, { text_nos: [top], read: false, tree: true });
  assert.deepEqual(await unreadIn(api, conf), [above, top, footnote, deep, cutOff]);
});

komTest("a tree that is larger than the memory budget is marked in few round trips", {
  relay: startCountingRelay,
  options: { memoryBudget: 8 * 2 ** 20, requestTimeout: 300 },
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(4000, (at) => bo.write("", { to: [conf], commentTo: at < 1500 ? at : at % 50 + 1 }));
  const other = await bo.write("", { to: [conf] });
  await mark(api, { text_nos: [1], tree: true });
  assert.ok(world.relay.rounds < 200, `${world.relay.rounds} round trips`);
  assert.deepEqual(await unreadIn(api, conf), [other]);
});

komTest("a tree that is too deep for the time is continued, and its cycles end", {
  relay: startDelayingRelay,
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  // No two are neighbours in their first conference, so each level takes a round trip.
  const confs = await times(120, (at) => bo.createConference(`Conference ${at}`));
  await times(120, (commentTo) => bo.write("", { to: [confs[commentTo], conf], commentTo }));
  for (const text_no of [1, 2, 30]) await bo.call("add-comment", { text_no, parent: 120 });
  const other = await (await world.session(asa)).listen();
  world.relay.delay = 20;
  const body = { text_nos: [1], tree: true };
  const path = (cursor) => `texts/read-markings?cursor=${cursor}`;
  const hurried = (cursor) =>
    world.withTimeouts({ requestTimeout: 4 }, () => api.request("POST", path(cursor), body));
  const { next } = (await hurried("")).json;
  await api.refused(400, /^Invalid "cursor"/, "POST", path(next), { ...body, read: false });
  for (let cursor = next, requests = 0; cursor; requests++) {
    assert.ok(requests < 120);
    const { status, json } = await hurried(cursor);
    assert.equal(status, json ? 200 : 204);
    cursor = json?.next;
  }
  assert.deepEqual(await unreadIn(api, conf), []);
  await bo.call("send-message", { recipient: 0, message: "That is all." });
  await other.next("send-message");
  assert.deepEqual(other.named("read-marking").flatMap(({ data }) => data.text_nos), range(120, 1));
});

komTest("marking adapts to a server that takes few texts a call", {
  lyskomd: { config: { "Max mark_as_read chunks": 5 } },
}, async (world) => {
  const { bo, conf, api } = await world.cast();
  await times(40, () => bo.write("a", { to: [conf] }));
  await mark(api, { text_nos: range(39, 1) });
  assert.deepEqual(await unreadIn(api, conf), [40]);
});

komTest("no_of_unread counts only texts that exist", async (world) => {
  const { bo, conf, api } = await world.cast();
  const remove = (textNos) =>
    Promise.all(textNos.map((text_no) => bo.call("delete-text", { text_no })));
  await setUnread(api, conf, { no_of_unread: 3 });
  await times(6, () => bo.write("a", { to: [conf] }));
  await remove([4, 5]);
  await mark(api, { text_nos: [3] });
  await setUnread(api, conf, { no_of_unread: 3 });
  assert.deepEqual(await unreadIn(api, conf), [2, 3, 6]);

  await times(1994, () => bo.write("a", { to: [conf] }));
  const isDeleted = (no) => no > 600 && no < 1300 || no % 7 === 0 || no > 1990;
  await remove(range(2000, 1).filter(isDeleted));
  const left = range(2000, 1).filter((no) => !isDeleted(no) && no !== 4 && no !== 5);
  const counts = fc.oneof(fc.nat(2100), fc.constantFrom(0, 255, 256, left.length, 2 ** 31 - 1));
  await check(
    fc.asyncProperty(counts, async (no_of_unread) => {
      await setUnread(api, conf, { no_of_unread });
      assert.deepEqual(await unreadIn(api, conf), no_of_unread ? left.slice(-no_of_unread) : []);
    }),
    40,
  );
  await api.refused(404, "NotMember", "POST", `persons/current/memberships/${bo.persNo}/unread`, {
    no_of_unread: 1,
  });
});

komTest("since leaves what came to the conference from then on", async (world) => {
  const { bo, conf, api } = await world.cast();
  const leaves = async (since) => (await setUnread(api, conf, { since }), unreadIn(api, conf));
  assert.deepEqual(await leaves("2001-01-01"), []);
  const moved = await bo.write("a", { to: [3] });
  const old = await times(1100, () => bo.write("a", { to: [conf] }));
  const before = await bo.call("get-time");
  const since = await until(async () => {
    const now = await bo.call("get-time");
    return now > before && now;
  });
  await bo.call("add-recipient", { text_no: moved, conf_no: conf, recpt_type: "recpt" });
  const fresh = await times(50, () => bo.write("a", { to: [conf] }));
  await Promise.all([old.pop(), fresh.pop()].map((text_no) => bo.call("delete-text", { text_no })));

  assert.deepEqual(await leaves(since.toISOString()), [moved, ...fresh]);
  assert.deepEqual(await leaves("2999-01-01"), []);
  const inSweden = new Date(+since + 3_600_500).toISOString().replace("Z", "+01:00");
  assert.deepEqual(await leaves(inSweden), [moved, ...fresh]);
  assert.deepEqual(await leaves("1066-10-14"), [...old, moved, ...fresh]);

  const refused = (message, body) =>
    api.refused(400, message, "POST", `persons/current/memberships/${conf}/unread`, body);
  await refused(/^Invalid "since"/, { since: "2026-02-30" });
  await refused(/not both/, { since: "2026-01-01", no_of_unread: 1 });
  await refused('Missing "no_of_unread".', {});
});

komTest("one can join with only the last texts unread", async (world) => {
  const { bo, api } = await world.cast();
  await times(5, () => bo.write("a", { to: [3] }));
  await bo.call("delete-text", { text_no: 4 });
  await api.expect(201, "PUT", "persons/current/memberships/3", { no_of_unread: 2 });
  assert.deepEqual(await unreadIn(api, 3), [3, 5]);
  const forBo = `persons/${bo.persNo}/memberships/3`;
  await api.refused(400, /"no_of_unread".*another person/, "PUT", forBo, { no_of_unread: 2 });
  await api.expect(404, "GET", forBo);
});

komTest("a person's other sessions hear of readings, marks and memberships", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const unjoined = await bo.write("a", { to: [4] });
  const gone = await bo.write("a", { to: [conf] });
  const a = await bo.write("a", { to: [conf] });
  const b = await bo.write("a", { to: [conf], commentTo: a });
  await bo.call("delete-text", { text_no: gone });
  const sessions = [api, await world.session(asa), await world.session(bo)];
  const [own, other, stranger] = await Promise.all(sessions.map((session) => session.listen()));
  const read = (read, ...text_nos) => ["read-marking", { text_nos, read }];
  const membership = (conf_no) => ["membership", { conf_no }];
  const memberships = "persons/current/memberships";
  const steps = [
    ["PUT", `texts/${a}/read-marking`, {}, read(true, a)],
    ["DELETE", `texts/${a}/read-marking`, {}, read(false, a)],
    ["PUT", `texts/${unjoined}/read-marking`, {}],
    ["PUT", `conferences/${conf}/texts/3/read-marking`, {}, read(true, b)],
    ["PUT", `conferences/${conf}/texts/1/read-marking`, {}],
    ["POST", "texts/read-markings", { text_nos: [b, unjoined, gone, a] }, read(true, b, a)],
    ["POST", "texts/read-markings", { text_nos: [a], tree: true, read: false }, read(false, a, b)],
    ["PUT", `texts/${a}/mark`, { type: 7 }, ["mark", { text_no: a, type: 7 }]],
    ["DELETE", `texts/${a}/mark`, {}, ["mark", { text_no: a, type: null }]],
    ["POST", `${memberships}/${conf}/unread`, { no_of_unread: 0 }, membership(conf)],
    ["POST", `${memberships}/${conf}/unread`, { no_of_unread: 1 }, membership(conf)],
    ["POST", `${memberships}/${conf}/unread`, { since: "2020-01-01" }, membership(conf)],
    ["PUT", `${memberships}/3`, {}, membership(3)],
    ["PATCH", `${memberships}/3`, { type: { passive: 1 } }, membership(3)],
    ["DELETE", `${memberships}/3`, {}, membership(3)],
  ];
  for (const [method, path, body] of steps) {
    assert.ok((await api.request(method, path, body)).status < 300, path);
  }
  await api.refused(400, "NotMember", "PUT", "conferences/4/texts/1/read-marking");
  await bo.call("send-message", { recipient: 0, message: "That is all." });
  const heard = async (stream) => {
    await stream.next("send-message");
    return stream.events.filter(({ name }) => /^(read-marking|mark|membership)$/.test(name))
      .map(({ name, data }) => [name, data]);
  };
  assert.deepEqual(await heard(other), steps.flatMap((step) => step.slice(3)));
  assert.deepEqual([await heard(own), await heard(stranger)], [[], []]);
});

komTest("read marks made over the WebSocket are heard too", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const texts = await times(600, () => bo.write("a", { to: [conf] }));
  await bo.call("delete-text", { text_no: texts[1] });
  const other = await (await world.session(asa)).listen();
  const { ask, answers } = await api.socket();
  const markAsRead = (...localNos) => `27 ${conf} ${localNos.length} { ${localNos.join(" ")} }`;
  await Promise.all([
    markAsRead(600, 1, 2, 255, 256, 1),
    "35",
    `109 ${conf} 255`,
    markAsRead(2),
    markAsRead(601),
    "27 4 1 { 1 }",
  ].map((request) => ask(request)));
  assert.deepEqual(answers.slice(0, 2).map(({ ref_no }) => ref_no), [1, 2]);
  assert.deepEqual(answers.filter(({ error }) => error).map(({ ref_no }) => ref_no), [5, 6]);

  await bo.call("send-message", { recipient: 0, message: "That is all." });
  await other.next("send-message");
  assert.deepEqual(other.named("read-marking").map(({ data }) => data), [
    { text_nos: [texts[0], texts[254], texts[255], texts[599]], read: true },
    { text_nos: [texts[254]], read: false },
  ]);
});

komTest("a marking that is too scattered to look up is heard as a change of membership", {
  relay: true,
  lyskomd: { config: { "Max mark_as_read chunks": 200 } },
}, async (world) => {
  const { asa, bo, conf: conf_no, api } = await world.cast();
  const text_no = await bo.write("a", { to: [4] });
  const localNos = range(129).map((index) => 1 + index * 255);
  // Each visit to the conference uses up a local number.
  const visit = () =>
    Promise.all([
      bo.call("add-recipient", { text_no, conf_no, recpt_type: "recpt" }),
      bo.call("sub-recipient", { text_no, conf_no }),
    ]);
  for (const _ of localNos) await times(255, visit);
  const other = await (await world.session(asa)).listen();
  const { ask } = await api.socket();
  assert.equal((await ask(`27 ${conf_no} 129 { ${localNos.join(" ")} }`)).error, undefined);
  assert.deepEqual(await other.next("membership"), { conf_no });
  assert.deepEqual(world.relay.calls(103), []);
});
