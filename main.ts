import { checkAll, report } from "./lib/command/check.ts";
import { runGateway } from "./lib/command/run_gateway.ts";
import { readCommandLine } from "./lib/config/command_line.ts";
import { ConfigError } from "./lib/config/errors.ts";
import { endKeptSessions } from "./lib/storage/end_kept_sessions.ts";

async function main(args: string[]): Promise<void> {
  const command = readCommandLine(args);
  if ("print" in command) return console.log(command.print);
  switch (command.action) {
    case "check":
      return Deno.exit(report(await checkAll(command)));
    case "end-kept-sessions":
      return console.log(`Kept sessions ended: ${endKeptSessions(command.settings.dataDir!)}`);
    case "serve":
      return runGateway(command);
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
