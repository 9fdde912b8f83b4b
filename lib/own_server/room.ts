import { rmSync, statfsSync, statSync } from "node:fs";
import { join } from "node:path";
import { FILES } from "./files.ts";

/** More than members can write between two looks at the disk. */
const MARGIN = 16 * 2 ** 20;

/** How many bytes the folder's disk has free, and how many a save takes. */
export function roomIn(folder: string): { free: number; save: number; isLow: boolean } {
  const { bavail, bsize } = statfsSync(folder);
  const sizeOf = (name: string): number =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  const save = Math.max(sizeOf(FILES.data), sizeOf(FILES.previousData));
  const free = bavail * bsize;
  return { free, save, isLow: free < save + MARGIN };
}

/**
 * Makes lyskomd refuse new texts and names, or take them again. Left to itself, it takes texts until
 * there is no room to save them. It writes this file before it gives out a number, and cannot while
 * that name leads to a folder. That holds for Emacs users too.
 */
export function refuseNewTexts(folder: string, isRefusing: boolean): void {
  const path = join(folder, FILES.numbersDraft);
  if (isRefusing === isRefusingNewTexts(folder)) return;
  if (!isRefusing) return Deno.removeSync(path);
  try {
    // A link needs no block on the disk, as a folder would.
    rmSync(path, { force: true });
    Deno.symlinkSync(".", path);
  } catch { /* The disk is so full that lyskomd cannot write the file either. */ }
}

/** Whether `refuseNewTexts` is in force. */
export function isRefusingNewTexts(folder: string): boolean {
  const path = join(folder, FILES.numbersDraft);
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}
