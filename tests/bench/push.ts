import { Actor } from "../../lib/sandbox/actor.ts";
import { sparePort } from "../support/ports.ts";
import { gatewayWriting, scratchFolder } from "../support/programs.ts";
import { startPushService } from "../support/push_service.ts";
import { startRelay } from "../support/relay.ts";
import { range, times, until } from "../support/waiting.ts";
import {
  inSequence,
  keeping,
  median,
  openSession,
  percent,
  printTable,
  timed,
  withRig,
} from "./rig.ts";
import { ROUND_TRIP_MS, startSlowRelay } from "./slow_relay.ts";
import { compareRates } from "./throughput.ts";
import { fillWorkload } from "./workload.ts";

const PERSONS = 100;
const SUBSCRIBED = 500;
const READERS = 32;

/** A gateway with push turned on, that comes back on its port after `kill -9`. */
async function startPusher(rig, server) {
  const folder = await scratchFolder(rig);
  const service = rig.keep(startPushService());
  const [flags] = keeping(`${folder}/data`);
  flags.push("--key-file", `${folder}/key`, "--push-origin", service.origin);
  flags.push("--port", `${sparePort()}`);
  const start = () => rig.startGateway(server, flags, { command: gatewayWriting(folder) });
  let process = await start();
  const { url } = process;
  return {
    url,
    kill: () => process.close(),
    start: async () => process = await start(),
    async subscribe(person) {
      const session = await openSession({ url }, person);
      const device = service.device(JSON.parse(await session.get("push-key")).public_key);
      await session.text("PUT", "sessions/current/push", device.subscription);
      // A new subscription first looks for news that it has missed, which takes some round trips.
      await inSequence(8, () => session.get("texts/marks/"));
      return { session, device };
    },
  };
}

/** Persons who are members of one conference, and its owner, who has no session on the gateway. */
async function fillClub(rig, count) {
  const writer = await Actor.create(rig.lyskomd, "Writer");
  rig.keep(writer.connection);
  const conf = await writer.createConference("Club");
  const members = await inSequence(count, async (at) => {
    const member = await Actor.create(rig.lyskomd, `Member ${at}`);
    await member.join(conf);
    member.connection.close();
    return member;
  });
  return { writer, conf, members };
}

const subscribeAll = (gateway, members) =>
  inSequence(SUBSCRIBED, (at) => gateway.subscribe(members[at % members.length]));

async function letterDelay(rig) {
  const { writer, members } = await fillClub(rig, 11);
  const gateway = await startPusher(rig, rig.keep(startSlowRelay(rig.lyskomd)));
  const trips = await inSequence(members.length, async (at) => {
    const { device } = await gateway.subscribe(members[at]);
    const sent = performance.now();
    await writer.write("Brev\nHej.", { to: [members[at].persNo] });
    await device.next();
    return (device.tries[0].at - sent) / ROUND_TRIP_MS;
  });
  const name = `A letter, from stored to pushed: wall time / ${ROUND_TRIP_MS} ms`;
  return [[name, median(trips).toFixed(1), "At most 4"]];
}

async function crowd(rig) {
  const { writer, conf, members } = await fillClub(rig, PERSONS);
  const relay = rig.keep(startRelay(rig.lyskomd));
  const gateway = await startPusher(rig, relay);
  const subscribed = await subscribeAll(gateway, members);
  const callsFor = async (write) => {
    relay.sent = "";
    await write();
    // A session has heard of the text by the time that it answers, and twice over, has acted on it.
    for (const _pass of range(2)) {
      await Promise.all(subscribed.map(({ session }) => session.get("texts/marks/")));
    }
    // Calls 23 and 35 are those requests, and heartbeats.
    return relay.calls("(?!23\\b|35\\b)\\d+").length;
  };
  let commentTo;
  const plain = await callsFor(async () => commentTo = await writer.write("A\n", { to: [conf] }));
  const comment = await callsFor(() => writer.write("B\n", { to: [conf], commentTo }));

  await gateway.kill();
  for (const { persNo } of members) await writer.write("Brev\nHej.", { to: [persNo] });
  const on = { want_visible: true, want_invisible: false, active_last: 0 };
  const back = async () => (await writer.connection.call("who-is-on-dynamic", on)).length - 1;
  await until(async () => await back() === 0);
  const backMs = await timed(async () => {
    await gateway.start();
    await until(async () => await back() === SUBSCRIBED);
  });
  const notifiedMs = await timed(() =>
    until(() => subscribed.every(({ device }) => device.shown[0]))
  );
  const once = subscribed.filter(({ device }) => device.shown.length === 1).length;
  const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;
  return [
    ["Calls for a text that concerns none", plain, "None for each"],
    ["Calls for a comment that concerns none", comment, "None for each"],
    ["All are logged in again, from the program's start", seconds(backMs), "Within 10 s"],
    [
      "Notified once of a letter from meanwhile",
      `${once}, by ${seconds(backMs + notifiedMs)}`,
      SUBSCRIBED,
    ],
  ];
}

async function readRate(rig) {
  const { reader, textNos } = await fillWorkload(rig.lyskomd);
  const { members } = await fillClub(rig, PERSONS);
  const without = await rig.startGateway(rig.lyskomd, ...keeping(await scratchFolder(rig)));
  const gateway = await startPusher(rig, rig.lyskomd);
  await subscribeAll(gateway, members);
  const contenders = await inSequence(2, async (at) => {
    const { url } = [without, gateway][at];
    return { url, sessions: await times(READERS, () => openSession({ url }, reader)) };
  });
  const rounds = await compareRates(rig, contenders, textNos.map((no) => `/kom/texts/${no}`));
  const share = median(rounds.map(([baseline, ours]) => ours / baseline));
  return [["Text reads, of the rate without push", percent(share), "At least 95%"]];
}

export async function push() {
  const rows = [];
  for (const measure of [letterDelay, crowd, readRate]) rows.push(...await withRig(measure));
  printTable(`Push, with ${SUBSCRIBED} subscribed sessions`, ["", "Measured", "Target"], rows);
}
