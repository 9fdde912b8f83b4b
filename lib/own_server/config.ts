import type { Address } from "../client/transport.ts";
import { DEFAULT_NICE } from "../kom/conferences/conferences.ts";
import { FILES } from "./files.ts";
import type { LyskomdInstallation } from "./install.ts";

/** Lines of lyskomd's config file. */
export type LyskomdConfig = Record<string, string | number>;

/** With 65,535, lyskomd and dbck loop for ever. */
const MAX_NAMES = 65_534;

/**
 * The config of every lyskomd that this project runs. Its rules are lyskomd's defaults, except that
 * no text is deleted. All paths are in the folder that the program is started in.
 */
export function baseConfig(
  { auxItems }: LyskomdInstallation,
  { host, port }: Address,
): LyskomdConfig {
  return {
    // It must be absolute, and the file has no way to quote an odd path.
    "Prefix": "/proc/self/cwd",
    "Client host": host.includes(":") ? host : `::ffff:${host}`, // Plain IPv4 aborts the server.
    "Client port": port,
    "Max conferences": MAX_NAMES,
    "Max texts": 2_000_000,
    "Force ISO 8859-1": "yes",
    "Ident-authentication": "off",
    "Garb": "off",
    "Aux-item definition file": auxItems,
    "Data file": FILES.data,
    "Backup file": FILES.previousData,
    "Backup file 2": FILES.oldestData,
    "Text file": FILES.texts,
    "Text backup file": "lyskomd-texts-backup",
    "Number file": FILES.numbers,
    "Number temp file": FILES.numbersDraft,
    "Lock file": FILES.lyskomdLock,
    "Connection status file": "clients",
    "Connection status temp file": "clients.tmp",
    "Nologin file": "nologin",
    "Core directory": ".",
    "Log statistics": "/dev/stdout",
    "Memory usage file": "/dev/null",
    "Pid file": "/dev/null",
  };
}

/** What a club's server has besides. `nextTextNo` is that of its database. */
export function clubConfig(nextTextNo: number): LyskomdConfig {
  return {
    // Each possible text takes 8 bytes of memory, so the room grows at each start.
    "Max texts": (Math.ceil(nextTextNo / 1e6) + 4) * 1e6,
    // In Base64, this fits in the default --max-body-size.
    "Max text length": 1_500_000,
    // These count should the database move to a server that deletes.
    "Default garb nice": DEFAULT_NICE,
    "Default keep commented nice": DEFAULT_NICE,
    "Anyone can create new persons": "no",
    "Allow creation of persons before login": "no",
    // `keepSaved` saves when there is something to save.
    "Sync interval": "1 day",
  };
}

/** The text of the config file. */
export function formatConfig(config: LyskomdConfig): string {
  return Object.entries(config).map(([key, value]) => `${key}: ${value}\n`).join("");
}
