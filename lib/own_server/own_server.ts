import { randomInt } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { TimeoutError } from "../client/errors.ts";
import type { Address } from "../client/transport.ts";
import { ConfigError, systemReason } from "../config/errors.ts";
import { cannotListen } from "../http/listening.ts";
import type { Log } from "../observe/log.ts";
import { KomError } from "../protocol/errors.ts";
import { pauseAfter } from "../sdk/pauses.ts";
import { sleep } from "../sdk/waiting.ts";
import { deadlineIn } from "../util/deadline.ts";
import { syncToDisk } from "../util/files.ts";
import { connectAsAccount, readAddress } from "./account.ts";
import { baseConfig, clubConfig, formatConfig } from "./config.ts";
import { numbersFor } from "./data_file.ts";
import { examine } from "./examine.ts";
import {
  DamageError,
  FILES,
  readIfPresent,
  replaceFile,
  restoringFolderIn,
  serverFolderIn,
  targetOf,
} from "./files.ts";
import { addWelcome, type DatabaseLanguage, writeFirstDatabase } from "./first_database.ts";
import { findLyskomd, type LyskomdInstallation } from "./install.ts";
import { endOrphanIn, type LyskomdProcess, runLyskomd } from "./process.ts";
import { Saver } from "./saver.ts";
import { secureDatabase } from "./secure.ts";

const POLL_MS = 250;
const LONGEST_RESTART_PAUSE_MS = 10_000;

/** A gateway that has just been stopped or killed gets this long to let go. */
const LOCK_WAIT_SECONDS = 5;

/** lyskomd's look-up of a client's name gives up after 30 s. */
const FIRST_ANSWER_SECONDS = 20;

/** What to run. */
export interface OwnServerOptions {
  dataDir: string;
  /** Where to listen. With port 0, a free one is chosen, and kept while it stays free. */
  listen: Address;
  language: DatabaseLanguage;
  log: Log;
}

/** Says in one line what is wrong with an own server, and for a damaged one how to restore it. */
export function ownServerFailure(dataDir: string, error: unknown): ConfigError {
  if (error instanceof ConfigError) return error;
  const folder = serverFolderIn(dataDir);
  return new ConfigError(
    error instanceof DamageError
      ? `The database in ${folder} is damaged: ${error.message}. It has not been changed. To ` +
        `restore it, move ${targetOf(dataDir)} away, and run httpkom --restore BACKUP.`
      : error instanceof TimeoutError
      ? "lyskomd does not answer. It looks up each client's name, so check /etc/resolv.conf."
      : `Cannot use the server in ${folder}: ${systemReason(error).replace(/\.$/, "")}.`,
  );
}

/** Throws unless an interrupted restore is absent. A new database must not take its place. */
export function requireNoRestoring(dataDir: string): void {
  if (!existsSync(restoringFolderIn(dataDir))) return;
  throw new ConfigError(`A restore into ${dataDir} has not finished. Run --restore again.`);
}

/** Throws a `ConfigError` if nothing could listen there. */
export function tryListening({ host, port }: Address): void {
  try {
    Deno.listen({ hostname: host, port }).close();
  } catch (error) {
    throw cannotListen(host, port, error);
  }
}

/** The port that was used last, or another below those that the system gives to connections. */
function choosePort(host: string, last: number | undefined): number {
  for (let tried = 0, port = last;; tried++, port = undefined) {
    port ??= randomInt(11_000, 32_768);
    try {
      tryListening({ host, port });
      return port;
    } catch (error) {
      if (tried === 100) throw error;
    }
  }
}

async function lockOwnServerOf(dataDir: string): Promise<Deno.FsFile> {
  await Deno.mkdir(dataDir, { recursive: true, mode: 0o700 });
  const path = join(dataDir, "own-server.lock");
  const lock = await Deno.open(path, { create: true, write: true, mode: 0o600 });
  for (const end = deadlineIn(LOCK_WAIT_SECONDS); performance.now() < end; await sleep(20)) {
    if (lock.tryLockSync(true)) return lock;
  }
  lock.close();
  throw new ConfigError(`Cannot use the data directory ${dataDir}: another gateway is using it.`);
}

interface Run {
  process: LyskomdProcess;
  saver: Saver;
}

/** A club's lyskomd. It is made at the first start, saved, and started again if it dies. */
export class OwnServer {
  readonly #installation: LyskomdInstallation;
  readonly #options: OwnServerOptions;
  readonly #lock: Deno.FsFile;
  readonly #folder: string;
  readonly #stopping = new AbortController();
  #listen: Address;
  #run: Run | undefined;
  #ended: Promise<void> = Promise.resolve();

  private constructor(
    installation: LyskomdInstallation,
    options: OwnServerOptions,
    lock: Deno.FsFile,
  ) {
    this.#installation = installation;
    this.#options = options;
    this.#lock = lock;
    this.#folder = serverFolderIn(options.dataDir);
    this.#listen = options.listen;
  }

  /** Resolves when the server answers. Rejects with a `ConfigError`. */
  static async start(options: OwnServerOptions): Promise<OwnServer> {
    let lock: Deno.FsFile | undefined;
    try {
      const installation = await findLyskomd();
      requireNoRestoring(options.dataDir);
      lock = await lockOwnServerOf(options.dataDir);
      const server = new OwnServer(installation, options, lock);
      await server.#start();
      return server;
    } catch (error) {
      lock?.close();
      throw ownServerFailure(options.dataDir, error);
    }
  }

  /** Where it is reached from this machine. */
  get address(): Address {
    const { host, port } = this.#listen;
    return { host: { "0.0.0.0": "127.0.0.1", "::": "::1" }[host] ?? host, port };
  }

  /** lyskomd's process id, while it runs. */
  get pid(): number | undefined {
    return this.#run?.process.pid;
  }

  /** Resolves after `stop`. Rejects with a `ConfigError` if a restart finds the database damaged. */
  get ended(): Promise<void> {
    return this.#ended;
  }

  /** Saves and ends the server. Safe to call again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#run?.process.stop();
    await this.#ended.catch(() => {});
  }

  async #start(): Promise<void> {
    const { log, listen: { host, port } } = this.#options;
    const draft = `${this.#folder}.new`;
    for (const folder of [draft, this.#folder]) {
      if (await endOrphanIn(folder)) log.add("warning", "own-server-orphan-stopped");
    }
    this.#listen = { host, port: port || choosePort(host, readAddress(this.#folder)?.port) };
    if (!existsSync(this.#folder)) await this.#create(draft);
    this.#run = await this.#runIn(this.#folder);
    this.#ended = this.#keepRunning().finally(() => {
      // Closing alone would leave the lock with a child process that is just being started.
      this.#lock.unlockSync();
      this.#lock.close();
    });
  }

  /** The folder gets its name last, so a first start that is interrupted begins again. */
  async #create(draft: string): Promise<void> {
    const { dataDir, language, log } = this.#options;
    rmSync(draft, { recursive: true, force: true });
    await Deno.mkdir(draft, { mode: 0o700 });
    await writeFirstDatabase(this.#installation, draft, language);
    const { process, saver } = await this.#runIn(draft);
    try {
      const connection = await saver.connect();
      await addWelcome(connection, language).catch((error) => {
        throw error instanceof KomError ? new Error("the disk is nearly full") : error;
      });
      // The save at the end cannot be told from none, if the server is killed.
      await connection.call("sync-kom", {});
    } finally {
      saver.close();
      await process.stop();
    }
    for (const name of [FILES.data, FILES.previousData]) {
      if (existsSync(join(draft, name))) await syncToDisk(join(draft, name));
    }
    await Deno.rename(draft, this.#folder);
    await syncToDisk(dataDir);
    log.add("info", "own-server-created", { folder: this.#folder });
  }

  async #runIn(folder: string): Promise<Run> {
    const { log } = this.#options;
    tryListening(this.#listen);
    const { save, remark } = await examine(this.#installation, folder);
    if (remark) log.add("warning", "own-server-dbck", { message: remark });
    if (await secureDatabase(folder, save)) log.add("warning", "own-server-factory-person-locked");
    const { nextTextNo } = numbersFor(save, readIfPresent(folder, FILES.numbers));
    const config = { ...baseConfig(this.#installation, this.#listen), ...clubConfig(nextTextNo) };
    await replaceFile(join(folder, FILES.config), formatConfig(config));
    await replaceFile(join(folder, FILES.address), JSON.stringify(this.address));

    const saver = new Saver(folder, log);
    saver.watchRoom();
    const process = await runLyskomd(this.#installation, folder, {
      orphanSignal: "TERM",
      onStatistics: saver.noteStatistics,
      onLog: (message) => log.add("debug", "lyskomd", { message }),
    });
    try {
      (await connectAsAccount(folder, FIRST_ANSWER_SECONDS)).close();
      await saver.connect();
      return { process, saver };
    } catch (error) {
      await process.stop();
      throw error;
    }
  }

  /** Resolves early at `stop`. Says whether to go on. */
  async #wait(ms: number): Promise<boolean> {
    const { signal } = this.#stopping;
    await sleep(ms, signal);
    return !signal.aborted;
  }

  async #keepRunning(): Promise<void> {
    const { log } = this.#options;
    while (this.#run) {
      const how = await this.#keepSaved(this.#run);
      this.#run = undefined;
      if (this.#stopping.signal.aborted) break;
      log.add("error", "own-server-died", { cause: how });
      this.#run = await this.#runAgain();
      if (this.#run) log.add("warning", "own-server-restarted");
    }
    // This is lyskomd's last save, which it leaves in the system's cache.
    await syncToDisk(join(this.#folder, FILES.data)).catch(() => {});
  }

  /** Resolves when the run has ended. */
  async #keepSaved({ process, saver }: Run): Promise<string> {
    let isAlive = true;
    process.ended.then(() => isAlive = false);
    while (await this.#wait(POLL_MS) && isAlive) {
      process.signal("SIGUSR1");
      await saver.saveIfDue().catch(async (error) => {
        // The account has lost its password or its privileges, which a start gives back.
        if (error instanceof KomError) await process.stop();
        else if (!this.#stopping.signal.aborted) {
          this.#options.log.addLasting("own-server-cannot-save", { reason: systemReason(error) });
        }
      });
    }
    saver.close();
    await process.stop();
    return await process.ended;
  }

  async #runAgain(): Promise<Run | undefined> {
    const { log, dataDir } = this.#options;
    for (let failures = 0;; failures++) {
      try {
        return await this.#runIn(this.#folder);
      } catch (error) {
        const failure = ownServerFailure(dataDir, error);
        if (error instanceof DamageError) throw failure;
        log.addLasting("own-server-cannot-start", { reason: failure.message });
      }
      const ms = pauseAfter(failures, POLL_MS, LONGEST_RESTART_PAUSE_MS);
      if (!await this.#wait(ms)) return undefined;
    }
  }
}
