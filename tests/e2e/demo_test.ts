import assert from "node:assert/strict";
import { sparePort } from "../support/ports.ts";
import { findProgram, isRunning, ROOT, run, start } from "../support/programs.ts";
import { until } from "../support/waiting.ts";

const ignore = !findProgram("curl");

function descendantsOf(pid) {
  const children = [...Deno.readDirSync(`/proc/${pid}/task`)]
    .flatMap(({ name }) =>
      Deno.readTextFileSync(`/proc/${pid}/task/${name}/children`).split(" ").filter(Boolean)
    );
  return children.flatMap((child) => [child, ...descendantsOf(child)]);
}

async function withDemo(command, body) {
  const port = sparePort();
  const demo = start([Deno.execPath(), ...command, "--port", `${port}`]);
  try {
    await demo.prints(/limit=1"\n/);
    const processes = descendantsOf(demo.pid);
    const commands = processes.map((pid) =>
      Deno.readTextFileSync(`/proc/${pid}/cmdline`).split("\0")
    );
    const lyskomd = commands.find(([program]) => program.endsWith("lyskomd"));
    const dataDir = commands.flat().find((word) => word.includes("/httpkom-demo-"));
    await until(async () =>
      /_backlog\{server="lyskom"\} 0/.test(
        await (await fetch(`http://127.0.0.1:${port}/metrics`)).text(),
      )
    );
    for (const file of ["index-lyskom.db", "sessions.db"]) await Deno.stat(`${dataDir}/${file}`);
    await body(demo, port);
    await until(() => !processes.some(isRunning));
    for (const path of [lyskomd[2], dataDir]) {
      await assert.rejects(Deno.stat(path), Deno.errors.NotFound);
    }
  } finally {
    demo.kill("SIGTERM");
    await demo.ended;
  }
}

Deno.test(
  "the demo's own lines and the README's walk-through work when pasted",
  { ignore },
  () =>
    withDemo(["task", "demo"], async (demo, port) => {
      const printed = await run(["bash", "-ec", demo.output.slice(demo.output.indexOf("API="))]);
      assert.match(printed.output, /"pers_name":"Åsa Öberg".*"has_more":true/);
      assert.match(printed.output, /"snippet":"I am baking cinnamon buns/);
      const [, client] = /Web client +(\S+)/.exec(demo.output);
      assert.match(await (await fetch(client)).text(), /<title>Demo KOM<\/title>/);

      // Each "# →" line in the walk-through is a piece of what the command before it prints.
      const [, script] = /## Walk-through[^]*?```sh\n([^]*?)```/.exec(
        await Deno.readTextFile(`${ROOT}/README.md`),
      );
      const { code, output } = await run(["bash", "-ec", script.replace(":5001", `:${port}`)]);
      const promised = [...script.matchAll(/^# → (.*)$/gm)].flatMap(([, line]) => line.split("…"));
      assert.ok(code === 0 && promised.length > 4, output);
      promised.reduce((from, piece) => {
        assert.ok(output.includes(piece, from), `${piece} is not in ${output.slice(from)}`);
        return output.indexOf(piece, from) + piece.length;
      }, 0);

      demo.kill("SIGTERM");
      assert.equal((await demo.ended).code, 0);
    }),
);

for (const signal of ["SIGINT", "SIGKILL"]) {
  Deno.test(`the private lyskomd and the data directory go with their parent, at ${signal}`, () =>
    withDemo(["run", "--allow-all", "demo.ts"], (demo) => demo.kill(signal)));
}
