import { Actor } from "../../lib/sandbox/actor.ts";
import { pause, times } from "../support/waiting.ts";
import {
  inSequence,
  median,
  memoryOf,
  openSession,
  printTable,
  timed,
  verdict,
  withRig,
} from "./rig.ts";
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
      verdict(growth("ms") <= 10 && growth("mib") <= 10),
    ]);
  }
  printTable("Ten times the data (target: at most x10)", [
    "Request",
    "Time",
    "Rise in peak memory",
    "",
  ], rows);
}

export const scaling = () => withRig((small) => withRig((large) => compareScales([small, large])));

export const fairness = () =>
  withRig(async ({ lyskomd, startGateway }) => {
    const { reader, textNo } = await fillWorkload(lyskomd);
    const gateway = await startGateway();
    const [light, heavy] = await times(2, () => openSession(gateway, reader));
    const sample = async (label) => {
      const all = (await inSequence(400, () =>
        pause(2).then(() =>
          timed(() =>
            light.get(`texts/${textNo}`)
          )
        ))).sort((a, b) => a - b);
      return [
        label,
        ...[0.5, 0.99].map((share) => `${all[Math.floor(all.length * share)].toFixed(1)} ms`),
      ];
    };
    await sample("Warm-up");
    const rows = [await sample("Baseline: alone")];
    let isBusy = true;
    const busy = (async () => {
      while (isBusy) {
        const reply = await heavy.send("GET", "persons/current/unread-texts?limit=1000");
        await reply.arrayBuffer();
      }
    })();
    rows.push(await sample("While another session fetches 1,000 whole texts, over and over"));
    isBusy = false;
    await busy;
    printTable("One text read beside a large request", ["", "Median", "99th percentile"], rows);
  });
