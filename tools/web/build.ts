// `deno task web` renews web/generated/files.json, which holds every file that the gateway serves.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { BuiltApp } from "../../lib/http/web_client.ts";

const WEB = join(import.meta.dirname!, "../../web");

export const GENERATED: string = join(WEB, "generated/files.json");

/** Each script, and its entry point. */
const SCRIPTS = {
  "app.js": "main.tsx",
  "sanitizer.js": "text/sanitizer.ts",
  "sw.js": "worker/main.ts",
};

const read = (path: string): string => readFileSync(join(WEB, path), "utf8");

async function bundle(entry: string): Promise<string> {
  const args = ["bundle", "--quiet", "--platform=browser", "--minify", entry];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: WEB })
    .output();
  if (!success) throw new Error(`deno bundle failed: ${Buffer.from(stderr)}`);
  return Buffer.from(stdout).toString();
}

/** Every style sheet, with the shared ones first so that a feature's rules win. */
function styles(): string {
  const sheets = readdirSync(WEB, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".css")).sort();
  const shared = sheets.filter((path) => path.startsWith("ui"));
  return [...new Set([...shared, ...sheets])].map(read).join("")
    .replace(/\/\*[^]*?\*\//g, "").replace(/\n\s*/g, " ");
}

/** What web/generated/files.json should hold. */
export async function generate(): Promise<string> {
  const files: BuiltApp["files"] = { "app.css": styles() };
  for (const [name, entry] of Object.entries(SCRIPTS)) files[name] = await bundle(entry);
  for (const name of readdirSync(join(WEB, "static")).sort()) {
    files[name] = readFileSync(
      join(WEB, "static", name),
      name.endsWith(".png") ? "base64" : "utf8",
    );
  }
  const build = createHash("sha256").update(JSON.stringify(files)).digest("hex").slice(0, 12);
  return `${JSON.stringify({ build, files } satisfies BuiltApp, null, 2)}\n`;
}

if (import.meta.main) await Deno.writeTextFile(GENERATED, await generate());
