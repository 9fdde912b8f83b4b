import { checkAll, report } from "./lib/command/check.ts";
import { runGateway } from "./lib/command/run_gateway.ts";
import { readCommandLine } from "./lib/config/command_line.ts";
import { ConfigError } from "./lib/config/errors.ts";

async function main(args: string[]): Promise<void> {
  const command = readCommandLine(args);
  if ("print" in command) return console.log(command.print);
  if (command.action === "check") Deno.exit(report(await checkAll(command)));
  runGateway(command);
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
