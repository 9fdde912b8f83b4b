import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { CONFIG_VARIABLE, type Job } from "../config/command_line.ts";
import { CREDENTIALS_VARIABLE } from "../config/credentials.ts";
import { nearestExisting } from "../config/paths.ts";
import type { Settings } from "../config/settings.ts";
import { authorityOf } from "../http/listening.ts";
import { PUSH_HOSTS } from "../push/origins.ts";
import { LAUNCHER_VARIABLE, LIMIT_VARIABLE } from "./variables.ts";

const VARIABLES = [CONFIG_VARIABLE, CREDENTIALS_VARIABLE, LIMIT_VARIABLE, LAUNCHER_VARIABLE];

/** Lets the gateway see the variables that it knows, and no others. */
export const ENVIRONMENT_FLAG: string = `--allow-env=${VARIABLES.join(",")}`;

/** A flag cannot hold a path with a comma or a line break, so the folder above stands in for it. */
function nameable(path: string): string {
  return /[,\n]/.test(path) ? nameable(dirname(path)) : path;
}

function pathsFlag(name: "read" | "write", paths: (string | undefined)[]): string[] {
  const named = paths.filter((path) => path !== undefined).map((path) => nameable(resolve(path)));
  // With an empty list, the flag would allow every path.
  return named.length > 0 ? [`--allow-${name}=${[...new Set(named)].join(",")}`] : [];
}

function pushAddresses({ keyFile, pushOrigins }: Settings): string[] {
  if (!keyFile) return [];
  const named = pushOrigins.map((origin) => {
    const { hostname, port, protocol } = new URL(origin);
    return `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`;
  });
  return [...PUSH_HOSTS.map((host) => `${host}:443`), ...named];
}

function addressesFor({ action, settings }: Job): string[] {
  const servers = settings.servers.map(({ host, port }) => authorityOf(host, port));
  if (action !== "serve") return action === "check" ? servers : [];
  const { host, port, websocketPort, disableWebsocket, graphiteHost, graphitePort } = settings;
  const hasSocket = websocketPort !== undefined && !disableWebsocket;
  // Port 0 is chosen at start, and is asked for again by number after a failed `accept`.
  const own = (hasSocket ? [port, websocketPort] : [port])
    .map((port) => authorityOf(host, port).replace(/:0$/, ""));
  const graphite = graphiteHost ? [authorityOf(graphiteHost, graphitePort)] : [];
  return [...own, ...servers, ...graphite, ...pushAddresses(settings)];
}

/** With these, V8 spends much less time on a busy gateway's garbage, and keeps less of it. */
export const V8_FLAG = "--v8-flags=--no-allocation-site-pretenuring,--heap-growing-percent=40";

/** Whether the job runs lyskomd's programs, or looks at its process. It serves no request itself. */
export function handlesOwnServer({ action, settings }: Job): boolean {
  if (action === "backup" || action === "restore") return true;
  return settings.ownServer !== undefined && (action === "serve" || action === "check");
}

/** The flags for `deno run` that allow what this job needs, and no more. */
export function permissionsFor(job: Job): string[] {
  // Whoever may run a shell can do anything, so a shorter list would only look narrower.
  return handlesOwnServer(job) ? ["--allow-all"] : gatewayPermissionsFor(job);
}

/** The same, for a process that leaves an own server to another. */
export function gatewayPermissionsFor(job: Job): string[] {
  const { dataDir, keyFile, logFile, indexAs } = job.settings;
  const read = [job.configFile, dataDir, keyFile, ...indexAs.map((it) => it.passwordFile)];
  const written = [dataDir, logFile, keyFile && !existsSync(keyFile) ? keyFile : undefined];
  // What does not exist yet is checked by trying the folder that it would be made in.
  const tried = written.map((path) => path && nearestExisting(path));
  const isCheck = job.action === "check";
  const addresses = [...new Set(addressesFor(job))];
  return [
    ENVIRONMENT_FLAG,
    ...addresses.length > 0 ? [`--allow-net=${addresses.join(",")}`] : [],
    ...pathsFlag("read", isCheck ? [...read, ...tried] : read),
    ...pathsFlag("write", isCheck ? tried : written),
  ];
}
