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

/** Each request's median time, and how far it raises a new gateway's peak memory. */
const measureAt = (scale) =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const { reader } = await fillWorkload(lyskomd, scale);
    const author = await Actor.create(lyskomd, "Threader");
    keep(author.connection);
    const root = await author.write("Wide\n", { to: [3] });
    await times(100 * scale - 1, (index) =>
      author.write("Wide\nA comment", { to: [3], commentTo: root + Math.floor(index / 4) }));
    const paths = {
      "Memberships, 200 and 2,000": `persons/current/memberships/?no-of-memberships=${200 * scale}`,
      "Unread texts, 1,000 and 10,000": "persons/current/memberships/unread/",
      "A thread, 100 and 1,000": `texts/${root}/thread?limit=1000`,
    };
    const results = {};
    for (const [name, path] of Object.entries(paths)) {
      const gateway = await startGateway();
      await (await openSession(gateway, reader)).close();
      const before = memoryOf(gateway);
      Deno.writeTextFileSync(`/proc/${gateway.pid}/clear_refs`, "5"); // Resets the peak.
      const samples = await inSequence(40, async () => {
        const session = await openSession(gateway, reader);
        const ms = await timed(() =>
          session.get(path)
        );
        await session.close();
        return ms;
      });
      results[name] = {
        ms: median(samples.slice(15)),
        mib: (memoryOf(gateway, "VmHWM") - before) / 1024,
      };
      await gateway.close();
    }
    return results;
  });

export async function scaling() {
  const [small, large] = [await measureAt(1), await measureAt(10)];
  const rows = Object.keys(small).map((name) => {
    const growth = (what) => large[name][what] / small[name][what];
    const shown = (what, unit) =>
      `${small[name][what].toFixed(1)} to ${large[name][what].toFixed(1)} ${unit}, x${
        growth(what).toFixed(1)
      }`;
    return [
      name,
      shown("ms", "ms"),
      shown("mib", "MiB"),
      verdict(growth("ms") <= 10 && growth("mib") <= 10),
    ];
  });
  printTable("Ten times the data (target: at most x10)", [
    "Request",
    "Time",
    "Rise in peak memory",
    "",
  ], rows);
}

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
