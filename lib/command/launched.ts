import { readVariable } from "../config/environment.ts";
import { LAUNCHER_VARIABLE } from "./variables.ts";

/** A launcher cannot pass SIGKILL on. A gateway that outlived it would hold the port and the data. */
export function exitWithLauncher(): void {
  if (!readVariable(LAUNCHER_VARIABLE)) return;
  Deno.stdin.read(new Uint8Array(1)).finally(() => Deno.exit(1));
}
