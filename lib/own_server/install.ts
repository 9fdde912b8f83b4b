import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { ConfigError } from "../config/errors.ts";

const PACKAGES = ["lyskom-server", "libadns1", "liboop4"];

/** The parts of a lyskomd installation. */
export interface LyskomdInstallation {
  program: string;
  /** The program that checks a database. */
  dbck: string;
  /** The folder with the empty databases. */
  database: string;
  auxItems: string;
  libraryPath: string;
}

function installationAt(root: string): LyskomdInstallation | undefined {
  const program = `${root}/usr/sbin/lyskomd`;
  const dbck = `${root}/usr/sbin/dbck`;
  const database = `${root}/usr/share/lyskom-server/default`;
  const auxItems = `${root}/etc/lyskom-server/aux-items.conf`;
  if (![program, dbck, database, auxItems].every(existsSync)) return undefined;
  const libraryPath = `${root}/usr/lib:${root}/usr/lib/${Deno.build.arch}-linux-gnu`;
  return { program, dbck, database, auxItems, libraryPath };
}

async function run(cwd: string, program: string, ...args: string[]): Promise<void> {
  const { success, stderr } = await new Deno.Command(program, { args, cwd }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim().split("\n").at(-1));
}

async function download(folder: string): Promise<void> {
  try {
    await run(folder, "apt-get", "download", ...PACKAGES);
  } catch {
    // A new machine has no package lists. Private ones need no root.
    await Deno.mkdir(`${folder}/lists/partial`, { recursive: true });
    const options = ["-o", `Dir::State::Lists=${folder}/lists`, "-o", `Dir::Cache=${folder}`];
    await run(folder, "apt-get", ...options, "update");
    await run(folder, "apt-get", ...options, "download", ...PACKAGES);
  }
}

async function unpackInto(root: string, cache: string): Promise<void> {
  await Deno.mkdir(cache, { recursive: true });
  const folder = await Deno.makeTempDir({ dir: cache });
  try {
    await download(folder);
    for await (const { name } of Deno.readDir(folder)) {
      if (name.endsWith(".deb")) await run(folder, "dpkg", "-x", name, "root");
    }
    // The rename is atomic, so runs that race each other find a whole installation or none.
    await Deno.rename(`${folder}/root`, root).catch((error) => {
      if (!installationAt(root)) throw error;
    });
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

function cacheFolder(): string {
  return `${Deno.env.get("XDG_CACHE_HOME") || `${homedir()}/.cache`}/httpkom-deno`;
}

/** The system's lyskomd, or one that has been fetched before. */
export function lyskomdAtHand(): LyskomdInstallation | undefined {
  return installationAt("") ?? installationAt(`${cacheFolder()}/lyskomd`);
}

/** What to tell someone who has no lyskomd, and cannot fetch it. */
export const HOW_TO_INSTALL =
  "Install the package lyskom-server on Debian or Ubuntu, or use a container of either.";

/** The lyskomd at hand, or else Debian's packages, unpacked into the user's cache folder. */
export async function findLyskomd(): Promise<LyskomdInstallation> {
  let cause = "the packages hold no lyskomd";
  if (!lyskomdAtHand()) {
    const cache = cacheFolder();
    await unpackInto(`${cache}/lyskomd`, cache).catch((error: Error) => cause = error.message);
  }
  const found = lyskomdAtHand();
  if (found) return found;
  throw new ConfigError(
    `lyskomd is not installed and could not be fetched (${cause}). ${HOW_TO_INSTALL}`,
  );
}
