import { KomConnection } from "../client/connection.ts";
import type { Address } from "../client/transport.ts";
import { baseConfig, formatConfig, type LyskomdConfig } from "../own_server/config.ts";
import { FILES } from "../own_server/files.ts";
import { emptyDatabase } from "../own_server/first_database.ts";
import { findLyskomd } from "../own_server/install.ts";
import { type LyskomdProcess, runLyskomd } from "../own_server/process.ts";
import { FACTORY_ADMINISTRATOR } from "../sessions/passwords.ts";
import { makeScratchFolder } from "./scratch.ts";

/** A private LysKOM server on loopback, with a new English database in a temporary folder. */
export interface Lyskomd extends Address {
  /** The server's process id. */
  readonly pid: number;
  /** Where its config file and database are. */
  folder: string;
  /** Saves the database, kills the server, awaits `whileDown`, and starts it again on its port. */
  restart(whileDown?: () => unknown): Promise<void>;
  /** The same, but what it had not saved is lost. */
  crash(whileDown?: () => unknown): Promise<void>;
  /** Saves and copies the database. The returned function restarts the server on that copy. */
  backUp(): Promise<() => Promise<void>>;
  /** Ends the server and removes its folder. Safe to call again. */
  stop(): Promise<void>;
}

/** How to start one. */
export interface LyskomdOptions {
  port?: number;
  /** Further lines for its config file. */
  config?: LyskomdConfig;
  env?: Record<string, string>;
  /** Where its folder goes. It syncs a file for each new text, so `/dev/shm` suits a large database. */
  parent?: string;
}

/** The one person in a new database. */
export const ADMINISTRATOR = FACTORY_ADMINISTRATOR;

const HOST = "127.0.0.1";
const START_ATTEMPTS = 3;

/** A loopback port that nothing listens on just now. */
function freePort(): number {
  const listener = Deno.listen({ hostname: HOST, port: 0 });
  const { port } = listener.addr;
  listener.close();
  return port;
}

/** Has the administrator of a new database save it. */
async function save(server: Address): Promise<void> {
  using connection = await KomConnection.open(server);
  await connection.call("login", { ...ADMINISTRATOR, invisible: true });
  await connection.call("enable", { level: 255 });
  await connection.call("sync-kom", {});
}

/** Starts a private lyskomd, with the factory's settings. It stops with this process at the latest. */
export async function startLyskomd(options: LyskomdOptions = {}): Promise<Lyskomd> {
  const installation = await findLyskomd();
  const { path: folder, remove } = await makeScratchFolder("lyskomd-", options.parent);
  const [data, texts, numbers] = [FILES.data, FILES.texts, FILES.numbers]
    .map((name) => `${folder}/${name}`);
  await Deno.writeFile(data, await emptyDatabase(installation, "en"));
  await Deno.writeFile(texts, new Uint8Array());
  await Deno.copyFile(`${installation.database}/${FILES.numbers}`, numbers);

  const run = (): Promise<LyskomdProcess> =>
    runLyskomd(installation, folder, { orphanSignal: "KILL", env: options.env });
  let address: Address;
  let process: LyskomdProcess;
  for (let attempt = 1;; attempt++) {
    address = { host: HOST, port: options.port ?? freePort() };
    const config = { ...baseConfig(installation, address), ...options.config };
    await Deno.writeTextFile(`${folder}/${FILES.config}`, formatConfig(config));
    try {
      process = await run();
      break;
    } catch (error) {
      // Another program may have taken the port.
      if (attempt < START_ATTEMPTS) continue;
      await remove();
      throw error;
    }
  }

  const kill = (): Promise<unknown> => (process.signal("SIGKILL"), process.ended);
  const crash = async (whileDown?: () => unknown): Promise<void> => {
    await kill();
    await whileDown?.();
    process = await run();
  };
  let stopping: Promise<unknown> | undefined;
  return {
    ...address,
    folder,
    get pid() {
      return process.pid;
    },
    crash,
    restart: (whileDown) => save(address).then(() => crash(whileDown)),
    async backUp() {
      await save(address);
      const paths = [data, texts, numbers];
      const copies = await Promise.all(paths.map((path) => Deno.readFile(path)));
      return () =>
        crash(() => Promise.all(paths.map((path, at) => Deno.writeFile(path, copies[at]))));
    },
    stop: async () => void await (stopping ??= kill().then(remove)),
  };
}
