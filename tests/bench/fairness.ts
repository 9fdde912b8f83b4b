import { start } from "../support/programs.ts";
import { pause, times } from "../support/waiting.ts";
import { findWrk, inSequence, median, openSession, printTable, timed, withRig } from "./rig.ts";
import { fillWorkload } from "./workload.ts";

/** Rounds alternate, since a shared machine's speed changes from one second to the next. */
const ROUNDS = 10;
const SAMPLES = 400;
const SHARES = [0.5, 0.95, 0.99];

export const fairness = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const { reader, textNo } = await fillWorkload(lyskomd);
    const gateway = await startGateway();
    const [light, heavy] = await times(2, () => openSession(gateway, reader));
    const read = () => timed(() => light.get(`texts/${textNo}`));
    const sample = () => inSequence(SAMPLES, () => pause(2).then(read));

    // In this process, unpacking the long replies would be timed as part of the short reads.
    async function round() {
      const alone = await sample();
      const wrk = keep(start([
        findWrk(),
        ...["-t1", "-c1", "-d10m", "-H", "Accept-Encoding: gzip"],
        ...["-H", `Httpkom-Connection: ${heavy.id}`],
        `${gateway.url}/kom/persons/current/unread-texts?limit=1000`,
      ]));
      await pause(100);
      const beside = await sample();
      wrk.kill("SIGINT");
      const { output } = await wrk.ended;
      if (/Non-2xx|Socket errors/.test(output)) throw new Error(output);
      await pause(200);
      return { alone, beside, heavyMs: 1000 / Number(/Requests\/sec:\s+(\S+)/.exec(output)[1]) };
    }
    const [, ...rounds] = await inSequence(ROUNDS + 1, round);
    const [alone, beside] = ["alone", "beside"].map((name) => {
      const all = rounds.flatMap((each) => each[name]).sort((a, b) => a - b);
      return SHARES.map((share) => all[Math.floor(all.length * share)]);
    });
    const inMs = (values) => values.map((ms) => `${ms.toFixed(1)} ms`);
    const heavyMs = Math.round(median(rounds.map((each) => each.heavyMs)));
    printTable(
      `One text read, beside a session that fetches 1,000 whole texts in ${heavyMs} ms, over and over`,
      ["", "Median", "95th percentile", "99th percentile"],
      [
        ["Baseline: alone", ...inMs(alone)],
        ["Beside it", ...inMs(beside)],
        ["Times slower", ...beside.map((ms, index) => (ms / alone[index]).toFixed(1))],
      ],
    );
  });
