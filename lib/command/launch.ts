// Runs under Node as well as Deno. deploy/debian/httpkom does the same in the shell, which can `exec`.

import { spawn, spawnSync } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";
import { LAUNCHER_VARIABLE, LIMIT_VARIABLE } from "./variables.ts";

const PASSED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Where an installation keeps its parts. */
export interface Installation {
  deno: string;
  /** What both scripts need in order to load. */
  denoFlags: string[];
  flagsScript: string;
  mainScript: string;
}

/** Deno raises its soft limit to the hard one. Empty where there is no shell. */
function hardLimitOnFiles(): string {
  return spawnSync("/bin/sh", ["-c", "ulimit -Hn"], { encoding: "utf8" }).stdout?.trim() ?? "";
}

/**
 * Runs the gateway with only the permissions that its settings need, which takes two processes since
 * Deno cannot narrow a permission. Passes signals to the gateway, and ends as it does.
 */
export function launch({ deno, denoFlags, flagsScript, mainScript }: Installation): void {
  const args = process.argv.slice(2);
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_NO_PACKAGE_JSON: "1" };
  const run = ["run", "--no-prompt", "--no-lock", ...denoFlags];

  const flags = spawnSync(deno, [...run, "--allow-read", "--allow-env", flagsScript, ...args], {
    env,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (flags.error) throw flags.error;
  if (flags.status !== 0) process.exit(flags.status ?? 1);

  const gateway = spawn(deno, [...run, ...flags.stdout.trim().split("\n"), mainScript, ...args], {
    env: { ...env, [LIMIT_VARIABLE]: hardLimitOnFiles(), [LAUNCHER_VARIABLE]: "1" },
    stdio: ["pipe", "inherit", "inherit"],
  });
  // Deno's `gateway.kill` works only once, and closes the pipe.
  for (const signal of PASSED_SIGNALS) process.on(signal, () => process.kill(gateway.pid!, signal));
  gateway.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal!]));
}
