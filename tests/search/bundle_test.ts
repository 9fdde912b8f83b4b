import assert from "node:assert/strict";
import { run, scratchFolder, startGatewayProcess } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { backlogOf, indexOptions, watch } from "./support.ts";

komTest("the index works from the bundle, with access to its own files alone", {
  relay: true,
}, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const needle = await bo.write("Nål\n", { to: [conf] });
  await bo.write("Hö\n", { to: [conf] });
  const folder = await scratchFolder(world);
  const bundling = await run([
    Deno.execPath(),
    "bundle",
    "--output",
    `${folder}/httpkom.js`,
    "main.ts",
  ]);
  assert.equal(bundling.code, 0, bundling.output);

  const { dataDir, indexAs: [{ passwordFile }] } = await indexOptions(world, bo.persNo);
  const permissions = [
    "--allow-net",
    `--allow-read=${dataDir},${passwordFile}`,
    `--allow-write=${dataDir}`,
  ];
  const gateway = world.keep(
    await startGatewayProcess(world.relay, [
      "--data-dir",
      dataDir,
      "--index-as",
      `kom=Bo Ek:${passwordFile}`,
    ], {
      command: [Deno.execPath(), "run", ...permissions, "httpkom.js"],
      cwd: folder,
      env: { DENO_DIR: `${folder}/empty-cache` },
    }),
  );
  world.url = gateway.url;
  await until(async () => await backlogOf(world) === 0);
  assert.deepEqual(await watch(world, await world.session(asa), { q: "nål" }), {
    found: [needle],
    fetched: [needle],
  });
  gateway.kill("SIGTERM");
  assert.equal((await gateway.ended).code, 0);
});
