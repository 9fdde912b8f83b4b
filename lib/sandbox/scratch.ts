// The shell reads a pipe from us, which closes however we end, even by SIGKILL.
const REMOVER = `trap '' INT TERM HUP; read -r _; rm -rf "$1"`;

/** Makes a temporary folder that goes with this process at the latest. */
export async function makeScratchFolder(
  prefix: string,
  dir?: string,
): Promise<{ path: string; remove(): Promise<unknown> }> {
  const path = await Deno.makeTempDir({ prefix, dir });
  const shell = new Deno.Command("sh", {
    args: ["-c", REMOVER, "sh", path],
    stdin: "piped",
    stdout: "null",
    stderr: "null",
  }).spawn();
  return { path, remove: () => shell.stdin.close().then(() => shell.status) };
}
