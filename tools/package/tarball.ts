import { cpSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { outputOf, ROOT } from "./programs.ts";

/** Where package.json expects the built command. */
export const COMMAND_FOLDER = "dist/command";

/** Makes what `npm pack` would, without needing npm. Returns its path. */
export async function buildTarball(command: string, scratch: string, out: string): Promise<string> {
  const folder = join(scratch, "package");
  for (const path of [...manifest.files, "README.md", "LICENSE"]) {
    const source = path === COMMAND_FOLDER ? command : join(ROOT, path);
    cpSync(source, join(folder, path), { recursive: true });
  }
  // The only script builds from sources, which the tarball does not have.
  const built = JSON.stringify({ ...manifest, scripts: undefined }, null, 2);
  await Deno.writeTextFile(join(folder, "package.json"), `${built}\n`);
  const tarball = join(out, `${manifest.name}-${manifest.version}.tgz`);
  await outputOf("tar", ["-czf", tarball, "package"], scratch);
  return tarball;
}
