/** Whether Deno allows this just now. Asking first keeps it from prompting. */
export function isAllowed(name: "read" | "write", path: string): boolean {
  return Deno.permissions.querySync({ name, path }).state === "granted";
}

/** Throws an error that names the missing flag, unless Deno allows this. */
export function requireAllowed(name: "read" | "write", path: string): void {
  if (!isAllowed(name, path)) throw new Error(`run with --allow-${name}=${path}`);
}

/** Puts a file or a folder's list of names on the disk itself. */
export async function syncToDisk(path: string): Promise<void> {
  using file = await Deno.open(path);
  await file.sync();
}
