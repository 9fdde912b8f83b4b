import type { KomConnection } from "../../client/connection.ts";
import { groupMiscInfo } from "../../kom/texts/misc_info.ts";
import { listNamed, type Named } from "../maps.ts";
import { Fetcher, fingerprintOf, readingOf } from "./fetcher.ts";
import { type IndexStore, UnfitIndexError } from "./store.ts";
import { survey } from "./survey.ts";

const MINUTE = 60_000;

/** How often to look for new texts, to ask every conference for news, and to look for losses. */
export const POLL_MS = 1000;
const ROUND_MS = 5 * MINUTE;
const SWEEP_MS = 6 * 60 * MINUTE;
const AUDIT_MS = 20 * 60 * MINUTE;

/** Past this, asking every conference is as cheap as asking where each text went. */
const MANY_NEW_TEXTS = 100;

/** What a crawler needs of whoever runs it. */
export interface Keeper {
  /** The most texts to ask for at once. */
  batchSize: number;
  /** Waits until this many more texts may be asked for. */
  takeTurn(texts: number): Promise<void>;
}

/** Keeps an index in step with a server, for as long as one connection lasts. */
export class Crawler {
  /** How many texts wait to be indexed, once that is known. */
  backlog: number | undefined;
  /** The server's conferences, as of the last round. */
  named: readonly Named[] = [];
  readonly #connection: KomConnection;
  readonly #store: IndexStore;
  readonly #keeper: Keeper;
  readonly #fetcher: Fetcher;
  readonly #due = { poll: 0, round: 0, sweep: 0, audit: 0 };
  #firstUnused = 0;
  #auditedUpTo = 0;
  #mayHaveLeftovers = false;

  constructor(connection: KomConnection, store: IndexStore, keeper: Keeper) {
    this.#connection = connection;
    this.#store = store;
    this.#keeper = keeper;
    this.#fetcher = new Fetcher(connection);
  }

  /** Makes the index true of this server, which may have crashed or been given another database. */
  async verify(now: number): Promise<void> {
    await this.#surveyAll(now, "start");
    const witnesses = [...await this.#store.witnesses()];
    while (witnesses.length > 0) {
      const some = new Map(witnesses.splice(0, this.#keeper.batchSize));
      const heads = await this.#paced([...some.keys()], (textNo) => this.#fetcher.head(textNo));
      if (heads.some((head) => head && fingerprintOf(head) !== some.get(head.textNo))) {
        throw new UnfitIndexError("it was built on another database");
      }
    }
    this.#due.audit = Math.min(await this.#store.auditedAt(), now) + AUDIT_MS;
  }

  /** Does the most urgent thing, and returns false if there was none. `now` is as `Date.now()`. */
  async step(now: number): Promise<boolean> {
    if (now >= this.#due.sweep) await this.#surveyAll(now, "start");
    else if (now >= this.#due.round) await this.#surveyAll(now, "mark");
    else if (now >= this.#due.poll) await this.#followNewTexts(now);
    if (this.#mayHaveLeftovers) await this.#store.eraseLeftovers();
    this.#mayHaveLeftovers = false;
    if (this.backlog) await this.#indexSome();
    else if (now >= this.#due.audit) await this.#auditSome(now);
    else return false;
    return true;
  }

  async #paced<T>(textNos: number[], fetch: (textNo: number) => Promise<T>): Promise<T[]> {
    await this.#keeper.takeTurn(textNos.length);
    return Promise.all(textNos.map(fetch));
  }

  async #surveyAll(now: number, from: "mark" | "start"): Promise<void> {
    const [firstUnused, named] = await Promise.all([
      this.#connection.call("first-unused-text-no", {}),
      listNamed(this.#connection),
    ]);
    const confNos = new Set([...named.map(({ confNo }) => confNo), ...this.#store.marks.keys()]);
    await survey(this.#connection, this.#store, confNos, from);
    if (from === "start") {
      await this.#store.dropStrays();
      this.#mayHaveLeftovers = true;
      this.#due.sweep = now + SWEEP_MS;
    }
    this.#firstUnused = firstUnused;
    this.named = named;
    this.#due.round = now + ROUND_MS;
    this.backlog = await this.#store.countWaiting();
  }

  /** New texts are announced only to members, so their numbers are watched instead. */
  async #followNewTexts(now: number): Promise<void> {
    this.#due.poll = now + POLL_MS;
    const firstUnused = await this.#connection.call("first-unused-text-no", {});
    const length = firstUnused - this.#firstUnused;
    if (length <= 0) return;
    if (length > MANY_NEW_TEXTS) return this.#surveyAll(now, "mark");
    const textNos = Array.from({ length }, (_, at) => this.#firstUnused + at);
    const stats = await this.#paced(textNos, (textNo) => this.#fetcher.stat(textNo));
    const recipients = stats.flatMap((stat) => stat ? groupMiscInfo(stat).recipients : []);
    const confNos = new Set(recipients.map(({ confNo }) => confNo));
    await survey(this.#connection, this.#store, confNos, "mark");
    this.#firstUnused = firstUnused;
    this.backlog = await this.#store.countWaiting();
  }

  async #indexSome(): Promise<void> {
    const textNos = await this.#store.nextWaiting(this.#keeper.batchSize);
    const refused = new Set(textNos);
    await this.#keeper.takeTurn(textNos.length);
    for await (const entries of this.#fetcher.entries(textNos)) {
      await this.#store.add(entries, []);
      for (const { textNo } of entries) refused.delete(textNo);
    }
    if (refused.size > 0) await this.#store.add([], [...refused]);
    this.backlog = textNos.length > 0 ? Math.max(this.backlog! - textNos.length, 0) : 0;
  }

  /** Goes through the statuses, for texts that have been given another content type. */
  async #auditSome(now: number): Promise<void> {
    const known = new Map(
      await this.#store.readingsAfter(this.#auditedUpTo, this.#keeper.batchSize),
    );
    const textNos = [...known.keys()];
    const stats = await this.#paced(textNos, (textNo) => this.#fetcher.stat(textNo));
    for (const [at, stat] of stats.entries()) {
      if (!stat || readingOf(stat) === known.get(textNos[at])) continue;
      await this.#store.unindex(textNos[at]);
      this.backlog!++;
    }
    this.#auditedUpTo = textNos.at(-1) ?? 0;
    if (textNos.length > 0) return;
    await this.#store.checkIntegrity();
    await this.#store.noteAudit(now);
    this.#due.audit = now + AUDIT_MS;
  }
}
