import { ROUTES } from "../../routes/mod.ts";
import type { Job } from "../config/command_line.ts";
import { readVariable } from "../config/environment.ts";
import { composeGateway } from "../gateway.ts";
import { openSocketPort } from "../http/live/socket_port.ts";
import { serve, stopOnSignal } from "../http/serve.ts";
import type { Log } from "../observe/log.ts";
import { openLog } from "../observe/log_targets.ts";
import { collectGarbageEarly } from "../util/heap.ts";
import { descriptorShortage } from "./descriptors.ts";
import { LAUNCHER_VARIABLE } from "./variables.ts";

/** A launcher cannot pass SIGKILL on. A gateway that outlived it would hold the port and the data. */
function exitWithLauncher(): void {
  if (!readVariable(LAUNCHER_VARIABLE)) return;
  Deno.stdin.read(new Uint8Array(1)).finally(() => Deno.exit(1));
}

/** A bug that one session meets must not end everyone else's. */
function logStrayErrors(log: Log): void {
  for (const type of ["error", "unhandledrejection"]) {
    globalThis.addEventListener(type, (event) => {
      event.preventDefault();
      log.addFault((event as ErrorEvent).error ?? (event as PromiseRejectionEvent).reason);
    });
  }
  // Deno warns of `request.signal` on the console, which would put a stray line in the log.
  console.warn = (message) => log.add("debug", "runtime-warning", { message: String(message) });
}

function webClientUrl(gatewayUrl: string, serverId: string): string {
  // A browser cannot open the address that stands for every interface.
  const reachable = gatewayUrl.replace(/\/\/(0\.0\.0\.0|\[::\]):/, "//localhost:");
  return `${reachable}/${encodeURIComponent(serverId)}/app/`;
}

/** Serves until a signal ends the process. Throws a `ConfigError` if it cannot start. */
export function runGateway({ settings, warnings }: Job): void {
  const log = openLog(settings.logLevel, settings.logFile);
  const composed = composeGateway(settings, log, ROUTES);
  const gateway = openSocketPort(composed.gateway, composed.services, ROUTES);
  const { url, stop } = serve(gateway, settings, log);
  for (const message of [...warnings, descriptorShortage(settings)]) {
    if (message) log.add("warning", "check-settings", { message });
  }
  stopOnSignal(() => stop().then(() => log.drain()));
  exitWithLauncher();
  collectGarbageEarly();
  if (Deno.build.os !== "windows") {
    // Each batch of lines opens the file anew, so writing one is all that it takes.
    Deno.addSignalListener("SIGHUP", () => log.add("warning", "log-reopened"));
  }
  logStrayErrors(log);

  if (!settings.disableApp) console.log(`Web client: ${webClientUrl(url, settings.servers[0].id)}`);
  if (gateway.websocketUrl) console.log(`The WebSocket is at ${gateway.websocketUrl}`);
  console.log(`Listening on ${url}/`);
}
