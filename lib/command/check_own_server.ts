// The part of `httpkom --check` that is about an own server. It starts and fetches nothing.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { nearestExisting } from "../config/paths.ts";
import type { ServerSettings } from "../config/values.ts";
import { authorityOf } from "../http/listening.ts";
import { connectAsAccount, readAddress, readLastBackup } from "../own_server/account.ts";
import { readWholeSave } from "../own_server/data_file.ts";
import { examine } from "../own_server/examine.ts";
import { checkFormat, FILES, serverFolderIn } from "../own_server/files.ts";
import { HOW_TO_INSTALL, lyskomdAtHand } from "../own_server/install.ts";
import { ownServerFailure, requireNoRestoring, tryListening } from "../own_server/own_server.ts";
import { isRunningIn } from "../own_server/process.ts";
import { roomIn } from "../own_server/room.ts";
import { attempt, type Finding } from "./findings.ts";
import { tryWritingFolder } from "./writable.ts";

const LONGEST_WAIT_SECONDS = 10;
const OLD_BACKUP_MS = 7 * 24 * 3600 * 1000;

function isOnPath(program: string): boolean {
  return (Deno.env.get("PATH") ?? "").split(":").some((it) => existsSync(join(it, program)));
}

function checkPrograms(): Promise<Finding> {
  return attempt("lyskomd", HOW_TO_INSTALL, () => {
    const found = lyskomdAtHand();
    const missing = ["sh", "flock", "perl", ...found ? [] : ["apt-get", "dpkg"]]
      .filter((program) => !isOnPath(program));
    if (missing.length > 0) throw new Error(`This machine lacks ${missing.join(", ")}`);
    return found ? `It is ${found.program}.` : "Debian's will be fetched at start.";
  });
}

function checkDatabase(dataDir: string, folder: string): Promise<Finding> {
  return attempt(`Database in ${folder}`, "", async () => {
    try {
      requireNoRestoring(dataDir);
      if (!existsSync(folder)) return "It will be made at start.";
      tryWritingFolder(folder);
      checkFormat(folder);
      const installation = lyskomdAtHand();
      // dbck would read a running server's files while they are renamed.
      if (installation && !isRunningIn(folder)) await examine(installation, folder);
      else await readWholeSave(folder);
      return "It is whole.";
    } catch (error) {
      throw ownServerFailure(dataDir, error);
    }
  });
}

function checkProcess(server: ServerSettings, folder: string): Promise<Finding> {
  const subject = `Own server ${server.id}`;
  return attempt(subject, "See the log, and the address in --own-server.", async () => {
    const isRunning = isRunningIn(folder);
    const address = readAddress(folder);
    if (server.port && !(isRunning && address?.port === server.port)) tryListening(server);
    if (!isRunning) return "It will be started.";
    (await connectAsAccount(folder, LONGEST_WAIT_SECONDS)).close();
    return `It answers at ${
      authorityOf(address!.host, address!.port)
    }, and the gateway can log in.`;
  });
}

function checkAccount(path: string): Promise<Finding> {
  return attempt(`Account file ${path}`, `Run: chmod 600 ${path}`, () => {
    if (Deno.statSync(path).mode! & 0o077) throw new Error("Other users have access to it");
    return "It is private.";
  });
}

function checkRoom(folder: string): Promise<Finding> {
  return attempt("Disk", "Make room, or the server takes no new texts.", () => {
    const { free, isLow } = roomIn(nearestExisting(folder));
    const megabytes = Math.floor(free / 1e6).toLocaleString("en");
    if (isLow) throw new Error(`Only ${megabytes} MB are free`);
    return `${megabytes} MB are free.`;
  });
}

function checkBackup(folder: string): Finding {
  const subject = "Backup";
  const last = readLastBackup(folder);
  if (!last) return { verdict: "warn", subject, detail: "None has been taken. See --backup." };
  const verdict = Date.now() - last.getTime() > OLD_BACKUP_MS ? "warn" : "ok";
  return { verdict, subject, detail: `The latest is from ${last.toISOString()}.` };
}

/** Works whether the server is running, stopped, or yet to be made. */
export function checkOwnServer(server: ServerSettings, dataDir: string): Promise<Finding[]> {
  const folder = serverFolderIn(dataDir);
  const account = join(folder, FILES.account);
  return Promise.all([
    checkPrograms(),
    checkDatabase(dataDir, folder),
    checkProcess(server, folder),
    checkRoom(folder),
    ...existsSync(account) ? [checkAccount(account), checkBackup(folder)] : [],
  ]);
}
