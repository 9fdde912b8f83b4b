import type { Settings } from "../../config/settings.ts";
import type { Log } from "../../observe/log.ts";
import { RecordTable } from "../../storage/record_table.ts";
import { SealedRecord } from "../../storage/sealed_record.ts";
import { giveWay } from "../../util/pace.ts";
import { Tally } from "../../util/tally.ts";
import { MESSAGES, STATE, StoredMessages, StoredState } from "./stored.ts";

/** A failure that lasts, such as a full disk, is logged this often. */
const REPORT_INTERVAL_MS = 10_000;

/** A session as it was stored. */
export interface Found {
  record: SealedRecord;
  state: StoredState;
  messages: StoredMessages;
  keys: unknown[];
}

/** The kept sessions in the data directory. A failure of the disk is logged, and never thrown. */
export class Archive {
  readonly #table: RecordTable;
  readonly #settings: Settings;
  readonly #log: Log;
  readonly #writes = new Tally();
  readonly #chores = new Set<() => Promise<void>>();
  #isDoingChores = false;
  #reportedAt = -Infinity;
  #touchedAt = -Infinity;
  #isClosed = false;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string, settings: Settings, log: Log) {
    this.#table = new RecordTable(folder);
    this.#settings = settings;
    this.#log = log;
  }

  /** The record of a connection id, if it has one that has not expired. */
  lookUp(id: string): SealedRecord | undefined {
    const record = new SealedRecord(this.#table, id);
    const lastUsed = this.#try(() => this.#table.lastUsed(record.hash));
    return lastUsed !== undefined && lastUsed > Date.now() - this.#settings.idleTimeout * 1000
      ? record
      : undefined;
  }

  /** Opens a record. One that is damaged is erased. */
  async open(record: SealedRecord): Promise<Found | undefined> {
    try {
      const parts = await record.read();
      const [state, messages] = [
        StoredState.parse(parts[STATE]),
        StoredMessages.parse(parts[MESSAGES]),
      ];
      const keys = Object.keys(parts).filter((name) => name.startsWith("key "));
      return { record, state, messages, keys: keys.flatMap((name) => parts[name] ?? []) };
    } catch {
      this.#log.add("warning", "kept-session-damaged");
      await this.erase(record);
    }
  }

  /** Starts an empty record, unless there are too many or the disk fails. */
  start(id: string): SealedRecord | undefined {
    return this.#try(() => {
      if (this.#table.size >= this.#settings.maxKeptSessions) {
        throw new Error("There are too many (--max-kept-sessions).");
      }
      const record = new SealedRecord(this.#table, id);
      this.#table.add(record.hash, Date.now());
      return record;
    });
  }

  /** Says whether it worked. Anything written survives the process; `toDisk` waits for the disk too. */
  write(record: SealedRecord, name: string, value: unknown, toDisk: boolean): Promise<boolean> {
    return this.#change(async () => {
      await record.write(name, value);
      if (toDisk) await this.#table.sync();
    });
  }

  /** Takes effect at once, and resolves when that is on the disk. */
  erase(record: SealedRecord): Promise<boolean> {
    return this.#change(async () => {
      record.erase();
      await this.#table.sync();
    });
  }

  /** Does a write that nobody waits for. They go one at a time, and one that is asked twice goes once. */
  soon(chore: () => Promise<void>): void {
    this.#chores.add(chore);
    if (!this.#isDoingChores) this.#change(() => this.#doChores());
  }

  /** Notes when open sessions were last used, now and then or if `atOnce`, and erases what has expired. */
  tend(now: number, uses: () => [hash: string, lastUsed: number][], atOnce = false): void {
    const idleMs = this.#settings.idleTimeout * 1000;
    const interval = Math.min(60_000, idleMs / 10);
    this.#try(() => {
      if (atOnce || now - this.#touchedAt >= interval) {
        const toWallClock = Date.now() - performance.now();
        const changed = uses().filter(([, lastUsed]) =>
          lastUsed >= Math.min(this.#touchedAt, performance.now() - interval)
        );
        this.#table.touch(
          changed.map(([hash, lastUsed]) => [hash, Math.round(lastUsed + toWallClock)]),
        );
        this.#touchedAt = performance.now();
        this.#table.expire(now + toWallClock - idleMs - interval);
      }
    });
    this.#try(() => this.#table.scrub());
  }

  /** Resolves when every write so far is done. */
  flushed(): Promise<void> {
    return this.#writes.empty();
  }

  async close(): Promise<void> {
    await this.flushed();
    this.#try(() => this.#table.close());
    this.#isClosed = true;
  }

  async #doChores(): Promise<void> {
    this.#isDoingChores = true;
    await giveWay();
    for (const chore of this.#chores) {
      this.#chores.delete(chore);
      await chore();
    }
    this.#isDoingChores = false;
  }

  async #change(work: () => Promise<void>): Promise<boolean> {
    if (this.#isClosed) return false;
    this.#writes.begin();
    try {
      await work();
      return true;
    } catch (error) {
      this.#report(error);
      return false;
    } finally {
      this.#writes.end();
    }
  }

  #try<T>(work: () => T): T | undefined {
    try {
      return this.#isClosed ? undefined : work();
    } catch (error) {
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    if (performance.now() - this.#reportedAt < REPORT_INTERVAL_MS) return;
    this.#reportedAt = performance.now();
    this.#log.add("error", "cannot-keep-sessions", { reason: (error as Error).message });
  }
}
