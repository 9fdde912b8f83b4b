import { existsSync } from "node:fs";
import { join } from "node:path";
import { until } from "./waiting.ts";

export const ROOT = join(import.meta.dirname, "../..");

/** The command that runs the gateway from source, with the one permission that it needs. */
export const GATEWAY = [Deno.execPath(), "run", "--allow-net", join(ROOT, "main.ts")];

/** The same, with the right to use a data directory. */
export const gatewayWriting = (dataDir) =>
  GATEWAY.toSpliced(3, 0, `--allow-read=${dataDir}`, `--allow-write=${dataDir}`);

/**
 * Finds an outside program, or gives `undefined` so that its tests show as skipped. In CI nothing is
 * skipped: the name comes back as it is, and the test fails on running it.
 */
export function findProgram(...names) {
  const folders = [...Deno.env.get("PATH").split(":"), "/usr/sbin"];
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) =>
    existsSync(path)
  );
  return found ?? (Deno.env.get("CI") ? names[0] : undefined);
}

/** Starts a program. `output` fills with all that it prints, and `close` ends it. */
export function start([program, ...args], options = {}) {
  const env = { NO_COLOR: "1", ...options.env };
  const child = new Deno.Command(program, {
    args,
    cwd: ROOT,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
    env,
  }).spawn();
  const collect = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) running.output += text;
  };
  const running = {
    pid: child.pid,
    output: "",
    code: undefined,
    kill: (signal) => running.code === undefined && child.kill(signal),
    close: () => (running.kill("SIGKILL"), running.ended),
    /** Waits for the output to match, and returns the match. */
    prints: (pattern) =>
      until(() => {
        const match = pattern.exec(running.output);
        if (!match && running.finished) throw new Error(`${program} ended with: ${running.output}`);
        return match;
      }, `${program} to print ${pattern}`),
  };
  const streams = [child.stdout, options.stderr ? undefined : child.stderr].filter(Boolean);
  running.ended = Promise.all([
    child.status.then(({ code }) => running.code = code),
    ...streams.map(collect),
  ])
    .then(() => Object.assign(running, { finished: true }));
  return running;
}

/** Runs a program to its end. */
export const run = (command, options) => start(command, options).ended;

/** Starts a gateway process on a free loopback port, with `server` as "kom". */
export async function startGatewayProcess(
  server,
  flags = [],
  { command = GATEWAY, ...options } = {},
) {
  const gateway = start([
    ...command,
    "--host",
    "127.0.0.1",
    "--port",
    "0",
    "--server",
    `kom=${server.host}:${server.port}`,
    ...flags,
  ], options);
  [, gateway.url, gateway.port] = await gateway.prints(/Listening on (http:\S+:(\d+)\S*)\/\n/);
  return gateway;
}

export function isRunning(pid) {
  try {
    return !/^State:\s+Z/m.test(Deno.readTextFileSync(`/proc/${pid}/status`));
  } catch {
    return false;
  }
}

/** A temporary folder that goes when the test ends. */
export async function scratchFolder(world) {
  const folder = await Deno.makeTempDir();
  world.keep({ close: () => Deno.remove(folder, { recursive: true }) });
  return folder;
}
