import { run, scratchFolder } from "../support/programs.ts";
import { range, times } from "../support/waiting.ts";
import {
  findWrk,
  inSequence,
  keeping,
  median,
  openSession,
  percent,
  printTable,
  startBare,
  withRig,
} from "./rig.ts";
import { fillWorkload } from "./workload.ts";

const SESSIONS = 32;

/** Many short rounds, since a shared machine's speed changes from one second to the next. */
const ROUNDS = 45;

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

/** Runs `wrk` against each address in turn, and gives each round's rates. */
export async function compareRates({ keep }, contenders, paths) {
  const wrk = findWrk();
  const folder = await scratchFolder({ keep });
  for (const [index, { sessions }] of contenders.entries()) {
    await Deno.writeTextFile(`${folder}/${index}.lua`, wrkScript(sessions, paths));
  }
  const round = (seconds) =>
    inSequence(
      contenders.length,
      (index) => perSecond(wrk, `${folder}/${index}.lua`, contenders[index].url, seconds),
    );
  await round(5);
  return await inSequence(ROUNDS, () => round(1));
}

export const throughput = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const { reader, textNos } = await fillWorkload(lyskomd, 20);
    const folder = await scratchFolder({ keep });
    const contenders = await Promise.all(
      [startGateway(), startGateway(lyskomd, ...keeping(`${folder}/data`))].map(
        async (starting) => {
          const gateway = await starting;
          return {
            url: gateway.url,
            sessions: await times(SESSIONS, () => openSession(gateway, reader)),
          };
        },
      ),
    );
    const [{ sessions }] = contenders;
    const replies = await inSequence(
      textNos.length,
      async (at) => [`/kom/texts/${textNos[at]}`, await sessions[0].get(`texts/${textNos[at]}`)],
    );
    await Deno.writeTextFile(`${folder}/replies.json`, JSON.stringify(replies));
    const bare = await startBare({ keep }, "bare_server.ts", `${folder}/replies.json`);
    const forwarder = await startBare(
      { keep },
      "bare_forwarder.ts",
      `${folder}/replies.json`,
      `${lyskomd.port}`,
      `${reader.persNo}`,
      ...sessions.map(({ id }) => id),
    );
    contenders.push({ url: bare.url, sessions }, { url: forwarder.url, sessions });

    const rows = [];
    for (const count of [textNos.length, 1000]) {
      const rounds = await compareRates(
        { keep },
        contenders,
        replies.slice(0, count).map(([path]) => path),
      );
      const [ours, kept, baseline, most] = range(contenders.length);
      const rate = (at) => Math.round(median(rounds.map((rates) => rates[at])));
      const share = (at, of) => percent(median(rounds.map((rates) => rates[at] / rates[of])));
      rows.push([
        count,
        rate(ours),
        rate(most),
        share(ours, most),
        rate(baseline),
        share(kept, ours),
      ]);
    }
    printTable(`Text reads a second, ${SESSIONS} sessions`, [
      "Different texts",
      "Gateway",
      "A bare forwarder",
      "The gateway's share of that",
      "Bare Deno.serve",
      "With --keep-sessions, of the gateway's",
    ], rows);
  });
