import { closeSync, constants, openSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { nearestExisting } from "../config/paths.ts";

/** Linux's flag for a file with no name, which leaves no trace in its folder. */
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;

function tryMakingFile(folder: string): void {
  try {
    closeSync(openSync(folder, O_TMPFILE | constants.O_WRONLY, 0o600));
  } catch {
    // Not every file system has that flag.
    Deno.removeSync(Deno.makeTempFileSync({ dir: folder }));
  }
}

function tryOpening(file: string): void {
  Deno.openSync(file, { write: true }).close();
}

/** Root can write anything, but the service, whose folder it is, cannot write root's files. */
function tryFileIn(folder: string, name: string): void {
  const file = join(folder, name);
  try {
    tryOpening(file);
    if (Deno.statSync(file).uid === 0 && Deno.statSync(folder).uid !== 0) {
      throw new Error(`${name} belongs to root, and not to the directory's owner`);
    }
  } catch (error) {
    // A running gateway removes files of its own.
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

// Deno's `access` compares only mode bits, and so is wrong for root, groups and read-only mounts.

/** Throws unless the file can be written, or made. Changes nothing. */
export function tryWritingFile(path: string): void {
  if (nearestExisting(path) === resolve(path)) return tryOpening(path);
  tryMakingFile(dirname(resolve(path)));
}

/** Throws unless the folder and its files can be written, or it can be made. Changes nothing. */
export function tryWritingFolder(path: string): void {
  const existing = nearestExisting(path);
  tryMakingFile(existing);
  if (existing !== resolve(path)) return;
  for (const { name, isFile } of Deno.readDirSync(path)) if (isFile) tryFileIn(path, name);
}
