import { Actor } from "../../lib/sandbox/actor.ts";
import { times } from "../support/waiting.ts";
import { inSequence, median, memoryOf, openSession, printTable, timed, withRig } from "./rig.ts";
import { fillWorkload } from "./workload.ts";

/** Fills a server at one scale, and returns the requests to compare. */
async function fill({ lyskomd, keep }, scale) {
  const { reader } = await fillWorkload(lyskomd, scale);
  const author = await Actor.create(lyskomd, "Threader");
  keep(author.connection);
  const root = await author.write("Wide\n", { to: [3] });
  await times(
    100 * scale - 1,
    (index) =>
      author.write("Wide\nA comment", { to: [3], commentTo: root + Math.floor(index / 4) }),
  );
  const paths = {
    "Memberships, 200 and 2,000": `persons/current/memberships/?no-of-memberships=${200 * scale}`,
    "Unread texts, 1,000 and 10,000": "persons/current/memberships/unread/",
    "A thread, 100 and 1,000": `texts/${root}/thread?limit=1000`,
  };
  return { reader, paths };
}

/** A new gateway for one request: `sample` times it, and `result` adds the rise in peak memory. */
async function startProbe(rig, reader, path) {
  const gateway = await rig.startGateway();
  await (await openSession(gateway, reader)).close();
  const before = memoryOf(gateway);
  Deno.writeTextFileSync(`/proc/${gateway.pid}/clear_refs`, "5"); // Resets the peak.
  const samples = [];
  return {
    async sample() {
      const session = await openSession(gateway, reader);
      samples.push(await timed(() => session.get(path)));
      await session.close();
    },
    result: () => ({
      ms: median(samples.slice(15)),
      mib: (memoryOf(gateway, "VmHWM") - before) / 1024,
    }),
  };
}

async function compareScales(rigs) {
  const filled = [await fill(rigs[0], 1), await fill(rigs[1], 10)];
  const rows = [];
  for (const name of Object.keys(filled[0].paths)) {
    const probes = await times(
      2,
      (at) => startProbe(rigs[at], filled[at].reader, filled[at].paths[name]),
    );
    // In turn, so that a slow spell on the machine falls on both alike.
    await inSequence(80, (turn) => probes[turn % 2].sample());
    const [small, large] = probes.map((probe) => probe.result());
    const growth = (what) => large[what] / small[what];
    const shown = (what, unit) =>
      `${small[what].toFixed(1)} to ${large[what].toFixed(1)} ${unit}, x${growth(what).toFixed(1)}`;
    rows.push([
      name,
      shown("ms", "ms"),
      shown("mib", "MiB"),
    ]);
  }
  printTable("Ten times the data", [
    "Request",
    "Time",
    "Rise in peak memory",
  ], rows);
}

export const scaling = () => withRig((small) => withRig((large) => compareScales([small, large])));
