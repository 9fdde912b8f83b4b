// `httpkom --check`. It opens no port and takes no lock, so it works beside a running gateway.

import { existsSync } from "node:fs";
import { KomConnection } from "../client/connection.ts";
import type { Job } from "../config/command_line.ts";
import { CREDENTIALS_VARIABLE } from "../config/credentials.ts";
import { readVariable } from "../config/environment.ts";
import { isInside } from "../config/paths.ts";
import type { Settings } from "../config/settings.ts";
import type { IndexerSettings, ServerSettings } from "../config/values.ts";
import { authorityOf } from "../http/listening.ts";
import { readKeyFile } from "../push/key_file.ts";
import { signIn } from "../search/index/sign_in.ts";
import { checkOwnServer } from "./check_own_server.ts";
import { attempt, type Finding } from "./findings.ts";
import { descriptorLimit, descriptorShortage, descriptorsNeeded } from "./descriptors.ts";
import { tryWritingFile, tryWritingFolder } from "./writable.ts";

const LONGEST_WAIT_SECONDS = 10;

function connectTo(server: ServerSettings, { requestTimeout }: Settings): Promise<KomConnection> {
  return KomConnection.open({ ...server, timeout: Math.min(requestTimeout, LONGEST_WAIT_SECONDS) });
}

function checkServer(server: ServerSettings, settings: Settings): Promise<Finding> {
  return attempt(
    `LysKOM server ${server.id} at ${authorityOf(server.host, server.port)}`,
    "Start it, or correct its host and port in --server or HTTPKOM_LYSKOM_SERVERS.",
    async () => {
      (await connectTo(server, settings)).close();
      return "It answers.";
    },
  );
}

function checkIndexer(indexer: IndexerSettings, settings: Settings): Promise<Finding> {
  const server = settings.servers.find(({ id }) => id === indexer.server)!;
  return attempt(
    `Index of ${server.id} as ${indexer.person}`,
    `Check the name in --index-as, and that the first line of ${indexer.passwordFile} is the password.`,
    async () => {
      using connection = await connectTo(server, settings);
      await signIn(connection, indexer);
      return "The person can log in.";
    },
  );
}

function checkDataDirectory(path: string): Promise<Finding> {
  return attempt(
    `Data directory ${path}`,
    "Run as the gateway's user, give that user the directory (chown -R), or change --data-dir.",
    () => {
      tryWritingFolder(path);
      return existsSync(path) ? "It is writable." : "It will be made at start.";
    },
  );
}

function checkLogFile(path: string): Promise<Finding> {
  return attempt(
    `Log file ${path}`,
    "Let the gateway's user write there, or name another in --log-file.",
    () => {
      tryWritingFile(path);
      return "It is writable.";
    },
  );
}

function isPrivate(path: string): boolean {
  // systemd shares a credential with the service by an ACL, whose mask shows as the group's bits.
  const credentials = readVariable(CREDENTIALS_VARIABLE);
  const othersBits = credentials && isInside(path, credentials) ? 0o007 : 0o077;
  return Deno.build.os === "windows" || (Deno.statSync(path).mode! & othersBits) === 0;
}

function checkKeyFile(path: string): Promise<Finding> {
  const subject = `Key file ${path}`;
  if (!existsSync(path)) {
    return attempt(subject, "Run as the file's owner, or name another in --key-file.", () => {
      tryWritingFile(path);
      return "It will be made at start.";
    });
  }
  if (!isPrivate(path)) {
    const detail = `Other users have access to it. Run: chmod 600 ${path}`;
    return Promise.resolve({ verdict: "FAIL", subject, detail });
  }
  return attempt(subject, "Run as its owner, or restore it from a backup.", () => {
    readKeyFile(path);
    return "It is private.";
  });
}

function checkDescriptors(settings: Settings): Finding {
  const subject = "Open files";
  const limit = descriptorLimit();
  const needed = descriptorsNeeded(settings);
  const shortage = descriptorShortage(settings);
  if (shortage) return { verdict: "FAIL", subject, detail: shortage };
  if (limit) return { verdict: "ok", subject, detail: `${limit} allowed, and ${needed} needed.` };
  const detail = `The limit cannot be read here. See that "ulimit -Hn" shows at least ${needed}.`;
  return { verdict: "warn", subject, detail };
}

/** Tries everything that the settings name. */
export async function checkAll({ settings, configFile, warnings }: Job): Promise<Finding[]> {
  const { servers, ownServer, dataDir, indexAs, keyFile, logFile } = settings;
  const subject = "Settings";
  return await Promise.all<Finding>([
    { verdict: "ok", subject, detail: `Read from ${configFile ?? "the flags"}.` },
    ...warnings.map((detail): Finding => ({ verdict: "warn", subject, detail })),
    ...ownServer ? await checkOwnServer(ownServer, dataDir!) : [],
    ...servers.filter((server) => server !== ownServer).map((it) => checkServer(it, settings)),
    ...dataDir ? [checkDataDirectory(dataDir)] : [],
    ...indexAs.filter(({ server }) => server !== ownServer?.id).map((it) =>
      checkIndexer(it, settings)
    ),
    ...keyFile ? [checkKeyFile(keyFile)] : [],
    ...logFile ? [checkLogFile(logFile)] : [],
    checkDescriptors(settings),
  ]);
}
