import assert from "node:assert/strict";
import { ROOT, run, scratchFolder, startGatewayProcess } from "../support/programs.ts";
import { komTest } from "../support/world.ts";

const deno = Deno.execPath();

/** A Deno that can be its own `compile` runtime, as 1.41 can, and so needs no download. `.ci/run` names one. */
const selfContainedDeno = Deno.env.get("SELF_CONTAINED_DENO");

async function succeeds(command, options) {
  const { code, output } = await run(command, options);
  assert.equal(code, 0, output);
}

async function bundleInto(folder) {
  await succeeds([deno, "task", "bundle"]);
  await Deno.copyFile(`${ROOT}/dist/httpkom.js`, `${folder}/httpkom.js`);
}

async function logsInAndReads(world, command, cwd) {
  const gateway = world.keep(
    await startGatewayProcess(world.lyskomd, [], {
      command,
      cwd,
      env: { DENO_DIR: `${cwd}/empty-cache` },
    }),
  );
  world.url = gateway.url;
  const { bo, conf, api } = await world.cast();
  assert.partialDeepStrictEqual(
    await api.get(`texts/${await bo.write("Räka\n🦐", { to: [conf] })}`),
    { subject: "Räka", body: "🦐", author: bo.ref },
  );
  assert.match((await api.request("GET", "/docs/viewer.js")).text, /SwaggerUIBundle/);
  gateway.kill("SIGTERM");
  assert.equal((await gateway.ended).code, 0);
}

komTest("the bundle runs from an empty folder with --allow-net alone", async (world) => {
  const folder = await scratchFolder(world);
  await bundleInto(folder);
  await logsInAndReads(world, [deno, "run", "--allow-net", "httpkom.js"], folder);
});

komTest("the bundle, compiled to a binary, runs", {
  ignore: !selfContainedDeno && !Deno.env.get("CI"),
}, async (world) => {
  const folder = await scratchFolder(world);
  await bundleInto(folder);
  const { tasks } = JSON.parse(await Deno.readTextFile(`${ROOT}/deno.json`));
  const permissions = tasks.compile.command.match(/--(allow-|no-prompt)\S*/g);
  await succeeds([
    selfContainedDeno,
    "compile",
    "--no-check",
    ...permissions,
    "--output",
    "httpkom",
    "httpkom.js",
  ], { cwd: folder, env: { DENO_NO_UPDATE_CHECK: "1", DENORT_BIN: selfContainedDeno } });
  await Deno.remove(`${folder}/httpkom.js`);
  await logsInAndReads(world, [`${folder}/httpkom`], folder);
});

komTest("the package's exports work from another project", async (world) => {
  const folder = await scratchFolder(world);
  const { host, port } = world.lyskomd;
  await Deno.writeTextFile(`${folder}/deno.json`, JSON.stringify({ links: [ROOT] }));
  await Deno.writeTextFile(
    `${folder}/use.ts`,
    `
    import { createGateway } from "@httpkom/httpkom-deno";
    import { KomConnection } from "@httpkom/httpkom-deno/client";
    const server = ${JSON.stringify({ host, port })};
    const gateway = createGateway({ servers: [{ id: "kom", ...server }], logLevel: "off" });
    const body = JSON.stringify({ client: { name: "library", version: "1" } });
    const reply: Response = await gateway(new Request("http://localhost/kom/sessions/", { method: "POST", body }));
    const connection = await KomConnection.open(server);
    const name: string = (await connection.call("get-uconf-stat", { conf_no: 3 })).name;
    // @ts-expect-error: the arguments are typed.
    await connection.call("get-uconf-stat", { conf_no: "3" }).catch(() => {});
    console.log(reply.status, name);
    connection.close();
    await gateway.close();`,
  );
  assert.partialDeepStrictEqual(
    await run([deno, "run", "--quiet", "--check", "--allow-net", "use.ts"], { cwd: folder }),
    { code: 0, output: "201 Notices\n" },
  );
});
