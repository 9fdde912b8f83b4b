import { spawnSync } from "node:child_process";
import { baseConfig, clubConfig, formatConfig } from "./config.ts";
import { type DataFile, numbersFor, readWholeSave } from "./data_file.ts";
import { checkFormat, DamageError, FILES, readIfPresent } from "./files.ts";
import type { LyskomdInstallation } from "./install.ts";

const DBCK_SECONDS = 600;

/** The shell's statuses for a program that may not be run, that is missing, and that was killed. */
const NOT_RUN = [126, 127, 137];

/** Records are unreadable or lost. dbck's other complaints are about counts and links. */
const SERIOUS = /^init_cache|^ERROR|is author of text \d+, which doesn't|is non-existent/;

/** A database that can be used. */
export interface Examined {
  save: DataFile;
  /** The first of dbck's lesser complaints, if it has any. */
  remark?: string;
}

/** Checks the database of a stopped server, and changes nothing. Throws a `DamageError`. */
export async function examine(
  installation: LyskomdInstallation,
  folder: string,
): Promise<Examined> {
  checkFormat(folder);
  const save = await readWholeSave(folder);
  const { nextTextNo } = numbersFor(save, readIfPresent(folder, FILES.numbers));
  const config = formatConfig({
    ...baseConfig(installation, { host: "127.0.0.1", port: 1 }),
    ...clubConfig(nextTextNo),
  });
  // The config comes through a pipe, since the disk may be full.
  const script = 'ulimit -c 0; printf %s "$2" | "$1" /dev/stdin 2>&1';
  const { status, stdout } = spawnSync("sh", ["-c", script, "sh", installation.dbck, config], {
    cwd: folder,
    env: { LD_LIBRARY_PATH: installation.libraryPath },
    encoding: "latin1",
    timeout: DBCK_SECONDS * 1000,
    maxBuffer: Infinity,
  });
  if (status === 0) return { save };
  const lines = stdout.split("\n").filter((line) => line && !/^(MSG:|Read \d+ )/.test(line));
  if (status === null || NOT_RUN.includes(status)) {
    throw new Error(`dbck could not be run: ${lines.at(-1) ?? "it was killed"}`);
  }
  const serious = lines.find((line) => SERIOUS.test(line));
  if (serious || status !== 1) throw new DamageError(`dbck says "${serious ?? lines.at(-1)}"`);
  return { save, remark: lines[0] };
}
