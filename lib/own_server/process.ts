// One run of lyskomd, for an own server, the demo and the tests alike.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import type { ReadableStream as NodeReadableStream } from "node:stream/web";
import { setTimeout as pause } from "node:timers/promises";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { FILES } from "./files.ts";
import type { LyskomdInstallation } from "./install.ts";
import { startResolver } from "./resolver.ts";

/** How long a server gets to save and end, before it is killed. */
const SAVING_SECONDS = 45;

/** lyskomd inherits the lock on this descriptor, so the system lets go of it just when it ends. */
const LOCK_DESCRIPTOR = 9;

const LOCK_AND_RUN = `
  umask 077
  ulimit -c 0
  exec ${LOCK_DESCRIPTOR}>>${FILES.lock}
  flock -w 5 ${LOCK_DESCRIPTOR} || { echo "Another lyskomd has the database." >&2; exit 1; }
  rm -f ${FILES.lyskomdLock}
  exec "$1" -f ${FILES.config}`;

// This shell reads a pipe from us, which closes however we end, even by SIGKILL. The first line is
// the server's process id, and a second says that the server has ended.
const WATCHER = `trap '' INT TERM HUP; read -r pid || exit; read -r _ || kill -s "$1" "$pid"`;

/** How to run one. */
export interface RunOptions {
  /** What it is sent if this process dies. With TERM it saves first. */
  orphanSignal: "TERM" | "KILL";
  env?: Record<string, string>;
  /** Is given each line that it logs once it has started. */
  onLog?(line: string): void;
  /** Is given each line of its statistics, which it writes at SIGUSR1 and after a save. */
  onStatistics?(line: string): void;
}

/** A lyskomd that has read its database, and listens. */
export interface LyskomdProcess {
  pid: number;
  /** Resolves when it has ended and all is cleaned up, with a few words on how it ended. */
  ended: Promise<string>;
  /** Does nothing once it has ended. */
  signal(signal: Deno.Signal): void;
  /** Has it save and end. */
  stop(): Promise<void>;
}

/** lyskomd ended before it was ready. The message is the end of its log. */
export class LyskomdStartError extends Error {
  override readonly name = "LyskomdStartError";
}

async function forEachLine(
  stream: ReadableStream<Uint8Array>,
  take: (line: string) => void,
): Promise<void> {
  const input = Readable.fromWeb(stream as NodeReadableStream);
  for await (const line of createInterface({ input })) take(line);
}

function signalIfAlive(pid: number, signal: Deno.Signal): void {
  try {
    Deno.kill(pid, signal);
  } catch { /* It has just ended. */ }
}

/** Runs lyskomd in a folder that has its config and database. Rejects with a `LyskomdStartError`. */
export async function runLyskomd(
  { program, libraryPath }: LyskomdInstallation,
  folder: string,
  { orphanSignal, env, onLog, onStatistics }: RunOptions,
): Promise<LyskomdProcess> {
  const resolver = await startResolver();
  // Both are detached, so that Ctrl-C does not end the server before the gateway's last requests.
  const watcher = new Deno.Command("sh", {
    args: ["-c", WATCHER, "sh", orphanSignal],
    stdin: "piped",
    stdout: "null",
    stderr: "null",
    detached: true,
  }).spawn();
  const server = new Deno.Command("sh", {
    args: ["-c", LOCK_AND_RUN, "sh", program],
    cwd: folder,
    env: { LD_LIBRARY_PATH: libraryPath, ...resolver.env, ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    detached: true,
  }).spawn();
  const toWatcher = watcher.stdin.getWriter();
  const tell = (line: string): Promise<void> =>
    toWatcher.write(new TextEncoder().encode(`${line}\n`)).catch(() => {});
  tell(String(server.pid));

  const ready = Promise.withResolvers<void>();
  const startLog: string[] = [];
  let isReady = false;
  let isAlive = true;
  const output = Promise.all([
    forEachLine(server.stdout, (line) => onStatistics?.(line)),
    forEachLine(server.stderr, (stamped) => {
      const line = stamped.replace(/^\d+ [\d:]+ \d+ /, "");
      if (isReady) return onLog?.(line);
      isReady = /^Read \d+ confs/.test(line);
      if (isReady) ready.resolve();
      else if (!/^(\*\*\*|Created lock|Listening|MSG|Database)| = |core/.test(line)) {
        startLog.push(line);
      }
    }),
  ]);
  const ended = server.status.then(async ({ code, signal }) => {
    isAlive = false;
    await tell("");
    await Promise.allSettled([toWatcher.close(), watcher.status, output, resolver.stop()]);
    return signal ?? `exit status ${code}`;
  });
  ended.then((how) => ready.reject(new LyskomdStartError(startLog.slice(-3).join(" ") || how)));
  await ready.promise;

  const signal = (name: Deno.Signal): void => void (isAlive && signalIfAlive(server.pid, name));
  return {
    pid: server.pid,
    ended,
    signal,
    async stop() {
      signal("SIGTERM");
      signal("SIGCONT");
      await untilSettled(ended, deadlineIn(SAVING_SECONDS));
      signal("SIGKILL");
      await ended;
    },
  };
}

/** Whether a lyskomd runs in the folder. */
export function isRunningIn(folder: string): boolean {
  const path = join(folder, FILES.lock);
  if (!existsSync(path)) return false;
  using lock = Deno.openSync(path);
  if (!lock.tryLockSync(false)) return true;
  lock.unlockSync();
  return false;
}

function processesHolding(path: string): number[] {
  const { dev, ino } = Deno.statSync(path);
  return readdirSync("/proc").map(Number).filter((pid) => {
    try {
      const file = Deno.statSync(`/proc/${pid}/fd/${LOCK_DESCRIPTOR}`);
      return file.dev === dev && file.ino === ino && pid !== Deno.pid;
    } catch {
      return false;
    }
  });
}

/** Has a lyskomd that a killed gateway left in the folder save and end. Says if there was one. */
export async function endOrphanIn(folder: string): Promise<boolean> {
  if (!isRunningIn(folder)) return false;
  for (const [signal, seconds] of [["SIGTERM", SAVING_SECONDS], ["SIGKILL", 5]] as const) {
    for (const pid of processesHolding(join(folder, FILES.lock))) {
      signalIfAlive(pid, signal);
      signalIfAlive(pid, "SIGCONT");
    }
    for (const end = deadlineIn(seconds); performance.now() < end; await pause(20)) {
      if (!isRunningIn(folder)) return true;
    }
  }
  throw new LyskomdStartError("Another lyskomd has the database, and cannot be ended from here.");
}
