// Usage: main.ts [--out FOLDER] JOB...
//   command   dist/command/, which npm asks for when it installs from a git URL
//   tarball   the package for npm
//   deb       the package for Debian
//   notices   NOTICES, in the checkout

import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildCommand } from "./command.ts";
import { buildDeb } from "./debian.ts";
import { notices } from "./notices.ts";
import { ROOT } from "./programs.ts";
import { buildTarball, COMMAND_FOLDER } from "./tarball.ts";

const { values, positionals: jobs } = parseArgs({
  args: Deno.args,
  options: { out: { type: "string", default: join(ROOT, "dist") } },
  allowPositionals: true,
});
const unknown = jobs.find((job) => !["command", "tarball", "deb", "notices"].includes(job));
if (unknown) throw new Error(`There is no job "${unknown}".`);

if (jobs.includes("notices")) await Deno.writeTextFile(join(ROOT, "NOTICES"), await notices());
if (jobs.some((job) => job !== "notices")) {
  const out = resolve(values.out);
  const scratch = await Deno.makeTempDir();
  try {
    const command = join(scratch, "command");
    await buildCommand(command);
    await Deno.mkdir(out, { recursive: true });
    if (jobs.includes("command")) cpSync(command, join(ROOT, COMMAND_FOLDER), { recursive: true });
    if (jobs.includes("tarball")) console.log(await buildTarball(command, scratch, out));
    if (jobs.includes("deb")) console.log(await buildDeb(command, scratch, out));
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
