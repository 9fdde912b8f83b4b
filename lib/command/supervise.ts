// With an own server, the command is two processes. This one may run programs, and takes no request.
// It starts lyskomd, and then the gateway, with the permissions that any other gateway has.

import { join } from "node:path";
import type { Job } from "../config/command_line.ts";
import { readVariable } from "../config/environment.ts";
import { ConfigError } from "../config/errors.ts";
import { openLog } from "../observe/log_targets.ts";
import { readAddress, readCredentials } from "../own_server/account.ts";
import { FILES, serverFolderIn } from "../own_server/files.ts";
import { OwnServer } from "../own_server/own_server.ts";
import { descriptorLimit } from "./descriptors.ts";
import { exitWithLauncher } from "./launched.ts";
import { gatewayPermissionsFor, V8_FLAG } from "./permissions.ts";
import { LAUNCHER_VARIABLE, LIMIT_VARIABLE, SUPERVISOR } from "./variables.ts";

const PERMISSIONS = ["run", "read", "write", "net", "env", "sys", "ffi"] as const;

/** Throws a `ConfigError` unless this process can run lyskomd. Never prompts. */
export function requireAllPermissions(flag: string): void {
  if (Deno.build.os !== "linux") throw new ConfigError(`${flag} needs Linux.`);
  if (Deno.build.standalone) {
    throw new ConfigError(
      `${flag} runs other programs, which the compiled binary may not. Use the npm or Debian package.`,
    );
  }
  if (PERMISSIONS.some((name) => Deno.permissions.querySync({ name }).state !== "granted")) {
    throw new ConfigError(
      `${flag} runs other programs, so run with --allow-all. The process that serves requests ` +
        "still gets only the permissions that its settings need.",
    );
  }
}

/** Whether this is the gateway that `supervise` has started. */
export function isSupervised(): boolean {
  return readVariable(LAUNCHER_VARIABLE) === SUPERVISOR;
}

/** Fills in the address of the own server, which has been started, and turns its index on. */
export function withRunningServer(job: Job): Job {
  const { settings } = job;
  const folder = serverFolderIn(settings.dataDir!);
  const ownServer = { ...settings.ownServer!, ...readAddress(folder) };
  const indexer = {
    server: ownServer.id,
    person: String(readCredentials(folder)!.pers_no),
    passwordFile: join(folder, FILES.account),
  };
  const isIndexed = settings.indexAs.some(({ server }) => server === ownServer.id);
  return {
    ...job,
    settings: {
      ...settings,
      ownServer,
      servers: settings.servers.map((it) => it.id === ownServer.id ? ownServer : it),
      indexAs: isIndexed ? settings.indexAs : [...settings.indexAs, indexer],
    },
  };
}

function spawnGateway(job: Job): Deno.ChildProcess {
  // The source finds its deno.json by itself, and a bundle must not find someone else's.
  const loading = Deno.mainModule.endsWith(".ts") ? [] : ["--no-config", "--no-npm", "--no-remote"];
  const flags = ["--no-prompt", "--no-lock", "--quiet", ...loading, V8_FLAG];
  return new Deno.Command(Deno.execPath(), {
    args: ["run", ...flags, ...gatewayPermissionsFor(job), Deno.mainModule, ...Deno.args],
    env: { [LAUNCHER_VARIABLE]: SUPERVISOR, [LIMIT_VARIABLE]: String(descriptorLimit() ?? "") },
    stdin: "piped",
  }).spawn();
}

/** Runs the own server and the gateway until either cannot go on, and gives the exit status. */
export async function supervise(job: Job): Promise<number> {
  const { ownServer, ownServerLanguage: language, dataDir, logLevel, logFile } = job.settings;
  exitWithLauncher();
  const log = openLog(logLevel, logFile);
  let server: OwnServer | undefined;
  try {
    server = await OwnServer.start({ dataDir: dataDir!, listen: ownServer!, language, log });
    const gateway = spawnGateway(withRunningServer(job));
    let isServing = true;
    const passOn = (signal: Deno.Signal): void => void (isServing && gateway.kill(signal));
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
      Deno.addSignalListener(signal, () => passOn(signal));
    }
    server.ended.catch(() => passOn("SIGTERM"));
    const { code } = await gateway.status;
    isServing = false;
    await server.stop();
    await server.ended;
    return code;
  } finally {
    await server?.stop();
    await log.drain();
  }
}
