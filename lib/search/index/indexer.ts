import { KomConnection } from "../../client/connection.ts";
import { ConnectionError, TimeoutError } from "../../client/errors.ts";
import type { Settings } from "../../config/settings.ts";
import type { IndexerSettings } from "../../config/values.ts";
import type { Log } from "../../observe/log.ts";
import { KomError } from "../../protocol/errors.ts";
import { type Deadline, deadlineIn, untilSettled } from "../../util/deadline.ts";
import type { Named } from "../maps.ts";
import { Alarm } from "./alarm.ts";
import { Crawler, type Keeper, POLL_MS } from "./crawler.ts";
import type { Picking } from "./picking.ts";
import { signIn, SignInError } from "./sign_in.ts";
import { SqlError } from "./sql_thread.ts";
import { IndexStore, UnfitIndexError } from "./store.ts";

/** Seconds between attempts. They double, and start at the longest if a password is refused. */
const [FIRST_RETRY, LONGEST_RETRY] = [0.25, 60];
const PROGRESS_SECONDS = 30;
const LARGEST_BATCH = 500;

const EXPECTED_FAILURES = [ConnectionError, TimeoutError, KomError, SignInError, SqlError];

/** An index as one request uses it. */
export interface IndexView {
  /** For each conference that it covers, the first local number that it does not. */
  marks: ReadonlyMap<number, number>;
  /** The conferences that the crawler saw a while ago. */
  named: readonly Named[];
  /** Gives `undefined` if the index has failed, or covers less than when the view was taken. */
  pick(picking: Picking, deadline: Deadline): Promise<number[][] | undefined>;
}

/** Runs one server's index: connects, crawls, and starts over whatever goes wrong. */
export class Indexer implements Keeper {
  readonly batchSize: number;
  readonly #who: IndexerSettings;
  readonly #settings: Settings;
  readonly #log: Log;
  readonly #file: string;
  readonly #alarm = new Alarm();
  readonly #running: Promise<void>;
  readonly #awaitingRest: (() => void)[] = [];
  #store: IndexStore | undefined;
  #connection: KomConnection | undefined;
  /** Set once the index is known to be true of the server that `#connection` leads to. */
  #crawler: Crawler | undefined;
  /** What a search has run into. */
  #readFailure: SqlError | undefined;
  #isClosed = false;
  #clockLead = 0;
  #nextTurn: Deadline = 0;
  #retrySeconds = 0;
  #lastComplaint = "";

  constructor(who: IndexerSettings, settings: Settings, log: Log) {
    this.#who = who;
    this.#settings = settings;
    this.#log = log;
    this.#file = `${settings.dataDir}/index-${encodeURIComponent(who.server)}.db`;
    this.batchSize = Math.min(Math.ceil(settings.indexRate / 10), LARGEST_BATCH);
    this.#running = this.#run();
  }

  /** How many texts are still to index, if that is known. */
  get backlog(): number | undefined {
    return this.#isUsable() ? this.#crawler!.backlog : undefined;
  }

  /** Without a connection, nobody knows what database the server has, so there is no view. */
  view(): IndexView | undefined {
    if (!this.#isUsable()) return undefined;
    const [store, crawler] = [this.#store!, this.#crawler!];
    const { marks, retractions } = store;
    const pick: IndexView["pick"] = async (picking, deadline) => {
      const picks = await store.pick(picking, Date.now() + deadline - performance.now())
        .catch((error) => {
          if (this.#store === store) this.#readFailure = error;
          return [];
        });
      const isCurrent = this.#crawler === crawler && store.retractions === retractions;
      return isCurrent && picks.length > 0 ? picks : undefined;
    };
    return { marks, named: crawler.named, pick };
  }

  /** Moves the crawler's clock forward, and returns when it has nothing left to do. */
  catchUp(seconds: number): Promise<void> {
    this.#clockLead += seconds * 1000;
    this.#alarm.wake();
    return new Promise((resolve) => this.#awaitingRest.push(resolve));
  }

  async takeTurn(texts: number): Promise<void> {
    while (performance.now() < this.#nextTurn && !this.#connection!.closed) {
      await this.#alarm.sleepUntil(this.#nextTurn);
    }
    this.#nextTurn = deadlineIn(texts / this.#settings.indexRate);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#connection?.close();
    this.#alarm.wake();
    await this.#closeStore();
    // An attempt to connect cannot be called off, but ends by itself and touches no file.
    await untilSettled(this.#running, deadlineIn(1));
  }

  #isUsable(): boolean {
    return this.#crawler !== undefined && !this.#connection!.closed && !this.#readFailure;
  }

  async #run(): Promise<void> {
    for (let mustRebuild = false; !this.#isClosed;) {
      try {
        if (mustRebuild) IndexStore.remove(this.#file);
        await this.#crawl();
      } catch (error) {
        this.#crawler = undefined;
        this.#connection?.close();
        if (this.#isClosed) break;
        mustRebuild = error instanceof UnfitIndexError ||
          error instanceof SqlError && error.isDamage;
        if (mustRebuild || error instanceof SqlError) await this.#closeStore();
        this.#complain(error, mustRebuild);
        this.#retrySeconds = error instanceof SignInError
          ? LONGEST_RETRY
          : Math.min(2 * this.#retrySeconds || FIRST_RETRY, LONGEST_RETRY);
        if (!this.#isClosed) await this.#alarm.sleepUntil(deadlineIn(this.#retrySeconds));
      }
    }
  }

  /** Ends only by throwing. */
  async #crawl(): Promise<never> {
    const store = this.#store ?? await this.#openStore();
    const crawler = new Crawler(await this.#connect(), store, this);
    await crawler.verify(this.#now());
    this.#crawler = crawler;
    this.#lastComplaint = "";
    this.#report("index-started");
    for (let nextReport = deadlineIn(PROGRESS_SECONDS), owesNews = true;;) {
      if (this.#readFailure) throw this.#readFailure;
      const [clockLead, hasWorked] = [this.#clockLead, await crawler.step(this.#now())];
      if (hasWorked && crawler.backlog && performance.now() >= nextReport) {
        this.#report("index-progress");
        [nextReport, owesNews] = [deadlineIn(PROGRESS_SECONDS), true];
      }
      if (hasWorked || clockLead !== this.#clockLead) continue;
      if (owesNews) this.#report("index-complete");
      await this.#rest();
      [nextReport, owesNews] = [deadlineIn(PROGRESS_SECONDS), false];
    }
  }

  async #rest(): Promise<void> {
    this.#retrySeconds = 0;
    if (!this.#connection!.closed) {
      for (const resolve of this.#awaitingRest.splice(0)) resolve();
      await this.#alarm.sleepUntil(deadlineIn(POLL_MS / 1000));
    }
    if (this.#connection!.closed) throw new ConnectionError("The connection has ended.");
  }

  async #openStore(): Promise<IndexStore> {
    const store = this.#store = new IndexStore(this.#file);
    await store.load();
    return store;
  }

  async #closeStore(): Promise<void> {
    const store = this.#store;
    this.#store = this.#crawler = this.#readFailure = undefined;
    await store?.close();
  }

  async #connect(): Promise<KomConnection> {
    const { servers, requestTimeout: timeout, maxReplySize } = this.#settings;
    const { host, port } = servers.find(({ id }) => id === this.#who.server)!;
    const connection = await KomConnection.open(
      { host, port, timeout, maxReplySize },
      (opening) => {
        // From here on, closing need not wait for a server that does not answer.
        this.#connection = opening;
        if (this.#isClosed) opening.close();
        return signIn(opening, this.#who);
      },
    );
    connection.listener = { onClose: () => this.#alarm.wake() };
    return connection;
  }

  #now(): number {
    return Date.now() + this.#clockLead;
  }

  #report(event: string): void {
    this.#log.add("info", event, { server: this.#who.server, backlog: this.#crawler?.backlog });
  }

  /** A failure that goes on is logged once. */
  #complain(error: unknown, mustRebuild: boolean): void {
    const { server } = this.#who;
    const { message: reason } = error as Error;
    if (mustRebuild) this.#log.add("warning", "index-rebuilding", { server, reason });
    else if (!EXPECTED_FAILURES.some((type) => error instanceof type)) this.#log.addFault(error);
    else if (reason !== this.#lastComplaint) {
      this.#log.add("error", "index-failed", { server, reason });
    }
    this.#lastComplaint = reason;
  }
}
