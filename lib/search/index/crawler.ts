import type { KomConnection } from "../../client/connection.ts";
import { groupMiscInfo } from "../../kom/texts/misc_info.ts";
import type { TextStat } from "../../protocol/types.ts";
import { signatureOf } from "../searchable.ts";
import { Directory } from "./directory.ts";
import { Fetcher, fingerprintOf } from "./fetcher.ts";
import { mapConferences, verifyPlaces } from "./mapping.ts";
import type { Reports } from "./reports.ts";
import { type IndexStore, UnfitIndexError } from "./store.ts";

const MINUTE = 60_000;

/** How often to look for new texts. */
export const POLL_MS = 1000;
/** How often to ask each conference that the crawler may read for what has been added to it. */
const SHORTEST_ROUND_MS = MINUTE;
const ROUND_MS_FOR_EACH_CONFERENCE = 20;
/** How often to map each from its start, to find what has left it. */
const SWEEP_MS = 6 * 60 * MINUTE;
/** How often to fetch every status, to find changes that nobody has reported. */
const AUDIT_MS = 20 * 60 * MINUTE;

/** Erasing rewrites the whole index, so it gets at most this share of the time. */
const ERASING_SHARE = 1 / 20;

/** With more new texts or conferences than this, a round replaces asking about each. */
const MANY = 100;

/** Limits how fast a crawler asks for texts. */
export interface CrawlRate {
  /** The most texts to ask for at once. */
  batchSize: number;
  /** Waits until this many more texts may be asked for. */
  takeTurn(texts: number): Promise<void>;
}

/** The first text number and the first conference number that are not in use. */
interface FirstUnused {
  textNo: number;
  confNo: number;
}

function numbersBetween(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, at) => first + at);
}

function recipientsOf(stat: TextStat): number[] {
  return groupMiscInfo(stat).recipients.map(({ confNo }) => confNo);
}

/** Keeps an index in step with a server, for as long as one connection lasts. */
export class Crawler {
  /** How many texts wait to be indexed, once that is known. */
  backlog: number | undefined;
  directory: Directory = new Directory();
  readonly #connection: KomConnection;
  readonly #store: IndexStore;
  readonly #reports: Reports;
  readonly #rate: CrawlRate;
  readonly #fetcher: Fetcher;
  readonly #due = { poll: 0, round: 0, sweep: 0, audit: 0, erasing: 0 };
  #firstUnseen: FirstUnused = { textNo: 0, confNo: 0 };
  #auditedUpTo = 0;
  /** How many conferences the store had dropped when their texts were last dropped too. */
  #droppedConferences = 0;

  constructor(connection: KomConnection, store: IndexStore, reports: Reports, rate: CrawlRate) {
    this.#connection = connection;
    this.#store = store;
    this.#reports = reports;
    this.#rate = rate;
    this.#fetcher = new Fetcher(connection);
  }

  /** The crawler has not looked at the texts from this number on. */
  get firstUnseenText(): number {
    return this.#firstUnseen.textNo;
  }

  /** Makes the index true of this server, which may have crashed or been given another database. */
  async verify(now: number): Promise<void> {
    await this.#sweep(now);
    // The sweep has dropped lost texts. If any number was given out again, the highest left was.
    const sample = [...await this.#store.sampleFingerprints()];
    while (sample.length > 0) {
      const some = new Map(sample.splice(0, this.#rate.batchSize));
      await this.#rate.takeTurn(some.size);
      const heads = await Promise.all([...some.keys()].map((textNo) => this.#fetcher.head(textNo)));
      if (heads.some((head) => head && fingerprintOf(head) !== some.get(head.textNo))) {
        throw new UnfitIndexError("it was built on another database");
      }
    }
    this.#due.audit = Math.min(await this.#store.auditedAt(), now) + AUDIT_MS;
  }

  /** Does what is due, and returns false if nothing is left to do. `now` is as `Date.now()`. */
  async step(now: number): Promise<boolean> {
    if (now >= this.#due.sweep) await this.#sweep(now);
    else if (now >= this.#due.round) await this.#round(now, false);
    else if (now >= this.#due.poll) await this.#poll(now);
    const { texts, conferences } = this.#reports;
    await conferences.handle(Infinity, (confNos) => this.#learnOf(confNos));
    await texts.handle(this.#rate.batchSize, (textNos) => this.#checkAgain(textNos));
    if (this.#store.droppedConferences !== this.#droppedConferences) await this.#dropUnplaced();
    if (now >= this.#due.erasing) await this.#erase(now);
    if (this.backlog) await this.#indexSome();
    else if (now >= this.#due.audit) await this.#auditSome(now);
    else return !texts.isEmpty;
    return true;
  }

  async #fetchStats(textNos: number[]): Promise<Map<number, TextStat>> {
    await this.#rate.takeTurn(textNos.length);
    const stats = await Promise.all(textNos.map((textNo) => this.#fetcher.stat(textNo)));
    return new Map(stats.flatMap((stat, at) => stat ? [[textNos[at], stat]] : []));
  }

  async #askFirstUnused(): Promise<FirstUnused> {
    // In this order, every recipient of the texts so far is among the conferences so far.
    const [textNo, confNo] = await Promise.all([
      this.#connection.call("first-unused-text-no", {}),
      this.#connection.call("first-unused-conf-no", {}),
    ]);
    return { textNo, confNo };
  }

  async #sweep(now: number): Promise<void> {
    await this.#round(now, true);
    await this.#store.retryRefused();
    await this.#dropUnplaced();
    this.#due.sweep = now + SWEEP_MS;
  }

  async #round(now: number, fromStart: boolean): Promise<void> {
    const store = this.#store;
    const [firstUnused, directory] = await Promise.all([
      this.#askFirstUnused(),
      (fromStart ? new Directory() : this.directory).renewed(this.#connection),
    ]);
    // Only the server knows which closed conferences the crawler may read. Letters are left out.
    const confNos = [...directory.entries]
      .filter(([, { isOpen, isLetterbox }]) => isOpen || !isLetterbox)
      .map(([confNo]) => confNo);
    await mapConferences(
      this.#connection,
      store,
      new Set([...confNos, ...store.confNos]),
      fromStart,
    );
    this.directory = directory;
    this.#firstUnseen = firstUnused;
    this.#due.round = now +
      Math.max(SHORTEST_ROUND_MS, directory.conferenceCount * ROUND_MS_FOR_EACH_CONFERENCE);
    this.backlog = await store.countWaiting();
  }

  /** New texts are announced only to members, so their numbers are watched instead. */
  async #poll(now: number): Promise<void> {
    this.#due.poll = now + POLL_MS;
    const seen = this.#firstUnseen;
    const firstUnused = await this.#askFirstUnused();
    if (Math.max(firstUnused.textNo - seen.textNo, firstUnused.confNo - seen.confNo) > MANY) {
      return this.#round(now, false);
    }
    await this.#learnOf(numbersBetween(seen.confNo, firstUnused.confNo));
    const textNos = numbersBetween(seen.textNo, firstUnused.textNo);
    if (textNos.length > 0) await this.#mapRecipients(await this.#fetchStats(textNos));
    this.#firstUnseen = firstUnused;
    if (textNos.length > 0) this.backlog = await this.#store.countWaiting();
  }

  /** Deals with conferences that are new, or are said to have other readers. */
  async #learnOf(confNos: number[]): Promise<void> {
    if (confNos.length === 0) return;
    this.directory = await this.directory.with(this.#connection, confNos);
    await mapConferences(this.#connection, this.#store, confNos, false);
    this.backlog = await this.#store.countWaiting();
  }

  /** A status shows every recipient that the crawler may read, a bcc too. */
  async #mapRecipients(stats: Map<number, TextStat>): Promise<void> {
    const confNos = new Set([...stats.values()].flatMap(recipientsOf));
    await mapConferences(this.#connection, this.#store, confNos, false);
  }

  /** Deals with texts that are said to be deleted, moved or changed. Only the server is believed. */
  async #checkAgain(textNos: number[]): Promise<void> {
    const store = this.#store;
    const stats = await this.#fetchStats(textNos);
    await this.#mapRecipients(stats);
    await verifyPlaces(this.#connection, store, textNos);
    await store.dropUnplaced(textNos);
    await this.#unindexChanged(stats);
    this.backlog = await store.countWaiting();
  }

  /** Returns how many of the texts have to be indexed again. */
  async #unindexChanged(stats: Map<number, TextStat>): Promise<number> {
    const changed = [...await this.#store.factsOf([...stats.keys()])]
      .filter(([textNo, { signature }]) => signatureOf(stats.get(textNo)!) !== signature);
    for (const [textNo] of changed) await this.#store.unindex(textNo);
    return changed.length;
  }

  async #dropUnplaced(): Promise<void> {
    this.#droppedConferences = this.#store.droppedConferences;
    await this.#store.dropUnplaced();
    this.backlog = await this.#store.countWaiting();
  }

  async #erase(now: number): Promise<void> {
    const started = performance.now();
    await this.#store.eraseLeftovers();
    this.#due.erasing = now + (performance.now() - started) / ERASING_SHARE;
  }

  async #indexSome(): Promise<void> {
    const textNos = await this.#store.nextWaiting(this.#rate.batchSize);
    const refused = new Set(textNos);
    await this.#rate.takeTurn(textNos.length);
    for await (const entries of this.#fetcher.entries(textNos)) {
      await this.#store.add(entries, []);
      for (const { textNo } of entries) refused.delete(textNo);
    }
    if (refused.size > 0) await this.#store.add([], [...refused]);
    this.backlog = textNos.length > 0 ? Math.max(this.backlog! - textNos.length, 0) : 0;
  }

  async #auditSome(now: number): Promise<void> {
    const textNos = await this.#store.indexedAfter(this.#auditedUpTo, this.#rate.batchSize);
    this.backlog = await this.#unindexChanged(await this.#fetchStats(textNos));
    this.#auditedUpTo = textNos.at(-1) ?? 0;
    if (textNos.length > 0) return;
    await this.#store.checkIntegrity();
    await this.#store.noteAudit(now);
    this.#due.audit = now + AUDIT_MS;
  }
}
