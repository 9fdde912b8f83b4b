import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { isAllowed } from "../util/files.ts";
import { readVariable } from "./environment.ts";
import type { Settings } from "./settings.ts";

/** systemd sets this to the folder where `LoadCredential` has put its copies. */
export const CREDENTIALS_VARIABLE = "CREDENTIALS_DIRECTORY";

function credentialOr(file: string): string {
  const folder = readVariable(CREDENTIALS_VARIABLE);
  if (!folder) return file;
  const path = join(folder, basename(file));
  return isAllowed("read", path) && existsSync(path) ? path : file;
}

/**
 * Puts a systemd credential in place of each secret file that has its name. So one config file serves
 * both the service, which may not read the originals, and root's `httpkom --check`, which has no copies.
 */
export function withCredentials(settings: Settings): Settings {
  return {
    ...settings,
    keyFile: settings.keyFile && credentialOr(settings.keyFile),
    indexAs: settings.indexAs.map((indexer) => ({
      ...indexer,
      passwordFile: credentialOr(indexer.passwordFile),
    })),
  };
}
