import { GatewayError } from "../../api/errors.ts";
import type { Settings } from "../../config/settings.ts";
import { systemReason } from "../../config/errors.ts";
import type { Log } from "../../observe/log.ts";
import { lookupHashOf } from "../../storage/seal.ts";
import {
  type LabelledRecord,
  type RecordTimes,
  SessionTable,
} from "../../storage/session_table.ts";
import { giveWay } from "../../util/pace.ts";
import { Tally } from "../../util/tally.ts";
import { keptLifetime } from "../lifetime.ts";
import { SessionRecord } from "./session_record.ts";
import { parseParts, type StoredSession } from "./stored.ts";

/** Work that nobody waits for is tried again this long after a failure. */
const RETRY_INTERVAL_MS = 3000;

/** A broadcast reaches every session, and writing it for all at once would hold up requests. */
const PARTS_IN_A_BATCH = 128;

/** A session as it was stored. */
export interface FoundSession extends StoredSession, RecordTimes {
  record: SessionRecord;
}

/** The kept sessions in the data directory. A write that the disk refuses is logged, and tried again. */
export class KeptSessions {
  /** Each is told the hash of a record that is erased, for whatever reason. */
  readonly onErased: Set<(hash: string) => void> = new Set();
  readonly #table: SessionTable;
  readonly #settings: Settings;
  readonly #log: Log;
  readonly #syncs = new Tally();
  /** The records that have changes to write, by hash. */
  readonly #unwritten = new Map<string, SessionRecord>();
  /** Whether the disk holds the latest erasure, and so every earlier one. */
  #erasuresAreStored: boolean | Promise<boolean> = true;
  #isWriting = false;
  #writeFailedAt = -Infinity;
  #cleanUpFailedAt = -Infinity;
  #touchedAt = -Infinity;
  #isClosed = false;

  /** Throws a `ConfigError` if the database cannot be used. */
  constructor(folder: string, settings: Settings, log: Log) {
    this.#table = new SessionTable(folder);
    this.#settings = settings;
    this.#log = log;
    if (this.#table.provenance === "outdated") {
      log.add("warning", "kept-sessions-ended", {
        reason: "sessions.db is out of date, as after a restore, and could revive ended sessions.",
      });
    } else if (this.#table.provenance === "copied") {
      log.add("warning", "data-directory-copied", {
        advice: "If it was restored from a backup, stop the gateway and run --end-kept-sessions.",
      });
    }
  }

  /** Whether there is a record with this hash. */
  has(hash: string): boolean {
    return this.#table.find(hash) !== undefined;
  }

  /** A person's records that have not expired, but for those of format 1 that are still unused. */
  recordsOf(server: string, persNo: number): LabelledRecord[] {
    return this.#table.recordsOf(server, persNo).filter((record) => !this.#hasExpired(record));
  }

  /** Opens the record of a connection id, if it has one. One that is damaged or ended is erased. */
  open(id: string): FoundSession | undefined {
    const row = this.#table.find(lookupHashOf(id));
    if (!row || this.#hasExpired(row)) return undefined;
    const record = new SessionRecord(id);
    const parts = this.#table.parts(record.hash);
    let stored: StoredSession | undefined;
    try {
      stored = parseParts(record.open(parts));
    } catch {
      this.#log.add("warning", "kept-session-damaged");
    }
    const isEnded = stored && !row.isLabelled &&
      this.#table.hasEndedUnlabelled(stored.state.server, stored.state.login.pers_no);
    if (stored && !isEnded) {
      return { ...stored, ...row, record };
    }
    this.erase([record.hash]);
  }

  /** Starts a record, which is stored by its first `write`. Gives none if there are too many. */
  start(id: string, times: RecordTimes): SessionRecord | undefined {
    return this.#try(() => {
      if (this.#table.size < this.#settings.maxKeptSessions) return new SessionRecord(id, times);
      throw new Error("There are too many (--max-kept-sessions).");
    });
  }

  /** Writes a record's changes, so that they survive the process. Says whether that worked. */
  write(record: SessionRecord): boolean {
    this.#unwritten.set(record.hash, record);
    return this.#write([record]);
  }

  /** Has a record's changes written in a moment, together with those of other records. */
  writeSoon(record: SessionRecord): void {
    this.#unwritten.set(record.hash, record);
    this.#writeInBatches(performance.now());
  }

  /** Waits until what has been written would survive the machine. Says whether that worked. */
  async sync(): Promise<boolean> {
    if (this.#isClosed) return false;
    this.#syncs.begin();
    try {
      await this.#table.sync();
      return true;
    } catch (error) {
      this.#report(error);
      return false;
    } finally {
      this.#syncs.end();
    }
  }

  /** Erases the records that these hashes have. It takes effect at once, whatever the disk does. */
  erase(hashes: readonly string[]): void {
    for (const hash of hashes) this.#unwritten.delete(hash);
    const stored = hashes.filter((hash) => this.#try(() => this.has(hash)) ?? true);
    if (stored.length > 0) this.#storeErasure(() => this.#table.erase(stored));
    this.#tellErased(stored);
  }

  /** Ends a person's records of format 1, whose person is known only once they are opened. */
  endUnlabelled(server: string, persNo: number): void {
    if (this.#try(() => this.#table.hasUnlabelled) === false) return;
    this.#storeErasure(() => this.#table.endUnlabelled(server, persNo));
  }

  /** Resolves when the disk holds every erasure so far. Rejects with `disk-failed` if it does not. */
  async erasuresStored(): Promise<void> {
    if (await this.#erasuresAreStored) return;
    throw new GatewayError(
      "disk-failed",
      "That is done, but the gateway cannot write to its disk, so an ended login may come back " +
        "if the gateway restarts. Tell its operator.",
    );
  }

  /** Tells the operator, who may have given the gateway the wrong server. */
  reportOtherPerson(server: string): void {
    this.#log.add("warning", "kept-session-logged-out", {
      server,
      reason: "Its person is deleted or secret, or the server has another database.",
    });
  }

  /** Tries failed writes again, erases what has expired, and overwrites what has been erased. */
  sweep(now: number, uses: () => [hash: string, lastUsed: number][]): void {
    this.#writeInBatches(now);
    if (now - this.#cleanUpFailedAt < RETRY_INTERVAL_MS) return;
    const hasExpired = this.#succeeds(() => this.#expire(now, uses));
    const hasFinished = this.#succeeds(() => this.#table.finishErasures());
    if (!hasExpired || !hasFinished) this.#cleanUpFailedAt = performance.now();
    if (hasFinished) this.#erasuresAreStored = true;
  }

  /** Writes what is left, and closes the database. */
  async close(uses: [hash: string, lastUsed: number][]): Promise<void> {
    this.#try(() => this.#touch(uses));
    this.#write([...this.#unwritten.values()]);
    await this.#syncs.empty();
    this.#try(() => this.#table.close());
    this.#isClosed = true;
  }

  #hasExpired({ lastUsed, idleTimeout }: RecordTimes): boolean {
    const seconds = Math.min(keptLifetime(this.#settings), idleTimeout ?? Infinity);
    return lastUsed <= Date.now() - seconds * 1000;
  }

  /** Now and then, notes when the open sessions were last used, and erases those that were not. */
  #expire(now: number, uses: () => [hash: string, lastUsed: number][]): void {
    const lifetime = keptLifetime(this.#settings);
    const interval = Math.min(60_000, lifetime * 1000 / 10);
    if (now - this.#touchedAt < interval) return;
    this.#table.fillReserve();
    this.#touch(uses());
    const time = Date.now() + now - performance.now();
    this.#tellErased(this.#table.expire(time - interval, lifetime));
  }

  /** Writes only the times that have moved since the last call. */
  #touch(uses: [hash: string, lastUsed: number][]): void {
    const now = performance.now();
    const since = Date.now() - (now - this.#touchedAt) - 1;
    this.#table.touch(uses.filter(([, lastUsed]) => lastUsed >= since));
    this.#touchedAt = now;
  }

  async #writeInBatches(now: number): Promise<void> {
    const hasJustFailed = now - this.#writeFailedAt < RETRY_INTERVAL_MS;
    if (this.#isWriting || hasJustFailed || this.#unwritten.size === 0) return;
    this.#isWriting = true;
    this.#syncs.begin();
    while (this.#unwritten.size > 0) {
      await giveWay();
      const batch: SessionRecord[] = [];
      let parts = 0;
      for (const record of this.#unwritten.values()) {
        batch.push(record);
        parts += record.changedParts;
        if (parts >= PARTS_IN_A_BATCH) break;
      }
      if (this.#write(batch)) continue;
      this.#writeFailedAt = performance.now();
      break;
    }
    this.#isWriting = false;
    this.#syncs.end();
  }

  #write(records: SessionRecord[]): boolean {
    return this.#succeeds(() => {
      this.#table.write(records.map((record) => record.change()));
      for (const record of records) {
        record.markWritten();
        this.#unwritten.delete(record.hash);
      }
    });
  }

  #storeErasure(erase: () => void): void {
    this.#erasuresAreStored = this.#succeeds(erase) && this.sync();
  }

  #tellErased(hashes: readonly string[]): void {
    for (const hash of hashes) {
      this.#unwritten.delete(hash);
      for (const listener of this.onErased) listener(hash);
    }
  }

  #succeeds(work: () => void): boolean {
    return this.#try(() => {
      work();
      return true;
    }) ?? false;
  }

  #try<T>(work: () => T): T | undefined {
    try {
      return this.#isClosed ? undefined : work();
    } catch (error) {
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    this.#log.addLasting("cannot-keep-sessions", { reason: systemReason(error) });
  }
}
