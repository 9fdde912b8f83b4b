// `deno task web` renews web/generated/files.json, which holds every file that the gateway serves.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { BuiltApp } from "../../lib/http/web_client.ts";
import { BUILD, bundleClient } from "./bundle.ts";

const WEB = join(import.meta.dirname!, "../../web");

export const GENERATED: string = join(WEB, "generated/files.json");

/** What web/generated/files.json should hold. */
export async function generate(): Promise<string> {
  const files: BuiltApp["files"] = await bundleClient();
  for (const name of readdirSync(join(WEB, "static")).sort()) {
    files[name] = readFileSync(
      join(WEB, "static", name),
      name.endsWith(".png") ? "base64" : "utf8",
    );
  }
  const build = createHash("sha256").update(JSON.stringify(files)).digest("hex").slice(0, 12);
  return `${
    JSON.stringify({ build, files } satisfies BuiltApp, null, 2).replaceAll(BUILD, build)
  }\n`;
}

if (import.meta.main) await Deno.writeTextFile(GENERATED, await generate());
