// The folder of an own server, DATA_DIR/own-server.

import { existsSync, lstatSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { ConfigError } from "../config/errors.ts";
import { NewerFormatError } from "../storage/database.ts";
import { syncToDisk } from "../util/files.ts";

/** The version of the folder, and of its backups. */
export const FORMAT = 1;

/** The names of the files. */
export const FILES = {
  /** `FORMAT`, in digits. In a backup. */
  format: "format",
  /** The gateway's password on one line, and its person's number on the next. In a backup. */
  account: "account",
  /** Everything but the texts' contents. lyskomd writes it anew at each save. In a backup. */
  data: "lyskomd-data",
  /** The texts' contents. lyskomd only appends to it. In a backup. */
  texts: "lyskomd-texts",
  /** The next free numbers. In a backup. */
  numbers: "number.txt",
  numbersDraft: "number.tmp",
  previousData: "lyskomd-backup",
  oldestData: "lyskomd-backup-prev",
  config: "config",
  /** Locked by the lyskomd process itself, for as long as it lives. */
  lock: "lock",
  /** lyskomd's own lock, which a crash leaves behind. */
  lyskomdLock: "lyskomd-lock",
  /** Where the server can be reached, as JSON. */
  address: "address",
  /** When the latest backup began, as an ISO 8601 time. */
  lastBackup: "last-backup",
} as const;

/** Where a data directory has its server. It does not depend on the id, which may change. */
export function serverFolderIn(dataDir: string): string {
  return join(dataDir, "own-server");
}

/** Where a backup is unpacked, until all of it has been checked. */
export function restoringFolderIn(dataDir: string): string {
  return join(dataDir, "own-server.restoring");
}

/** Under systemd the data directory is a link. What is moved away, and made anew, is its target. */
export function targetOf(dataDir: string): string {
  const path = resolve(dataDir);
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? resolve(dirname(path), Deno.readLinkSync(path)) : dataDir;
}

/** The server's folder. Throws a `ConfigError` if there is none. */
export function existingServerFolderIn(dataDir: string): string {
  const folder = serverFolderIn(dataDir);
  if (existsSync(folder)) return folder;
  throw new ConfigError(
    `${dataDir} has no server of its own. Check --data-dir and your access to it, or start the gateway once.`,
  );
}

/** A small file's text, or `undefined` if there is no such file. */
export function readIfPresent(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  return existsSync(path) ? Deno.readTextFileSync(path) : undefined;
}

/** The database cannot be used as it is. The message says why. */
export class DamageError extends Error {
  override readonly name = "DamageError";
}

/** Throws a `DamageError` or a `NewerFormatError` unless this release can use the folder. */
export function checkFormat(folder: string): void {
  const format = Number(readIfPresent(folder, FILES.format));
  if (format > FORMAT) throw new NewerFormatError(format, FORMAT);
  if (format !== FORMAT) throw new DamageError(`the file "${FILES.format}" is missing or wrong`);
}

/**
 * Replaces a file in one step, for its owner alone. One that has this content already is left
 * alone, so that a start on a full disk needs no room.
 */
export async function replaceFile(path: string, content: string | Uint8Array): Promise<void> {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  if (existsSync(path) && readFileSync(path).equals(bytes)) return;
  const draft = `${path}.new`;
  await Deno.remove(draft).catch(() => {});
  await Deno.writeFile(draft, bytes, { createNew: true, mode: 0o600 });
  await syncToDisk(draft);
  await Deno.rename(draft, path);
  await syncToDisk(dirname(path));
}

/** Gives what root has made to the data directory's owner, who could not use it otherwise. */
export function giveToOwnerOf(dataDir: string, paths: string[]): void {
  const { uid, gid } = Deno.statSync(dataDir);
  for (const path of paths.filter(existsSync)) {
    const made = Deno.lstatSync(path);
    if (made.uid === 0 && uid !== 0 && !made.isSymlink) Deno.chownSync(path, uid, gid);
  }
}
