import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import {
  findProgram,
  GATEWAY,
  ROOT,
  run,
  scratchFolder,
  startGatewayProcess,
} from "../support/programs.ts";
import { clientAt } from "../support/sockets.ts";
import { komTest } from "../support/world.ts";

const systemdAnalyze = findProgram("systemd-analyze");

komTest(
  "systemd accepts the unit, and rates it as hardened",
  { ignore: !systemdAnalyze },
  async (world) => {
    const unit = `${await scratchFolder(world)}/httpkom.service`;
    await Deno.writeTextFile(
      unit,
      (await Deno.readTextFile(`${ROOT}/deploy/httpkom.service`)).replace(
        "/usr/local/bin/httpkom",
        Deno.execPath(),
      ),
    );
    assert.partialDeepStrictEqual(await run([systemdAnalyze, "verify", unit]), {
      code: 0,
      output: "",
    });
    const { code, output } = await run([
      systemdAnalyze,
      "security",
      "--offline=true",
      "--threshold=20",
      unit,
    ]);
    assert.equal(code, 0, output);
  },
);

komTest("the unit's flags and state directory keep a session through a restart", async (world) => {
  const root = await scratchFolder(world);
  const unit = await Deno.readTextFile(`${ROOT}/deploy/httpkom.service`);
  const { tasks } = JSON.parse(await Deno.readTextFile(`${ROOT}/deno.json`));
  const moved = (words) => words.map((word) => word.replace(/\/(var|etc)\//g, `${root}$&`));
  const flags = moved(/^ExecStart=\S+ (.*)/m.exec(unit)[1].replace("5011", "0").split(" "));
  const permissions = moved(tasks.compile.command.match(/--(allow-|no-prompt)\S*/g));

  // With DynamicUser, systemd makes the state directory a link.
  const [, state] = /^StateDirectory=(.*)/m.exec(unit);
  await Deno.mkdir(`${root}/var/lib/private/${state}`, { recursive: true });
  await Deno.symlink(`private/${state}`, `${root}/var/lib/${state}`);
  await Deno.mkdir(`${root}/etc`);
  await Deno.writeTextFile(
    `${root}/etc/httpkom.cfg`,
    `HTTPKOM_DATA_DIR = '${root}/var/lib/httpkom'\nHTTPKOM_KEEP_SESSIONS = True`,
  );
  const command = GATEWAY.toSpliced(2, 1, ...permissions);
  const startUnit = async () =>
    world.keep(await startGatewayProcess(world.lyskomd, flags, { command }));

  const first = await startUnit();
  world.url = first.url;
  const { api } = await world.cast();
  await first.close();
  assert.ok(readdirSync(`${root}/var/lib/private/${state}`).length > 0);
  const [, websocketUrl] = await (await startUnit()).prints(/is at (\S+)/);
  const { ask } = await clientAt(websocketUrl, api).socket();
  // Only a person who is logged in has marks to list.
  assert.equal((await ask("23")).reply, "0 *");
});
