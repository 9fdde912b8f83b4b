// Each way to install the gateway must bring /sdk.js along.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { findProgram, ROOT, scratchFolder, startGatewayProcess } from "../support/programs.ts";
import { komTest } from "../support/world.ts";
import { client, outputOf } from "./support.ts";

const deno = Deno.execPath();

async function readsThroughItsOwnSdk(world, options) {
  const { bo, conf } = await world.cast();
  const text_no = await bo.write("Räka\n🦐", { to: [conf] });
  const { url } = world.keep(await startGatewayProcess(world.lyskomd, [], options));
  const script = await (await fetch(`${url}/sdk.js`)).text();
  assert.equal(script, readFileSync(`${ROOT}/lib/sdk/generated/sdk.js`, "utf8"));
  const { connect } = await import(`data:text/javascript,${encodeURIComponent(script)}`);
  const session = await connect(`${url}/kom`, { client });
  await session.login({ pers_name: "åsa", passwd: "hemligt" });
  assert.equal((await session.readText({ text_no })).body, "🦐");
}

async function folderWithBundle(world) {
  const cwd = await scratchFolder(world);
  await outputOf([deno, "bundle", "--output", `${cwd}/httpkom.js`, "main.ts"]);
  return { cwd, env: { DENO_DIR: `${cwd}/empty-cache` } };
}

komTest("from source, with --allow-net alone", (world) => readsThroughItsOwnSdk(world));

komTest("from the bundle, with --allow-net alone", async (world) => {
  const command = [deno, "run", "--allow-net", "httpkom.js"];
  await readsThroughItsOwnSdk(world, { ...await folderWithBundle(world), command });
});

komTest("installed from a git URL, with the manual's command", {
  ignore: !findProgram("git"),
}, async (world) => {
  const folder = await scratchFolder(world);
  // A repository of its own, so that this tests the files as they are and not the last commit.
  const git = ["git", `--git-dir=${folder}/origin.git`, `--work-tree=${ROOT}`];
  await outputOf(["git", "init", "--bare", `${folder}/origin.git`]);
  await outputOf([...git, "add", "--all"]);
  await outputOf([
    ...git,
    "-c",
    "user.name=a",
    "-c",
    "user.email=a@b",
    "commit",
    "--no-gpg-sign",
    "-nqm",
    "All",
  ]);
  await outputOf(["git", "clone", `file://${folder}/origin.git`, `${folder}/clone`]);

  const [install] = /^deno install --global .*$/m.exec(
    readFileSync(`${ROOT}/docs/operator-guide.md`, "utf8"),
  );
  const env = {
    DENO_INSTALL_ROOT: `${folder}/home`,
    PATH: `${dirname(deno)}:${Deno.env.get("PATH")}`,
  };
  await outputOf(["sh", "-ec", install], { cwd: `${folder}/clone`, env });
  await readsThroughItsOwnSdk(world, { cwd: folder, env, command: [`${folder}/home/bin/httpkom`] });
});
