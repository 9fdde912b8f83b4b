// On a large server a search asks only about what the searcher belongs to, and still misses nothing.

import assert from "node:assert/strict";
import { confType, membershipType, personalFlags } from "../../lib/protocol/types.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { MAX_EXTRA_QUESTIONS, MAX_NAMES_WITH_PERSONS } from "../../lib/search/conference_groups.ts";
import { startCountingRelay } from "../support/relay.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { addStrangers, crawl, find, IN_MEMORY, pathOf, startIndexed, watch } from "./support.ts";

const WATCHED = { ...IN_MEMORY, relay: true };

async function largeServer(world) {
  const strangers = await addStrangers(
    world.lyskomd,
    MAX_NAMES_WITH_PERSONS,
    4 * MAX_EXTRA_QUESTIONS,
  );
  return { ...await world.cast(), ...strangers };
}

/** Holds back the crawler's connection, which is the relay's newest, so that the index is behind. */
const stopCrawler = ({ relay }) => relay.strand([[...relay.sockets].at(-1)]);

const setType = (owner, conf_no, flags) =>
  owner.call("set-conf-type", { conf_no, type: { ...confType.none, ...flags } });

const addMember = (owner, conf_no, { persNo: pers_no }, flags) =>
  owner.call("add-member", {
    conf_no,
    pers_no,
    priority: 1,
    where: 0,
    type: { ...membershipType.none, ...flags },
  });

komTest("a page takes few calls and round trips, however many names", IN_MEMORY, async (world) => {
  const { asa, bo, confNos, persNos } = await largeServer(world);
  await Promise.all(confNos.slice(0, 3 * MAX_EXTRA_QUESTIONS).map((confNo) => asa.join(confNo)));
  const closed = await asa.createConference("Closed", { rd_prot: 1 });
  await times(300, () => bo.write("Hö\n", { to: [closed, confNos[0]] }));
  await Promise.all(persNos.map((persNo) => bo.write("Nål\n", { to: [persNo] })));
  await times(3, () => bo.write("Hö\n", { to: [asa.persNo] }));
  await times(500, (at) => bo.write(at % 100 ? "Hö\n" : "Nål\n", { to: [confNos[at % 128]] }));
  const relay = world.keep(startCountingRelay(world.lyskomd));
  await startIndexed(world, {}, relay);
  for (const [q, count] of [["nål", 5], ["hö", 20]]) {
    const tries = [];
    // The crawler's own calls count too, so the best of a few tries is taken.
    for (const _ of range(3)) {
      const api = await world.session(asa);
      Object.assign(relay, { rounds: 0, calls: [] });
      assert.equal((await api.get(pathOf({ q }))).texts.length, count);
      tries.push({ rounds: relay.rounds, calls: relay.calls.length });
    }
    assert.ok(
      tries.some(({ rounds, calls }) => rounds <= 6 && calls <= 200),
      JSON.stringify(tries),
    );
  }
});

komTest("many letters cost no more calls with the index than by scan", WATCHED, async (world) => {
  const { asa, bo, api: scanning } = await largeServer(world);
  const letters = await times(2000, (at) => bo.write(at ? "Hö" : "Nål", { to: [asa.persNo] }));
  const callsOf = async (api) => {
    world.relay.sent = "";
    assert.deepEqual(await find(api, { q: "nål" }), [letters[0]]);
    return world.relay.sent.split("\n").length;
  };
  const byScan = await callsOf(scanning);
  await startIndexed(world);
  const byIndex = await callsOf(await world.session(asa));
  assert.ok(byIndex <= 1.1 * byScan, `${byIndex} against ${byScan}`);
});

komTest("a second search asks for each letter's status only", WATCHED, async (world) => {
  const { asa, bo } = await world.cast();
  const long = await bo.write(`Brev\n${"hö ".repeat(9000)}strå`, { to: [asa.persNo] });
  const [withdrawn, ...letters] = await times(60, () => bo.write("Strå", { to: [asa.persNo] }));
  await startIndexed(world);
  const api = await world.session(asa);
  assert.deepEqual(await find(api, { q: "nål" }), []);
  await bo.call("sub-recipient", { text_no: withdrawn, conf_no: asa.persNo });
  world.relay.sent = "";
  assert.deepEqual(await find(api, { q: "strå", order: "oldest", limit: 99 }), [long, ...letters]);
  const statuses = world.relay.calls(90).filter((args) => parseInt(args) !== withdrawn);
  assert.deepEqual([statuses.length, world.relay.calls(25)], [60, []]);
  assert.deepEqual(await find(await world.session(await world.actor("Cia")), { q: "strå" }), []);
});

komTest("a list of conferences that is too large for a request is not asked for", {
  ...WATCHED,
}, async (world) => {
  const { asa, bo, conf } = await world.cast();
  await addStrangers(world.lyskomd, 0, 6000);
  const needle = await bo.write("Nål\n", { to: [conf] });
  await startIndexed(world, { memoryBudget: 8 * 2 ** 20 });
  const api = await world.session(asa);
  world.relay.sent = "";
  assert.deepEqual(await find(api, { q: "nål" }), [needle]);
  assert.deepEqual(world.relay.calls(76), []);
});

komTest("every way to be allowed into a closed conference is searched", WATCHED, async (world) => {
  const { asa, bo, conf } = await largeServer(world);
  const closed = (name, flags) => bo.createConference(name, { rd_prot: 1, ...flags });
  const supervised = async (admin, ...conference) => {
    const conf_no = await closed(...conference);
    await bo.call("set-supervisor", { conf_no, admin });
    return conf_no;
  };
  const joined = async (flags, ...conference) => {
    const confNo = await closed(...conference);
    await addMember(bo, confNo, asa, flags);
    return confNo;
  };
  const cecilia = await world.actor("Cecilia");
  await addMember(cecilia, cecilia.persNo, asa);
  const opened = await world.actor("Öppen");
  await setType(opened, opened.persNo, { letterbox: 1 });
  const robot = { name: "Robot", passwd: "x", flags: personalFlags.none, aux_items: [] };
  const allowed = [
    await joined({}, "Member"),
    await joined({ passive: 1 }, "Passive"),
    await joined({}, "Secret", { secret: 1 }),
    await supervised(asa.persNo, "Supervised"),
    await supervised(conf, "Supervised by the kitchen"),
    await supervised(asa.persNo, "Secret and supervised", { secret: 1 }),
    await asa.call("create-person", robot),
    cecilia.persNo,
    opened.persNo,
  ];
  const expected = await Promise.all(allowed.map((to) => bo.write("Nål\n", { to: [to] })));
  const foreign = await bo.write("Nål\n", { to: [await closed("Foreign")] });
  const secret = await world.actor("Hemlig");
  const toSecret = await bo.write("Nål\n", { to: [secret.persNo] });
  await setType(secret, secret.persNo, { letterbox: 1, rd_prot: 1, secret: 1 });
  await startIndexed(world);
  const api = await world.session(asa);
  const { found, fetched } = await watch(world, api, { q: "nål", order: "oldest" });
  assert.deepEqual([found, fetched.toReversed()], [expected, expected]);

  const later = await asa.call("create-person", { ...robot, name: "Later robot" });
  expected.push(await bo.write("Nål\n", { to: [later] }));
  await bo.write("Hö\n", { to: [conf] });
  await crawl(world, 2);
  assert.deepEqual(await find(api, { q: "nål", order: "oldest" }), expected);

  const admin = await world.session();
  await admin.expect(201, "POST", "sessions/current/login", ADMINISTRATOR);
  assert.deepEqual(await find(admin, { q: "nål" }), [expected.at(-2)]);
  await admin.expect(204, "PUT", "sessions/current/privileges", { level: 255 });
  assert.deepEqual(
    await find(admin, { q: "nål" }),
    [...expected, foreign, toSecret].sort((a, b) => b - a),
  );
});

komTest("what has happened since the crawler looked is found", WATCHED, async (world) => {
  const { asa, bo, conf, confNos } = await largeServer(world);
  await Promise.all(confNos.slice(1).map((confNo) => asa.join(confNo)));
  const [opening, inviting] = await times(2, (at) => bo.createConference(`${at}`, { rd_prot: 1 }));
  const closing = await asa.createConference("Closing");
  await asa.call("sub-member", { conf_no: closing, pers_no: asa.persNo });
  const [first, second] = await times(2, () => bo.write("Nål\n", { to: [bo.persNo] }));
  const expected = [
    first,
    second,
    ...await Promise.all([opening, inviting, closing].map((to) => bo.write("Nål\n", { to: [to] }))),
  ];
  await bo.write("Hö\n", { to: [conf] });
  await startIndexed(world);
  stopCrawler(world);

  await bo.call("add-recipient", { text_no: first, conf_no: confNos.at(-1), recpt_type: "recpt" });
  await (await world.session(bo)).expect(204, "PUT", `texts/${second}/recipients/${confNos[0]}`, {
    type: "to",
  });
  await setType(bo, opening, {});
  await setType(asa, closing, { rd_prot: 1 });
  await addMember(bo, inviting, asa);
  expected.push(await bo.write("Nål\n", { to: [confNos[0]] }));
  const api = await world.session(asa);
  const { found, fetched } = await watch(world, api, { q: "nål", order: "oldest" });
  assert.deepEqual([found, fetched.toReversed()], [expected, expected]);
});

komTest("an old text that anyone has seen in a new conference is found", WATCHED, async (world) => {
  const { asa, bo, confNos: [conf_no] } = await largeServer(world);
  const text_no = await bo.write("Nål\n", { to: [bo.persNo] });
  await startIndexed(world);
  stopCrawler(world);
  await bo.call("add-recipient", { text_no, conf_no, recpt_type: "recpt" });
  await (await world.session(bo)).get(`texts/${text_no}`);
  assert.deepEqual(await find(await world.session(asa), { q: "nål" }), [text_no]);
});

komTest("a new text with only a bcc is found before a round", WATCHED, async (world) => {
  const { asa, bo, confNos: [value] } = await largeServer(world);
  await startIndexed(world);
  const textNo = await bo.call("create-text", {
    text: new TextEncoder().encode("nal"),
    misc_info: [{ type: "bcc-recpt", value }],
    aux_items: [],
  });
  await crawl(world, 2);
  assert.deepEqual(await find(await world.session(asa), { q: "nal" }), [textNo]);
});

komTest("a conference that the crawler is partly through is searched whole", {
  ...WATCHED,
}, async (world) => {
  const { asa, bo } = await largeServer(world);
  const opening = await bo.createConference("Opening", { rd_prot: 1 });
  const texts = await times(600, (at) => bo.write(at === 599 ? "Nål" : "Hö", { to: [opening] }));
  await startIndexed(world);
  const crawler = [...world.relay.sockets].at(-1);
  const api = await world.session(asa);
  let isStopped = false;
  world.relay.onSend = () => {
    if (isStopped || !world.relay.sent.includes(` 103 ${opening} 256 `)) return;
    world.relay.strand([crawler]);
    isStopped = true;
  };
  await setType(bo, opening, {});
  await bo.write("Hö", { to: [opening] });
  await until(() => isStopped);
  assert.deepEqual(await find(api, { q: "nål" }), [texts[599]]);
});

komTest("more searches at once than the memory budget holds are all answered", {
  ...IN_MEMORY,
}, async (world) => {
  const { asa, bo, conf } = await largeServer(world);
  const needles = await times(20, () => bo.write(`Nål\n${"hö ".repeat(1000)}`, { to: [conf] }));
  await startIndexed(world, { memoryBudget: 8 * 2 ** 20 });
  const sessions = await times(4, () => world.session(asa));
  const found = await times(60, (at) => find(sessions[at % 4], { q: "nål", order: "oldest" }));
  assert.deepEqual(found, Array(60).fill(needles));
});

/** Åsa belongs to every conference, and has something unread in each. */
async function memberOfAll(world, options) {
  const cast = await largeServer(world);
  const { asa, bo, confNos } = cast;
  await Promise.all(confNos.map((confNo) => asa.join(confNo)));
  await Promise.all(confNos.map((confNo) => bo.write("Hö\n", { to: [confNo] })));
  const letters = await times(confNos.length, () => bo.write("Nål\n", { to: [bo.persNo] }));
  await startIndexed(world, options);
  stopCrawler(world);
  const publish = (at, recpt_type = "recpt") =>
    bo.call("add-recipient", { text_no: letters[at], conf_no: confNos[at], recpt_type });
  return { ...cast, letters, publish };
}

const NEEDLES = { q: "nål", order: "oldest", limit: 200 };

komTest("an old text counts at once in each conference of the searcher", WATCHED, async (world) => {
  const { asa, letters, confNos, publish } = await memberOfAll(world);
  const half = letters.length / 2;
  await times(half, (at) => publish(at));
  // Another client has already read some, so nothing is unread there.
  await times(9, (at) => asa.call("mark-as-read", { conf_no: confNos[at], local_nos: [1, 2] }));
  const api = await world.session(asa);
  // A search that looks at none of them must not make later ones take them as known.
  assert.deepEqual(await find(api, { q: "nål", until: "1990-01-01" }), []);
  assert.deepEqual(await find(api, NEEDLES), letters.slice(0, half));
  await times(half, (at) => publish(half + at, ["recpt", "cc-recpt", "bcc-recpt"][at % 3]));
  assert.deepEqual(await find(api, NEEDLES), letters);
});

komTest("a login asks about each of its open conferences once", WATCHED, async (world) => {
  const { asa, confNos } = await memberOfAll(world);
  const api = await world.session(asa);
  const asked = async () => {
    world.relay.sent = "";
    await find(api, NEEDLES);
    return world.relay.calls(103).filter((args) => confNos.includes(parseInt(args))).length;
  };
  assert.deepEqual([await asked(), await asked()], [confNos.length, 0]);
});

komTest("what is added while a session cannot hear of it is found", WATCHED, async (world) => {
  const { asa, letters, confNos, publish } = await memberOfAll(world);
  const api = await world.session(asa);
  assert.deepEqual(await find(api, NEEDLES), []);

  await asa.call("sub-member", { conf_no: confNos[0], pers_no: asa.persNo });
  await publish(0);
  await asa.join(confNos[0]);
  await api.get("sessions/current/who-am-i");
  assert.deepEqual(await find(api, NEEDLES), letters.slice(0, 1));

  const setPassive = (passive) =>
    asa.call("set-membership-type", {
      conf_no: confNos[1],
      pers_no: asa.persNo,
      type: { ...membershipType.none, passive },
    });
  await setPassive(1);
  await find(api, NEEDLES);
  await publish(1);
  await setPassive(0);
  assert.deepEqual(await find(api, NEEDLES), letters.slice(0, 2));
});

komTest("what is added while a kept session's link is down is found", WATCHED, async (world) => {
  const { asa, letters, publish } = await memberOfAll(world, { keepSessions: true });
  const earlier = new Set(world.relay.sockets);
  const api = await world.session(asa);
  assert.deepEqual(await find(api, NEEDLES), []);
  const links = new Set(world.relay.sockets).difference(earlier);
  world.relay.strand(links);
  await publish(0);
  for (const socket of links) socket.close();
  assert.deepEqual(await find(api, NEEDLES), [letters[0]]);
});

komTest("a page takes its conferences' names from the list of them", WATCHED, async (world) => {
  const { asa, confNos } = await memberOfAll(world);
  const api = await world.session(asa);
  const release = world.relay.hold();
  world.relay.sent = "";
  const asking = api.get(pathOf({ q: "hö" }));
  await until(() => world.relay.calls(90).length >= 20);
  release();
  const names = (await asking).texts.map(({ recipient_list }) => recipient_list[0].recpt.name);
  assert.deepEqual(names, range(20).map((at) => `Elsewhere ${confNos.length - 1 - at}`));
  assert.deepEqual(world.relay.calls(78).filter((args) => confNos.includes(parseInt(args))), []);
});

komTest("an old text counts for all once a member's session has heard", WATCHED, async (world) => {
  const { asa, letters, publish } = await memberOfAll(world);
  const member = await world.session(asa);
  await publish(0);
  await member.get("sessions/current/who-am-i");
  const outsider = await world.session(await world.actor("Cia"));
  assert.deepEqual(await find(outsider, NEEDLES), [letters[0]]);
});

komTest("rights that are given through the gateway count at once", WATCHED, async (world) => {
  const { asa, bo } = await largeServer(world);
  const [cia, dan] = [await world.actor("Cia"), await world.actor("Dan")];
  const closed = await bo.createConference("Closed", { rd_prot: 1 });
  const places = [closed, cia.persNo, dan.persNo];
  const texts = await Promise.all(places.map((to) => bo.write("Nål\n", { to: [to] })));
  await startIndexed(world);
  const api = await world.session(asa);
  assert.deepEqual(await find(api, NEEDLES), []);
  const change = async (owner, confNo, body) =>
    (await world.session(owner)).expect(204, "PATCH", `conferences/${confNo}`, body);

  await change(cia, cia.persNo, { supervisor: asa.persNo });
  await crawl(world, 0);
  assert.deepEqual(await find(api, NEEDLES), [texts[1]]);
  stopCrawler(world);
  await change(bo, closed, { supervisor: asa.persNo });
  await change(dan, dan.persNo, { type: { rd_prot: 0 } });
  assert.deepEqual(await find(api, NEEDLES), texts);
});

komTest("the letters of a secret person are searched by its supervisor", WATCHED, async (world) => {
  const { asa, bo } = await largeServer(world);
  const robot = { passwd: "x", flags: personalFlags.none, aux_items: [] };
  const robots = await times(3, (at) => asa.call("create-person", { ...robot, name: `R${at}` }));
  const letters = await Promise.all(robots.map((to) => bo.write("Nål\n", { to: [to] })));
  await startIndexed(world);
  const api = await world.session(asa);
  /** How many times it took a list of all the persons to find every letter twice. */
  const listsOfPersons = async () => {
    world.relay.sent = "";
    for (const _ of range(2)) assert.deepEqual(await find(api, NEEDLES), letters);
    return world.relay.calls(76).filter((args) => args.endsWith("1 1")).length;
  };
  assert.equal(await listsOfPersons(), 0);
  for (const persNo of robots.slice(0, 2)) {
    await setType(asa, persNo, { letterbox: 1, rd_prot: 1, secret: 1 });
    await crawl(world, 60);
    assert.equal(await listsOfPersons(), 1);
  }
  await api.expect(204, "PATCH", `conferences/${robots[2]}`, { type: { secret: 1 } });
  await crawl(world, 0);
  assert.equal(await listsOfPersons(), 1);
  await crawl(world, 60);
  assert.equal(await listsOfPersons(), 0);
});
