import { findProgram, run, start } from "../support/programs.ts";
import { times } from "../support/waiting.ts";
import { inSequence, median, openSession, printTable, verdict, withRig } from "./rig.ts";
import { fillWorkload } from "./workload.ts";

const SESSIONS = 32;

/** Goes round the sessions, each reading its own share of the texts. Requests are made beforehand. */
const wrkScript = (sessions, paths) => `
  local ids = { ${sessions.map(({ id }) => `"${id}"`)} }
  local paths = { ${paths.map((path) => `"${path}"`)} }
  local requests, turn = {}, 0
  function init()
    for i, path in ipairs(paths) do requests[i] = wrk.format("GET", path, { ["Httpkom-Connection"] = ids[i % #ids + 1] }) end
  end
  function request()
    turn = turn % #requests + 1
    return requests[turn]
  end`;

async function perSecond(wrk, script, url, seconds) {
  const { code, output } = await run([
    wrk,
    "-t1",
    `-c${SESSIONS}`,
    `-d${seconds}s`,
    "-s",
    script,
    url,
  ]);
  if (code !== 0 || /Non-2xx|Socket errors/.test(output)) throw new Error(output);
  return Number(/Requests\/sec:\s+(\S+)/.exec(output)[1]);
}

export const throughput = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const wrk = findProgram("wrk");
    if (!wrk) throw new Error("The benchmark needs wrk. Install the package of that name.");
    const { reader, textNos } = await fillWorkload(lyskomd);
    const gateway = await startGateway();
    const sessions = await times(SESSIONS, () => openSession(gateway, reader));
    const replies = await inSequence(
      textNos.length,
      async (at) => [`/kom/texts/${textNos[at]}`, await sessions[0].get(`texts/${textNos[at]}`)],
    );

    const folder = await Deno.makeTempDir();
    keep({ close: () => Deno.remove(folder, { recursive: true }) });
    await Deno.writeTextFile(`${folder}/replies.json`, JSON.stringify(replies));
    await Deno.writeTextFile(
      `${folder}/reads.lua`,
      wrkScript(sessions, replies.map(([path]) => path)),
    );
    const bare = keep(
      start([
        Deno.execPath(),
        "run",
        "--allow-net",
        "--allow-read",
        `${import.meta.dirname}/bare_server.ts`,
        `${folder}/replies.json`,
      ]),
    );
    const [bareUrl] = await bare.prints(/http:\/\/[\d.:]+(?=\/)/);

    const both = (seconds) =>
      inSequence(2, (which) =>
        perSecond(wrk, `${folder}/reads.lua`, [gateway.url, bareUrl][which], seconds));
    await both(3);
    const runs = await inSequence(3, () =>
      both(5));
    const [ours, baseline] = [0, 1].map((which) => median(runs.map((pair) => pair[which])));
    const share = ours / baseline * 100;
    printTable(`Text reads a second, ${SESSIONS} sessions`, [
      "Gateway",
      "Bare Deno.serve",
      "Share",
      "Target",
      "",
    ], [
      [Math.round(ours), Math.round(baseline), `${share.toFixed(1)}%`, "25%", verdict(share >= 25)],
    ]);
  });
