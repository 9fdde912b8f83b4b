// Uses of HTTP that ask for much memory or time.

import { encodeLatin1 } from "../../lib/util/latin1.ts";
import { heavilyRemarked, heavyThread } from "../support/heavy.ts";
import { writeAll } from "../support/relay.ts";
import { pause, times } from "../support/waiting.ts";
import { inSequence, openSession } from "./rig.ts";

/** How long sockets that never read or finish are held open. */
export const HOLD_MS = 6000;

export const get = (path, { id }) =>
  `GET ${path} HTTP/1.1\r\nHost: x\r\nHttpkom-Connection: ${id}\r\n\r\n`;

/** The outcome of some requests, as in "200 × 48, 429 × 2". */
export async function statusesOf({ url }, requests) {
  const statuses = await Promise.all(requests.map(async ([{ id }, path, init]) => {
    const reply = await fetch(`${url}/kom/${path}`, {
      headers: id ? { "Httpkom-Connection": id } : {},
      ...init,
    });
    for await (const _chunk of reply.body ?? []);
    return reply.status;
  }));
  return [...Map.groupBy(statuses, Number)].map(([status, all]) => `${status} × ${all.length}`)
    .join(", ");
}

/** Sends each request on a socket of its own, and reads nothing. */
async function neverRead({ gateway, keep }, requests, rest = new Uint8Array()) {
  for (const request of requests) {
    const socket = keep(await Deno.connect({ hostname: "127.0.0.1", port: Number(gateway.port) }));
    writeAll(socket, encodeLatin1(request)).then(() => writeAll(socket, rest)).catch(() => {});
  }
  await pause(HOLD_MS);
}

export const sessions = ({ gateway, actor }, count) =>
  inSequence(count, () => openSession(gateway, actor));
export const caughtUp = (all) =>
  Promise.all(all.map((session) => session.get("sessions/current/who-am-i"))).then(() => {});
export const shortTexts = ({ actor, conf }, count) =>
  times(count, () => actor.write(`Subject\n${"x".repeat(500)}`, { to: [conf] }));
const post = (value) => ({ method: "POST", body: JSON.stringify(value) });

const unreadThreads = (sessionCount, filler) => async (rig) => {
  const [root] = await heavyThread(rig.actor, rig.conf, 128, filler);
  const all = await sessions(rig, sessionCount);
  const requests = await times(
    46,
    (index) => get(`/kom/texts/${root}/thread`, all[index % sessionCount]),
  );
  return () => neverRead(rig, requests);
};

/** Each prepares, and gives the use itself. */
export const GREEDY_USES = {
  "46 threads of 16 MiB, never read": unreadThreads(1),
  "The same, on 46 sessions, of control characters": unreadThreads(46, "\x01"),
  async "250 `unread-texts?limit=1000` at once"(rig) {
    await shortTexts(rig, 1000);
    const [session] = await sessions(rig, 1);
    return () =>
      statusesOf(
        rig.gateway,
        Array(250).fill([session, "persons/current/unread-texts?limit=1000"]),
      );
  },
  async "A page of 200 texts with 120 remarks of 16 KB"(rig) {
    await heavilyRemarked(rig.actor, rig.conf, 200);
    const [session] = await sessions(rig, 1);
    return () =>
      statusesOf(rig.gateway, [[session, `conferences/${rig.conf}/texts/?no-of-texts=200`]]);
  },
  async "800 sessions each read one such text"(rig) {
    const [textNo] = await heavilyRemarked(rig.actor, rig.conf, 1);
    const all = await sessions(rig, 800);
    return () => statusesOf(rig.gateway, all.map((session) => [session, `texts/${textNo}`]));
  },
  "920 unfinished bodies of 2 MiB": (rig) => () =>
    neverRead(
      rig,
      Array(920).fill(
        `POST /kom/sessions/ HTTP/1.1\r\nHost: x\r\nContent-Length: ${2 ** 21}\r\n\r\n`,
      ),
      new Uint8Array(2 ** 21 - 1),
    ),
  "920 copies of the reference's script, never read": (rig) => () =>
    neverRead(rig, Array(920).fill(get("/docs/viewer.js", {}))),
  async "256 broadcasts of 1,000 control characters, to 899 sessions"(rig) {
    const all = await sessions(rig, 899);
    const message = "\x01".repeat(1000);
    return () =>
      times(256, () => rig.actor.connection.call("send-message", { recipient: 0, message })).then(
        () => caughtUp(all),
      );
  },
  async "300 new texts, to 899 sessions that once had a stream"(rig) {
    const all = await sessions(rig, 899);
    for (const session of all) {
      await (await session.send("GET", "sessions/current/events")).body.cancel();
    }
    return () => shortTexts(rig, 300).then(() => caughtUp(all));
  },
  async "20 large lists whose clients leave"(rig) {
    await shortTexts(rig, 1000);
    const [session] = await sessions(rig, 1);
    const calls = async () =>
      Number(
        /call_duration_seconds_count\S* (\d+)/.exec(
          await (await fetch(`${rig.gateway.url}/metrics`)).text(),
        )[1],
      );
    return async () => {
      const before = await calls();
      const request = [session, "persons/current/unread-texts?limit=1000", {
        signal: AbortSignal.timeout(20),
      }];
      await statusesOf(rig.gateway, Array(20).fill(request)).catch(() => {});
      await pause(2000);
      return `${await calls() - before} calls`;
    };
  },
  "A name of 80,000 combining marks": (rig) => () =>
    statusesOf(rig.gateway, [[
      {},
      "sessions/",
      post({ client: { name: "\u0301".repeat(40_000) + "\u0323".repeat(40_000), version: "1" } }),
    ]]),
  async "20 `recipient_list`s of a million numbers"(rig) {
    const [session] = await sessions(rig, 1);
    const init = post({ subject: "", body: "", recipient_list: Array(1_000_000).fill(1) });
    return () => statusesOf(rig.gateway, Array(20).fill([session, "texts/", init]));
  },
};
