// Node runs this before npm builds the package. Given a git URL and --global, npm links the command
// to a temporary clone, deletes the clone, and reports success.

import { basename } from "node:path";
import process from "node:process";

if (process.env.npm_config_global === "true" && basename(process.cwd()).startsWith("git-clone")) {
  console.error(
    "npm cannot install a git URL with --global. " +
      'Run "npm pack URL", and install that tarball with --global.',
  );
  process.exit(1);
}
