import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { sparePort } from "./ports.ts";
import { gatewayWriting, scratchFolder, startGatewayProcess } from "./programs.ts";
import { until } from "./waiting.ts";
import { komTest } from "./world.ts";

/** A test whose gateway keeps sessions, behind a relay. `world.restartGateway` moves clients along. */
export function keptTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  komTest(name, { relay: true, ...setup, options: {} }, async (world) => {
    // A kept session ends if its link alone is closed.
    world.relay.cutsAll = true;
    world.dataDir = await scratchFolder(world);
    const start = (options) =>
      world.startGateway({
        dataDir: world.dataDir,
        keepSessions: true,
        ...setup.options,
        ...options,
      }, world.relay);
    world.restartGateway = async (clients = [], { whileDown, ...options } = {}) => {
      await world.gateway.close(0);
      await whileDown?.();
      start(options);
      for (const client of clients) client.url = world.url;
    };
    await body(start());
  });
}

/** Runs SQL on the kept sessions' database. */
export function query({ dataDir }, sql, ...values) {
  const database = new DatabaseSync(`${dataDir}/sessions.db`, { timeout: 10_000 });
  try {
    return database.prepare(sql).all(...values);
  } finally {
    database.close();
  }
}

export const filesIn = ({ dataDir }) => readdirSync(dataDir).map((name) => `${dataDir}/${name}`);

/** Read by another program: closing a file drops the locks that this process has on it. */
export async function everyByte(world) {
  return (await new Deno.Command("cat", { args: filesIn(world) }).output().then(({ stdout }) =>
    Buffer.from(stdout)
  ));
}

/** Logs a session in again, with more of the login's fields. */
export function logIn(api, { ref }, fields) {
  return api.expect(201, "POST", "sessions/current/login", {
    ...ref,
    passwd: "hemligt",
    ...fields,
  });
}

/** The status that each session gets for a request that needs its login. */
export function statusesOf(...sessions) {
  return Promise.all(
    sessions.map(async (api) => (await api.request("GET", "texts/marks/")).status),
  );
}

/** Cuts every link, and returns once this client's session has noticed. */
export async function cutLinks(world, api) {
  const { link } = world.services.store.get(api.id);
  world.relay.dropAll();
  await until(() => link.closed);
}

/** Makes the server unreachable until the returned function is called. */
export async function takeDown(world, api) {
  const { target } = world.relay;
  world.relay.target = { host: "127.0.0.1", port: 1 };
  if (api) await cutLinks(world, api);
  return () => world.relay.target = target;
}

/** A gateway process that keeps sessions, and can be killed and started again on its port. */
export async function startKeepingProcess(
  world,
  server,
  { flags = [], wrapper = [], files = [], dataDir } = {},
) {
  if (server === world.relay) server.cutsAll = true;
  dataDir ??= await scratchFolder(world);
  const command = [
    ...wrapper,
    ...gatewayWriting([dataDir, ...files].join(",")),
  ];
  const all = ["--port", `${sparePort()}`, "--data-dir", dataDir, "--keep-sessions", ...flags];
  const gateway = {
    dataDir,
    async start() {
      gateway.process = await startGatewayProcess(server, all, { command });
      world.url = gateway.url = gateway.process.url;
    },
    close: () => gateway.process.close(),
    killAndStart: () => gateway.close().then(gateway.start),
  };
  await gateway.start();
  return world.keep(gateway);
}
