// The command `httpkom` in the npm package. Node runs it, beside the two bundled scripts.

import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { launch } from "./launch.ts";

const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

launch({
  // The `deno` package's own command passes no signal on, so its binary is run directly.
  deno: createRequire(import.meta.url)("deno/install_api.cjs").runInstall(),
  denoFlags: ["--no-config", "--no-npm", "--no-remote"],
  flagsScript: beside("flags.js"),
  mainScript: beside("httpkom.js"),
});
