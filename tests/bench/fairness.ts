import { pause, times } from "../support/waiting.ts";
import { inSequence, openSession, printTable, timed, withRig } from "./rig.ts";
import { fillWorkload } from "./workload.ts";

const SAMPLES = 1000;
const SHARES = [0.5, 0.95, 0.99];

export const fairness = () =>
  withRig(async ({ lyskomd, startGateway }) => {
    const { reader, textNo } = await fillWorkload(lyskomd);
    const gateway = await startGateway();
    const [light, heavy] = await times(2, () => openSession(gateway, reader));
    async function percentiles() {
      const all = await inSequence(SAMPLES, () =>
        pause(2).then(() => timed(() => light.get(`texts/${textNo}`))));
      all.sort((a, b) =>
        a - b
      );
      return SHARES.map((share) => all[Math.floor(SAMPLES * share)]);
    }
    await percentiles();
    const alone = await percentiles();
    let [isBusy, fetched] = [true, 0];
    const busy = timed(async () => {
      for (
        ;
        isBusy;
        fetched++
      ) {
        await (await heavy.send("GET", "persons/current/unread-texts?limit=1000")).arrayBuffer();
      }
    });
    const beside = await percentiles();
    isBusy = false;
    const inMs = (values) => values.map((ms) => `${ms.toFixed(1)} ms`);
    printTable(
      `One text read, beside a session that fetches 1,000 whole texts in ${
        Math.round(await busy / fetched)
      } ms, over and over`,
      ["", "Median", "95th percentile", "99th percentile"],
      [
        ["Baseline: alone", ...inMs(alone)],
        ["Beside it", ...inMs(beside)],
        ["Times slower", ...beside.map((ms, index) => (ms / alone[index]).toFixed(1))],
      ],
    );
  });
