import { Actor } from "../../lib/sandbox/actor.ts";
import { personalFlags } from "../../lib/protocol/types.ts";
import { scratchFolder } from "../support/programs.ts";
import { pause, times } from "../support/waiting.ts";
import { inSequence, keeping, memoryOf, openSession, printTable, timed, withRig } from "./rig.ts";

const MEMBERS = 10_000;
const ACTIVE = 300;
const LINKS = 900;
const SECONDS = 30;

/** Opens a kept session for each member. Gives the sessions, and how many were refused. */
async function logInAll(gateway, writer) {
  const persNos = await times(MEMBERS, (at) =>
    writer.connection.call("create-person", {
      name: `Member ${at}`,
      passwd: "hemligt",
      flags: personalFlags.none,
      aux_items: [],
    }));
  const sessions = [];
  let refused = 0;
  const logIn = (persNo) =>
    openSession(gateway, { persNo }).then((session) => sessions.push(session), () => refused++);
  // One at a time until the server is full, since the first to give way is one with no login.
  for (const persNo of persNos.splice(0, LINKS + 1)) await logIn(persNo);
  await times(8, async () => {
    while (persNos.length > 0) await logIn(persNos.pop());
  });
  return { sessions, refused };
}

/** A visit is a first request, an event stream, and a text each second for 1 to 5 seconds. */
async function visitFor(seconds, sessions, textNos) {
  const firsts = [];
  const end = performance.now() + seconds * 1000;
  let [visits, requests, refused] = [0, 0, 0];
  const counted = (request) => (requests++, request.catch(() => void refused++));
  const read = (session) => counted(session.get(`texts/${textNos[requests % textNos.length]}`));
  await times(ACTIVE, async (place) => {
    await pause(place * 10);
    while (performance.now() < end) {
      const visit = visits++;
      const session = sessions[visit * 7919 % sessions.length];
      firsts.push(await timed(() => read(session)));
      const stream = await counted(session.send("GET", "sessions/current/events"));
      await inSequence(1 + visit % 5, () => pause(1000).then(() => read(session)));
      await stream?.body.cancel();
    }
  });
  return { firsts: firsts.sort((a, b) => a - b), requests, refused };
}

export function members() {
  return withRig(async (rig) => {
    const gateway = await rig.startGateway(rig.lyskomd, ...keeping(await scratchFolder(rig)));
    const writer = await Actor.create(rig.lyskomd, "Writer");
    rig.keep(writer.connection);
    const conf = await writer.createConference("Club");
    const textNos = await times(200, (at) => writer.write(`Subject ${at}\nBody.`, { to: [conf] }));
    const logins = await logInAll(gateway, writer);
    const { firsts, requests, refused } = await visitFor(SECONDS, logins.sessions, textNos);
    const at = (share) => `${Math.round(firsts[Math.floor(firsts.length * share)])} ms`;
    printTable(
      `${MEMBERS} members with a kept session each, ${ACTIVE} active at a time, on ${LINKS} links`,
      ["", "Measured", "Target"],
      [
        ["Logins refused", `${logins.refused} of ${MEMBERS}`, 0],
        ["Requests refused", `${refused} of ${requests}`, 0],
        [`A visit's first request, median of ${firsts.length}`, at(0.5), ""],
        ["The same, 99th percentile", at(0.99), "Under 1,000 ms"],
        ["Peak memory", `${Math.round(memoryOf(gateway, "VmHWM") / 1024)} MiB`, "Under 400 MiB"],
      ],
    );
  });
}
