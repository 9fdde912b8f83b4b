import { existsSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isAllowed } from "../util/files.ts";

/** The absolute path, with symbolic links followed as far as it exists and may be read. */
function realPath(path: string): string {
  const absolute = resolve(path);
  const parent = dirname(absolute);
  if (parent === absolute || !isAllowed("read", path)) return absolute;
  try {
    return Deno.realPathSync(absolute);
  } catch {
    return join(realPath(parent), basename(absolute));
  }
}

/** Whether `path` is `folder` or lies below it. Neither need exist. */
export function isInside(path: string, folder: string): boolean {
  return [resolve, realPath].some((full) =>
    join(full(path), sep).startsWith(join(full(folder), sep))
  );
}

/** The path if it exists, or else the nearest folder above it that does. */
export function nearestExisting(path: string): string {
  const absolute = resolve(path);
  const parent = dirname(absolute);
  return parent === absolute || existsSync(absolute) ? absolute : nearestExisting(parent);
}
