import { readVariable } from "../config/environment.ts";
import type { Settings } from "../config/settings.ts";
import { requireAllowed } from "../util/files.ts";
import { LIMIT_VARIABLE } from "./variables.ts";

/** For the log, the data directory, and requests in passing. */
const SPARE_DESCRIPTORS = 64;

function limitFromProc(): string | undefined {
  const path = "/proc/self/limits";
  try {
    requireAllowed("read", path);
    return /^Max open files +(\d+)/m.exec(Deno.readTextFileSync(path))?.[1];
  } catch {
    return;
  }
}

/** How many files this process may have open, where that can be read. */
export function descriptorLimit(): number | undefined {
  return Number(readVariable(LIMIT_VARIABLE) ?? limitFromProc()) || undefined;
}

/** A session with a stream takes one descriptor to the LysKOM server, and one from the client. */
export function descriptorsNeeded({ servers, maxSessions }: Settings): number {
  return 2 * servers.length * maxSessions + SPARE_DESCRIPTORS;
}

/** What to tell the operator, if the limit is known to be too low. */
export function descriptorShortage(settings: Settings): string | undefined {
  const limit = descriptorLimit();
  const needed = descriptorsNeeded(settings);
  if (limit === undefined || limit >= needed) return;
  const sessions = settings.servers.length * settings.maxSessions;
  return `Only ${limit} files can be open, and ${sessions} sessions with a stream each need ` +
    `${needed}. Raise the limit (ulimit -n, or systemd's LimitNOFILE), or lower --max-sessions.`;
}
