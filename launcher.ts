// The command `httpkom`, run from source. `deno install` and `deno task start` use it.

import { join } from "node:path";
import { launch } from "./lib/command/launch.ts";

const root = import.meta.dirname!;

launch({
  deno: Deno.execPath(),
  denoFlags: ["--quiet", "--config", join(root, "deno.json")],
  flagsScript: join(root, "lib/command/print_flags.ts"),
  mainScript: join(root, "main.ts"),
});
