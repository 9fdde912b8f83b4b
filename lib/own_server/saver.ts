import { existsSync } from "node:fs";
import { join } from "node:path";
import type { KomConnection } from "../client/connection.ts";
import type { Log } from "../observe/log.ts";
import { type CallName, CALLS, onlyReads } from "../protocol/calls.ts";
import { syncToDisk } from "../util/files.ts";
import { decodeLatin1 } from "../util/latin1.ts";
import { connectAsAccount } from "./account.ts";
import { WHOLE_MARK } from "./data_file.ts";
import { FILES } from "./files.ts";
import { isRefusingNewTexts, refuseNewTexts, roomIn } from "./room.ts";

/** How long a save may take. */
export const SAVE_TIMEOUT_SECONDS = 300;

/** The server answers nobody during a save, so it then gets this many times as long to work. */
const REST_FACTOR = 12;
const LONGEST_REST_MS = 60_000;

/** Reading would otherwise rewrite the whole data file every second. */
const READ_MARK_DELAY_MS = 30_000;

/** Calls that change only the session. */
const UNSAVED: CallName[] = [
  "login",
  "logout",
  "disconnect",
  "change-conference",
  "change-what-i-am-doing",
  "enable",
  "sync-kom",
  "send-message",
  "set-client-version",
  "accept-async",
  "user-active",
  "set-scheduling",
  "set-connection-time-format",
];

/** By call number, how long its changes may wait. An obsolete call may write, and has no entry. */
const DELAYS: ReadonlyMap<number, number> = new Map(
  (Object.keys(CALLS) as CallName[]).map((name) => [
    CALLS[name].number,
    onlyReads(name) || UNSAVED.includes(name)
      ? Infinity
      : name === "mark-as-read"
      ? READ_MARK_DELAY_MS
      : 0,
  ]),
);

/** lyskomd says that a save went well even when it did not, and leaves it in the system's cache. */
async function confirmSave(folder: string): Promise<boolean> {
  const path = join(folder, FILES.data);
  if (!existsSync(path)) return false;
  using file = await Deno.open(path);
  const mark = new Uint8Array(WHOLE_MARK.length);
  await file.read(mark);
  if (decodeLatin1(mark) !== WHOLE_MARK) return false;
  await file.sync();
  await syncToDisk(folder);
  return true;
}

/**
 * Saves one run of the server soon after each write, and keeps room for that. It learns of writes
 * from the server's statistics, so it also sees those that do not pass the gateway.
 */
export class Saver {
  #connection: KomConnection | undefined;
  #dueAt = Infinity;
  #restsUntil = 0;
  #awaitsRoom = false;

  constructor(readonly folder: string, readonly log: Log) {}

  /** Takes a line of statistics, which counts the calls since the last one, by their numbers. */
  readonly noteStatistics = (line: string): void => {
    if (!line.startsWith("STATISTICS:")) return;
    for (const [, number] of line.matchAll(/ (\d+):[1-9]/g)) {
      this.#dueAt = Math.min(this.#dueAt, performance.now() + (DELAYS.get(Number(number)) ?? 0));
    }
  };

  /** Logs in now, so that a server that fills up with clients can still be saved. */
  async connect(): Promise<KomConnection> {
    if (this.#connection && !this.#connection.closed) return this.#connection;
    return this.#connection = await connectAsAccount(this.folder, SAVE_TIMEOUT_SECONDS);
  }

  /** Looks at the disk, and refuses new texts while it is nearly full. Says if a save would fit. */
  watchRoom(): boolean {
    const { free, save, isLow } = roomIn(this.folder);
    if (isLow) this.log.addLasting("own-server-disk-full", { free_bytes: free });
    else if (isRefusingNewTexts(this.folder)) this.log.add("warning", "own-server-has-room");
    refuseNewTexts(this.folder, isLow);
    return free > save;
  }

  /** Saves, if it is time to. */
  async saveIfDue(): Promise<void> {
    const hasRoom = this.watchRoom();
    if (performance.now() < Math.max(this.#dueAt, this.#restsUntil)) return;
    if (this.#awaitsRoom && !hasRoom) return;
    const connection = await this.connect();
    const started = performance.now();
    this.#dueAt = Infinity;
    await connection.call("sync-kom", {}).catch((error) => {
      this.#dueAt = 0;
      throw error;
    });
    const ms = performance.now() - started;
    this.#restsUntil = started + Math.min(ms * REST_FACTOR, LONGEST_REST_MS);
    this.#awaitsRoom = false;
    if (await confirmSave(this.folder)) {
      return this.log.add("debug", "own-server-saved", { ms: Math.round(ms) });
    }
    this.#dueAt = 0;
    this.log.addLasting("own-server-cannot-save", {});
    // The save before the last whole one is never read, and its room may be enough.
    await Deno.remove(join(this.folder, FILES.oldestData)).catch(() => {
      // The server tells every member of each failure, so it is not tried again in vain.
      if (hasRoom) this.#restsUntil = started + LONGEST_REST_MS;
      else this.#awaitsRoom = true;
    });
  }

  close(): void {
    this.#connection?.close();
  }
}
