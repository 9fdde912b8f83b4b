import { descriptorShortage } from "./lib/command/descriptors.ts";
import { readCommandLine } from "./lib/config/command_line.ts";
import { ConfigError } from "./lib/config/errors.ts";
import { composeGateway } from "./lib/gateway.ts";
import { openSocketPort } from "./lib/http/live/socket_port.ts";
import { serve, stopOnSignal } from "./lib/http/serve.ts";
import { openLog } from "./lib/observe/log_targets.ts";
import { collectGarbageEarly } from "./lib/util/heap.ts";
import { ROUTES } from "./routes/mod.ts";

function main(args: string[]): void {
  const command = readCommandLine(args);
  if ("print" in command) return console.log(command.print);
  const { settings } = command;

  const log = openLog(settings.logLevel, settings.logFile);
  const composed = composeGateway(settings, log, ROUTES);
  const gateway = openSocketPort(composed.gateway, composed.services, ROUTES);
  const { url, stop } = serve(gateway, settings, log);
  for (const message of [...command.warnings, descriptorShortage(settings)]) {
    if (message) log.add("warning", "check-settings", { message });
  }
  stopOnSignal(() => stop().then(() => log.drain()));
  collectGarbageEarly();
  if (Deno.build.os !== "windows") {
    // Each batch of lines opens the file anew, so writing one is all that it takes.
    Deno.addSignalListener("SIGHUP", () => log.add("warning", "log-reopened"));
  }

  // A bug that one session meets must not end everyone else's.
  for (const type of ["error", "unhandledrejection"]) {
    globalThis.addEventListener(type, (event) => {
      event.preventDefault();
      log.addFault((event as ErrorEvent).error ?? (event as PromiseRejectionEvent).reason);
    });
  }
  // Deno warns of `request.signal` on the console, which would put a stray line in the log.
  console.warn = (message) => log.add("debug", "runtime-warning", { message: String(message) });
  if (gateway.websocketUrl) console.log(`The WebSocket is at ${gateway.websocketUrl}`);
  console.log(`Listening on ${url}/`);
}

try {
  main(Deno.args);
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(`httpkom: ${error.message}`);
  Deno.exit(2);
}
