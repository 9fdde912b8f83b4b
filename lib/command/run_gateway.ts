import { ROUTES } from "../../routes/mod.ts";
import type { Job } from "../config/command_line.ts";
import { composeGateway } from "../gateway.ts";
import { openSocketPort } from "../http/live/socket_port.ts";
import { serve, stopOnSignal } from "../http/serve.ts";
import type { Log } from "../observe/log.ts";
import { openLog } from "../observe/log_targets.ts";
import { ownAccountIn } from "../own_server/account.ts";
import { serverFolderIn } from "../own_server/files.ts";
import { collectGarbageEarly } from "../util/heap.ts";
import { descriptorShortage } from "./descriptors.ts";
import { exitWithLauncher } from "./launched.ts";
import { printFirstLink, webClientUrl } from "./links.ts";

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

/** Serves until a signal ends the process. Throws a `ConfigError` if it cannot start. */
export async function runGateway({ settings, warnings }: Job): Promise<void> {
  const log = openLog(settings.logLevel, settings.logFile);
  const composed = composeGateway(settings, log, ROUTES);
  const { ownServer, dataDir, requestTimeout } = settings;
  if (ownServer) {
    const account = ownAccountIn(serverFolderIn(dataDir!), requestTimeout);
    composed.services.ownAccounts.set(ownServer.id, account);
  }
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
  if (ownServer) await printFirstLink(composed.services, url);
  console.log(`Listening on ${url}/`);
}
