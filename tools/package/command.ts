import { join } from "node:path";
import { notices } from "./notices.ts";
import { outputOf } from "./programs.ts";

const SCRIPTS = {
  "httpkom.js": "main.ts",
  "flags.js": "lib/command/print_flags.ts",
  "launcher.js": "lib/command/npm_launcher.ts",
};

/** The bundler names each library's files, in comments and keys, by their paths in the builder's cache. */
const CACHE_PATH = /(?<=^ *(?:\/\/ |"))[./][^"\n]*?\/npm\/[^/\n]+\//gm;

/** Fills a folder with what every package holds: the bundled scripts, and their licences. */
export async function buildCommand(folder: string): Promise<void> {
  await Deno.mkdir(folder, { recursive: true });
  for (const [name, entry] of Object.entries(SCRIPTS)) {
    const bundle = await outputOf(Deno.execPath(), ["bundle", "--quiet", entry]);
    const isCommand = name === "launcher.js";
    const script = (isCommand ? "#!/usr/bin/env node\n" : "") + bundle.replace(CACHE_PATH, "npm/");
    await Deno.writeTextFile(join(folder, name), script, { mode: isCommand ? 0o755 : 0o644 });
  }
  await Deno.writeTextFile(join(folder, "NOTICES"), await notices());
}
