// Uses that meet a fault, a slow server or the WebSocket's port. `start` gives their kind of gateway.

import { readEvents } from "../support/api.ts";
import { run, scratchFolder } from "../support/programs.ts";
import { askRaw, connectTo } from "../support/raw_http.ts";
import { startRelay } from "../support/relay.ts";
import { clientAt, frame, rawSocket } from "../support/sockets.ts";
import { pause, times, until } from "../support/waiting.ts";
import { caughtUp, get, HOLD_MS, sessions, shortTexts, statusesOf } from "./greedy_uses.ts";
import { inSequence, timed } from "./rig.ts";
import { startSlowRelay } from "./slow_relay.ts";

const EVENTS = "sessions/current/events";

const behind = (startSome) => async ({ lyskomd, keep, startGateway }) => {
  const relay = keep(startSome(lyskomd));
  return Object.assign(await startGateway(relay), { relay });
};

const inSeconds = (ms) => `${Math.round(ms / 1000)} s`;

/** Each of `count` sessions opens a WebSocket, sends the frames, and reads nothing. */
const socketFlood = (count, framesFor) => ({
  start: ({ lyskomd, startGateway }) => startGateway(lyskomd, ["--websocket-port", "0"]),
  async prepare(rig) {
    const [, websocketUrl] = await rig.gateway.prints(/WebSocket is at (\S+)/);
    const world = { keep: rig.keep, at: (session) => clientAt(websocketUrl, session) };
    const [all, frames] = [await sessions(rig, count), await framesFor(rig)];
    return async () => {
      for (const session of all) (await rawSocket(world, session)).send(...frames);
      await pause(HOLD_MS);
    };
  },
});

export const AWKWARD_USES = {
  "50,000 requests, and nobody reads standard error": {
    async start(rig) {
      const pipe = `${await scratchFolder(rig)}/pipe`;
      await run(["mkfifo", pipe]);
      return rig.startGateway(rig.lyskomd, [], {
        wrapper: ["sh", "-c", 'exec "$@" 2<>"$0"', pipe],
      });
    },
    prepare: ({ gateway }) => async () => {
      const read = async (path) => (await fetch(gateway.url + path)).text();
      await times(10, () => inSequence(5000, () => read("/healthz")));
      return `${
        /^\w+log_lines_dropped_total (\d+)/m.exec(await read("/metrics"))[1]
      } lines dropped`;
    },
  },
  "520 sessions with streams, and 1,024 descriptors": {
    start: ({ lyskomd, startGateway }) =>
      startGateway(lyskomd, [], { wrapper: ["sh", "-c", 'ulimit -n 1024; exec "$@"', "sh"] }),
    async prepare(rig) {
      const all = await sessions(rig, 520);
      const world = { url: rig.gateway.url, keep: (socket) => socket };
      return async () => {
        const streams = await inSequence(
          all.length,
          (at) => connectTo(world, get(`/kom/${EVENTS}`, all[at])).catch(() => {}),
        );
        await pause(HOLD_MS);
        for (const stream of streams) stream?.close();
        await until(() => askRaw(world, "GET /healthz").catch(() => {}));
        await inSequence(all.length, (at) => caughtUp([all[at]]));
        return `listens again, with ${all.length} sessions`;
      };
    },
  },
  "A link goes silent in the middle of a save": {
    start: behind(startRelay),
    async prepare(rig) {
      const { relay } = rig.gateway;
      const [other, silenced] = await sessions(rig, 2);
      const save = (session) =>
        statusesOf(rig.gateway, [[session, "persons/current/user-area/web", {
          method: "PUT",
          body: "1",
        }]]);
      relay.onSend = () => {
        if (relay.calls(57).length === 0) return;
        relay.onSend = undefined;
        relay.strand([[...relay.sockets].at(-1)]);
      };
      const isOpen = async () =>
        !(await statusesOf(rig.gateway, [[silenced, "sessions/current/who-am-i"]])).includes("403");
      return async () => {
        const ms = await timed(async () => {
          await save(silenced);
          while (await isOpen()) await pause(500);
        });
        return `closed after ${inSeconds(ms)}; the next save: ${await save(other)}`;
      };
    },
  },
  "A message, then 300 new texts, with no stream open": {
    async prepare(rig) {
      const [session] = await sessions(rig, 1);
      await (await session.send("GET", EVENTS)).body.cancel();
      const { connection, persNo: recipient } = rig.actor;
      return async () => {
        await connection.call("send-message", { recipient, message: "Hej" });
        await shortTexts(rig, 300);
        await caughtUp([session]);
        const stream = rig.keep(readEvents((await session.send("GET", EVENTS)).body));
        await stream.next("new-text");
        return `${stream.named("send-message").length} of 1 messages`;
      };
    },
  },
  "`thread?root=true` at depth 2,000, 20 ms from the server": {
    start: behind(startSlowRelay),
    async prepare(rig) {
      const { actor } = rig;
      // No two are neighbours in a conference, so each level takes a round trip.
      const confs = await times(2000, (at) => actor.createConference(`Level ${at}`));
      let commentTo;
      for (const conf of confs) commentTo = await actor.write("", { to: [conf], commentTo });
      const [session] = await sessions(rig, 1);
      return async () => {
        let page;
        const ms = await timed(async () =>
          page = JSON.parse(await session.get(`texts/${commentTo}/thread?root=true`))
        );
        const climbed = commentTo - page.texts[0].text_no;
        return `${climbed} levels in ${inSeconds(ms)}, ${page.above ? "and a" : "no"} cursor`;
      };
    },
  },
  "31 WebSockets that ask for 128 MB each, and never read": socketFlood(31, async (rig) => {
    const textNo = await rig.actor.write("x".repeat(128_000), { to: [rig.conf] });
    const request = `25 ${textNo} 0 128000`;
    return Array(1000).fill(frame(JSON.stringify({ protocol: "a", request })));
  }),
  "400 WebSockets with an unfinished message of 2 MiB": socketFlood(
    400,
    () => [frame("x".repeat(2 ** 21 - 1), { length: 2 ** 21 })],
  ),
};
