import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { notices } from "../../tools/package/notices.ts";
import { ROOT, run, scratchFolder, startGatewayProcess } from "../support/programs.ts";
import { clientAt } from "../support/sockets.ts";
import { komTest } from "../support/world.ts";

const deno = Deno.execPath();

async function succeeds(command, options) {
  const { code, output } = await run(command, options);
  assert.equal(code, 0, output);
}

async function bundleInto(folder) {
  await succeeds([deno, "task", "bundle"]);
  await Deno.copyFile(`${ROOT}/dist/httpkom.js`, `${folder}/httpkom.js`);
}

async function logsInAndReads(world, command, cwd, flags = []) {
  const gateway = world.keep(
    await startGatewayProcess(world.lyskomd, flags, {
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
  const [, websocketUrl] = /is at (\S+)/.exec(gateway.output) ?? [];
  const { ask } = await (websocketUrl ? clientAt(websocketUrl, api) : api).socket();
  assert.equal((await ask("56")).reply, String(api.sessionNo));
  gateway.kill("SIGTERM");
  assert.equal((await gateway.ended).code, 0);
}

komTest("the bundle runs from an empty folder with --allow-net alone", async (world) => {
  const folder = await scratchFolder(world);
  await bundleInto(folder);
  const command = [deno, "run", "--allow-net", "httpkom.js"];
  await logsInAndReads(world, command, folder, ["--websocket-port", "0"]);
});

komTest("NOTICES has the licence of each package that the bundle embeds", async (world) => {
  const folder = await scratchFolder(world);
  await bundleInto(folder);
  // The bundler names each file in a comment above it.
  const files = readFileSync(`${folder}/httpkom.js`, "utf8")
    .matchAll(/^ *\/\/ (\S*\/npm\/\S+?\/\d+\.\d+\.\d+[^/\s]*)\//gm);
  const packages = [...new Set([...files].map(([, path]) => resolve(ROOT, path)))];
  assert.ok(packages.some((path) => path.includes("/zod/")));

  const wordsOf = (path) => readFileSync(path, "utf8").trim().replace(/\s+/g, " ");
  const sections = wordsOf(`${ROOT}/NOTICES`).split("======== ");
  const lacking = packages.filter((path) => {
    const { name } = JSON.parse(readFileSync(`${path}/package.json`, "utf8"));
    const text = sections[sections.indexOf(`${name} `) + 1];
    const licences = readdirSync(path).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    return !sections.includes(`${name} `) ||
      !licences.every((file) => text.includes(wordsOf(`${path}/${file}`)));
  });
  assert.deepEqual(lacking, []);
});

Deno.test("NOTICES is current, for the scripts that browsers get too", async () => {
  const current = await notices();
  assert.ok(/= eventsource-parser =[^]*= preact =/.test(current));
  assert.ok(readFileSync(`${ROOT}/NOTICES`, "utf8") === current, "Run: deno task notices");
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
