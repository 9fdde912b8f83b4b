import { checkAll } from "./lib/command/check.ts";
import { report } from "./lib/command/findings.ts";
import { printAdminLink } from "./lib/command/links.ts";
import { handlesOwnServer } from "./lib/command/permissions.ts";
import { runGateway } from "./lib/command/run_gateway.ts";
import {
  isSupervised,
  requireAllPermissions,
  supervise,
  withRunningServer,
} from "./lib/command/supervise.ts";
import { readCommandLine } from "./lib/config/command_line.ts";
import { ConfigError } from "./lib/config/errors.ts";
import { backUp } from "./lib/own_server/backup.ts";
import { restore } from "./lib/own_server/restore.ts";
import { endKeptSessions } from "./lib/storage/end_kept_sessions.ts";

async function main(args: string[]): Promise<void> {
  const job = readCommandLine(args);
  if ("print" in job) return console.log(job.print);
  if (isSupervised()) return await runGateway(withRunningServer(job));
  const { action, file, settings } = job;
  if (handlesOwnServer(job)) requireAllPermissions(file ? `--${action}` : "--own-server");
  switch (action) {
    case "check":
      return Deno.exit(report(await checkAll(job)));
    case "end-kept-sessions":
      return console.log(`Kept sessions ended: ${endKeptSessions(settings.dataDir!)}`);
    case "admin-link":
      return printAdminLink(settings);
    case "backup":
      await backUp(settings.dataDir!, file!);
      return console.log(`The backup is in ${file}.`);
    case "restore":
      await restore(settings.dataDir!, file!);
      return console.log(`${file} is restored in ${settings.dataDir}.`);
    case "serve":
      return settings.ownServer ? Deno.exit(await supervise(job)) : await runGateway(job);
  }
}

try {
  await main(Deno.args);
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  if (Deno.args.includes("--check")) {
    Deno.exit(report([{ verdict: "FAIL", subject: "Settings", detail: error.message }]));
  }
  console.error(`httpkom: ${error.message}`);
  Deno.exit(2);
}
