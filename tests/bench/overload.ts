// What one client can do to the gateway, at default settings, while a bystander reads a text.

import { Actor } from "../../lib/sandbox/actor.ts";
import { pause } from "../support/waiting.ts";
import { AWKWARD_USES } from "./awkward_uses.ts";
import { GREEDY_USES } from "./greedy_uses.ts";
import { inSequence, memoryOf, openSession, printTable, timed, withRig } from "./rig.ts";

const measure = ([name, { start = (rig) => rig.startGateway(), prepare }]) =>
  withRig(async (rig) => {
    const { lyskomd, keep } = rig;
    const gateway = await start(rig);
    const [actor, other] = [
      await Actor.create(lyskomd, "Greedy"),
      await Actor.create(lyskomd, "Bystander"),
    ];
    for (const { connection } of [actor, other]) keep(connection);
    const path = `texts/${await other.write("a\nb", { to: [other.persNo] })}`;
    const bystander = await openSession(gateway, other);
    const use = await prepare({
      gateway,
      keep,
      actor,
      conf: await actor.createConference("Heavy"),
    });

    let [isOver, longest] = [false, 0];
    const reading = (async () => {
      for (; !isOver; await pause(10)) {
        longest = Math.max(
          longest,
          await timed(() => bystander.get(path)),
        );
      }
    })();
    const outcome = await use().finally(() => isOver = true);
    await reading;
    return [
      name,
      `${Math.round(memoryOf(gateway, "VmHWM") / 1024)} MiB`,
      `${Math.round(longest)} ms`,
      outcome ?? "",
    ];
  });

export async function overload() {
  const uses = [
    ...Object.entries(GREEDY_USES).map(([name, prepare]) => [name, { prepare }]),
    ...Object.entries(AWKWARD_USES),
  ].filter(([name]) => name.includes(Deno.env.get("ONLY") ?? ""));
  printTable(
    "One client beside a bystander",
    ["Use", "Peak memory", "The bystander's longest wait", "Outcome"],
    await inSequence(uses.length, (index) => measure(uses[index])),
  );
}
