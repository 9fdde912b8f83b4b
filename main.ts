import { readCommandLine } from "./lib/config/command_line.ts";
import { ConfigError } from "./lib/config/errors.ts";
import { composeGateway } from "./lib/gateway.ts";
import { serve, stopOnSignal } from "./lib/http/serve.ts";
import { openLog } from "./lib/observe/log.ts";
import { ROUTES } from "./routes/mod.ts";

function main(args: string[]): void {
  const command = readCommandLine(args);
  if ("print" in command) return console.log(command.print);
  const { settings } = command;

  const log = openLog(settings.logLevel, settings.logFile);
  const { gateway } = composeGateway(settings, log, ROUTES);
  const { url, stop } = serve(gateway, settings);
  stopOnSignal(stop);

  // A bug that one session meets must not end everyone else's.
  for (const type of ["error", "unhandledrejection"]) {
    globalThis.addEventListener(type, (event) => {
      event.preventDefault();
      log.addFault((event as ErrorEvent).error ?? (event as PromiseRejectionEvent).reason);
    });
  }
  // Deno warns of `request.signal` on the console, which would put a stray line in the log.
  console.warn = (message) => log.add("debug", "runtime-warning", { message: String(message) });
  console.log(`Listening on ${url}/`);
}

try {
  main(Deno.args);
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(`httpkom: ${error.message}`);
  Deno.exit(2);
}
