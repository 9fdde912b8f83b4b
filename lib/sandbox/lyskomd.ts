import { KomConnection } from "../client/connection.ts";
import type { Address } from "../client/transport.ts";
import { findLyskomd, type Installation } from "./install.ts";
import { startResolver } from "./resolver.ts";

/** A private LysKOM server on loopback, with a new English database in a temporary folder. */
export interface Lyskomd extends Address {
  /** The server's process id. */
  pid: number;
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
  config?: Record<string, string | number>;
  env?: Record<string, string>;
  /** Where its folder goes. It syncs a file for each new text, so `/dev/shm` suits a large database. */
  parent?: string;
}

/** The one person in a new database. */
export const ADMINISTRATOR = { pers_no: 5, passwd: "gazonk" };

const HOST = "127.0.0.1";
const START_ATTEMPTS = 3;

const FILES = [
  "Number temp file",
  "Backup file",
  "Backup file 2",
  "Text backup file",
  "Lock file",
  "Log file",
  "Log statistics",
  "Memory usage file",
  "Pid file",
  "Status file",
  "Connection status file",
  "Connection status temp file",
];

const DATABASE = {
  "Data file": "lyskomd-data-en",
  "Text file": "lyskomd-texts",
  "Number file": "number.txt",
};

// The shell reads a pipe from us, which closes however we end, even by SIGKILL. A line on it
// kills the server, and another starts it again.
const SUPERVISOR = `
  trap '' INT TERM HUP PIPE
  while :; do
    "$1" -f "$2/config" </dev/null >/dev/null 2>&1 &
    echo $!
    read -r _
    kill -KILL $! 2>/dev/null
    wait
    rm -f "$2/Lock-file"
    echo down
    read -r _ || break
  done
  rm -rf "$2"`;

/** A loopback port that nothing listens on just now. */
function freePort(): number {
  const listener = Deno.listen({ hostname: HOST, port: 0 });
  const { port } = listener.addr;
  listener.close();
  return port;
}

async function makeFolder(
  installation: Installation,
  port: number,
  { config: extra, parent }: LyskomdOptions,
): Promise<string> {
  const folder = await Deno.makeTempDir({ prefix: "lyskomd-", dir: parent });
  for (const file of Object.values(DATABASE)) {
    await Deno.copyFile(`${installation.database}/${file}`, `${folder}/${file}`);
  }
  const config = {
    "Prefix": folder,
    "Client host": `::ffff:${HOST}`, // The plain IPv4 form aborts the server.
    "Client port": port,
    "Max conferences": 30_000,
    "Max texts": 2_000_000,
    "Force ISO 8859-1": "yes",
    "Ident-authentication": "off",
    "Garb": "off",
    "Aux-item definition file": installation.auxItems,
    "Core directory": folder,
    ...DATABASE,
    ...Object.fromEntries(FILES.map((key) => [key, key.replaceAll(" ", "-")])),
    ...extra,
  };
  const lines = Object.entries(config).map(([key, value]) => `${key}: ${value}\n`);
  await Deno.writeTextFile(`${folder}/config`, lines.join(""));
  return folder;
}

/** Waits for the server, and tells it from another that took the port by the process id it wrote. */
async function comesUp(server: Lyskomd): Promise<boolean> {
  for (let waited = 0; waited < 5000; waited += 20) {
    await new Promise((resolve) => setTimeout(resolve, 20));
    const pid = await Deno.readTextFile(`${server.folder}/Pid-file`).catch(() => "");
    if (Number.parseInt(pid) !== server.pid) continue;
    const connection = await KomConnection.open(server).catch(() => undefined);
    connection?.close();
    if (connection) return true;
  }
  return false;
}

/** Has the administrator of a new database save it. */
async function save(server: Address): Promise<void> {
  const connection = await KomConnection.open(server);
  try {
    await connection.call("login", { ...ADMINISTRATOR, invisible: true });
    await connection.call("enable", { level: 255 });
    await connection.call("sync-kom", {});
  } finally {
    connection.close();
  }
}

/** Starts a private lyskomd. It stops with this process at the latest. */
export async function startLyskomd(options: LyskomdOptions = {}): Promise<Lyskomd> {
  const installation = await findLyskomd();
  for (let attempt = 1;; attempt++) {
    const port = options.port ?? freePort();
    const folder = await makeFolder(installation, port, options);
    const resolver = await startResolver();
    const shell = new Deno.Command("sh", {
      args: ["-c", SUPERVISOR, "sh", installation.program, folder],
      env: { LD_LIBRARY_PATH: installation.libraryPath, ...resolver.env, ...options.env },
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    const [input, output] = [shell.stdin.getWriter(), shell.stdout.getReader()];
    const hear = async (): Promise<string> => new TextDecoder().decode((await output.read()).value);
    const prod = (): Promise<string> => input.write(Uint8Array.of(0x0a)).then(hear);

    let stopping: Promise<unknown> | undefined;
    const stop = async (): Promise<void> => {
      await (stopping ??= Promise.all([
        input.close(),
        output.cancel(),
        shell.status,
        resolver.stop(),
      ]));
    };
    const crash = async (whileDown?: () => unknown): Promise<void> => {
      await prod();
      await whileDown?.();
      server.pid = Number(await prod());
      if (!await comesUp(server)) throw new Error("lyskomd did not start again.");
    };
    const restart = (whileDown?: () => unknown): Promise<void> =>
      save(server).then(() => crash(whileDown));
    const backUp = async (): Promise<() => Promise<void>> => {
      await save(server);
      const paths = Object.values(DATABASE).map((file) => `${folder}/${file}`);
      const copies = await Promise.all(paths.map((path) => Deno.readFile(path)));
      return () =>
        crash(() => Promise.all(paths.map((path, at) => Deno.writeFile(path, copies[at]))));
    };
    const server = {
      host: HOST,
      port,
      pid: Number(await hear()),
      folder,
      restart,
      crash,
      backUp,
      stop,
    };
    if (await comesUp(server)) return server;
    const log = await Deno.readTextFile(`${folder}/Log-file`).catch(() => "it wrote no log");
    await stop();
    if (attempt === START_ATTEMPTS) {
      throw new Error(`lyskomd did not start: ${log.trim().split("\n").at(-1)}`);
    }
  }
}
