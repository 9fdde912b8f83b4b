import { KomConnection } from "../../client/connection.ts";
import { ConnectionError, TimeoutError } from "../../client/errors.ts";
import type { Settings } from "../../config/settings.ts";
import type { IndexerSettings } from "../../config/values.ts";
import type { Login } from "../../kom/login.ts";
import type { CacheWatcher } from "../../kom/server_cache.ts";
import { groupMiscInfo, type RecipientGroup } from "../../kom/texts/misc_info.ts";
import type { Log } from "../../observe/log.ts";
import { KomError } from "../../protocol/errors.ts";
import type { TextStat } from "../../protocol/types.ts";
import { pauseAfter } from "../../sdk/pauses.ts";
import type { ServerRun } from "../../sessions/server_runs.ts";
import type { Upstream } from "../../sessions/upstream.ts";
import { Alarm } from "../../util/alarm.ts";
import { type Deadline, deadlineIn, untilSettled } from "../../util/deadline.ts";
import { ClientTurns } from "../client_turns.ts";
import { signatureOf } from "../searchable.ts";
import { Crawler, type CrawlRate, POLL_MS } from "./crawler.ts";
import { Reports } from "./reports.ts";
import { signIn, SignInError } from "./sign_in.ts";
import { SqlError } from "./sql_thread.ts";
import { IndexStore, UnfitIndexError } from "./store.ts";
import type { IndexView } from "./view.ts";

/** Seconds between attempts. They double, and start at the longest if a password is refused. */
const FIRST_RETRY = 0.25;
const LONGEST_RETRY = 60;
const PROGRESS_SECONDS = 30;
const LARGEST_BATCH = 500;
const STARTS_AT_ONCE = 16;

const EXPECTED_FAILURES = [ConnectionError, TimeoutError, KomError, SignInError, SqlError];

/** Runs one server's index: connects, crawls, and starts over whatever goes wrong. */
export class Indexer implements CrawlRate, CacheWatcher {
  readonly batchSize: number;
  readonly #who: IndexerSettings;
  readonly #upstream: Upstream;
  readonly #settings: Settings;
  readonly #log: Log;
  readonly #file: string;
  readonly #alarm = new Alarm();
  readonly #reports = new Reports();
  readonly #starts = new ClientTurns(STARTS_AT_ONCE, 4);
  /** The thread is sent one question at a time. The others wait here, as parts of their requests. */
  readonly #questions = new ClientTurns(1, 1);
  readonly #followed = new WeakMap<Login, Set<number>>();
  readonly #running: Promise<void>;
  readonly #awaitingRest: (() => void)[] = [];
  #store: IndexStore | undefined;
  #connection: KomConnection | undefined;
  /** The run of the server that `#connection` leads to. */
  #serverRun: ServerRun | undefined;
  /** Set once the index is known to be true of the server that `#connection` leads to. */
  #crawler: Crawler | undefined;
  /** What a search has run into. */
  #readFailure: SqlError | undefined;
  #isClosed = false;
  #clockLead = 0;
  #nextTurn: Deadline = 0;
  #failures = 0;
  #lastFailure = "";

  constructor(who: IndexerSettings, upstream: Upstream, settings: Settings, log: Log) {
    this.#who = who;
    this.#upstream = upstream;
    this.#settings = settings;
    this.#log = log;
    this.#file = `${settings.dataDir}/index-${encodeURIComponent(who.server)}.db`;
    this.batchSize = Math.min(Math.ceil(settings.indexRate / 10), LARGEST_BATCH);
    upstream.cache.watcher = this;
    upstream.runs.onChange.add((run) => {
      // A session can reach a restored server while this connection still waits on a dead one.
      if (this.#serverRun && this.#serverRun.id !== run.id) this.#connection?.close();
    });
    this.#running = this.#run();
  }

  /** How many texts are still to index, if that is known. */
  get backlog(): number | undefined {
    return this.#isUsable() ? this.#crawler!.backlog : undefined;
  }

  /** Without a connection, nobody knows what database the server has, so there is no view. */
  async view(): Promise<IndexView | undefined> {
    if (this.#isUsable()) await this.#compareSeen();
    if (!this.#isUsable()) return undefined;
    const store = this.#store!;
    const crawler = this.#crawler!;
    const { droppedConferences } = store;
    const ask: IndexView["ask"] = async (kom, question) => {
      const answer = await this.#questions.run(
        kom,
        () => this.#orNothing(store, store.answer(question)),
      );
      const isCurrent = this.#isUsable() && this.#crawler === crawler &&
        store.droppedConferences === droppedConferences;
      return isCurrent ? answer : undefined;
    };
    return {
      directory: crawler.directory,
      firstUnseen: crawler.firstUnseenText,
      changedConferences: this.#reports.conferences.changed(),
      changedTexts: () => this.#reports.texts.changed(),
      followedBy: (login) => this.#followed.getOrInsert(login, new Set()),
      starts: this.#starts,
      covers: (confNo) => store.covers(confNo),
      nextLocalNo: (confNo) => store.nextLocalNo(confNo),
      ask,
    };
  }

  onTextChange(textNo: number): void {
    this.#reports.texts.add(textNo);
    // Waking it between two attempts would try a wrong password for each report.
    if (this.#isUsable()) this.#alarm.wake();
  }

  onConferenceChange(confNo: number): void {
    this.#reports.conferences.add(confNo);
  }

  onGap(login: Login, confNo?: number): void {
    if (confNo === undefined) this.#followed.delete(login);
    else this.#followed.get(login)?.delete(confNo);
  }

  onStatus(textNo: number, stat: TextStat | null): void {
    if (!stat) return this.#reports.addSeen(textNo, null);
    const { recipients } = groupMiscInfo(stat);
    if (this.#hasNewRecipient(textNo, recipients)) return this.onTextChange(textNo);
    const confNos = recipients.map(({ confNo }) => confNo);
    this.#reports.addSeen(textNo, { signature: signatureOf(stat), confNos });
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

  /** Whether an old text has a local number that the index has not come to. */
  #hasNewRecipient(textNo: number, recipients: RecipientGroup[]): boolean {
    if (!this.#isUsable() || textNo >= this.#crawler!.firstUnseenText) return false;
    return recipients
      .some(({ confNo, localNo }) => localNo >= (this.#store!.nextLocalNo(confNo) ?? Infinity));
  }

  #compareSeen(): Promise<void> {
    const store = this.#store!;
    return this.#reports.compareSeen((textNos) => this.#orNothing(store, store.factsOf(textNos)));
  }

  /** A search goes on without the index if a read of it fails, and the crawler then starts over. */
  #orNothing<T>(store: IndexStore, reading: Promise<T>): Promise<T | undefined> {
    return reading.catch((error) => void (this.#store === store && (this.#readFailure = error)));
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
        this.#logFailure(error, mustRebuild);
        const seconds = error instanceof SignInError
          ? LONGEST_RETRY
          : pauseAfter(this.#failures++, FIRST_RETRY, LONGEST_RETRY);
        if (!this.#isClosed) await this.#alarm.sleepUntil(deadlineIn(seconds));
      }
    }
  }

  /** Ends only by throwing. */
  async #crawl(): Promise<never> {
    const store = this.#store ?? await this.#openStore();
    const crawler = new Crawler(await this.#connect(), store, this.#reports, this);
    await crawler.verify(this.#now());
    this.#crawler = crawler;
    this.#lastFailure = "";
    this.#logEvent("index-started");
    let nextProgress = deadlineIn(PROGRESS_SECONDS);
    let owesCompletion = true;
    for (;;) {
      const clockLead = this.#clockLead;
      await this.#compareSeen();
      if (this.#readFailure) throw this.#readFailure;
      const hasMore = await crawler.step(this.#now());
      if (hasMore && crawler.backlog && performance.now() >= nextProgress) {
        this.#logEvent("index-progress");
        nextProgress = deadlineIn(PROGRESS_SECONDS);
        owesCompletion = true;
      }
      if (hasMore || clockLead !== this.#clockLead) continue;
      if (owesCompletion) this.#logEvent("index-complete");
      await this.#rest();
      nextProgress = deadlineIn(PROGRESS_SECONDS);
      owesCompletion = false;
    }
  }

  async #rest(): Promise<void> {
    this.#failures = 0;
    if (!this.#connection!.closed) {
      for (const resolve of this.#awaitingRest.splice(0)) resolve();
      await this.#alarm.sleepUntil(deadlineIn(POLL_MS / 1000));
    }
    if (this.#connection!.closed) throw new ConnectionError("The connection has ended.");
  }

  async #openStore(): Promise<IndexStore> {
    const store = new IndexStore(this.#file);
    this.#store = store;
    await store.load();
    return store;
  }

  async #closeStore(): Promise<void> {
    const store = this.#store;
    this.#store = undefined;
    this.#crawler = undefined;
    this.#readFailure = undefined;
    await store?.close();
  }

  async #connect(): Promise<KomConnection> {
    const { requestTimeout: timeout, maxReplySize } = this.#settings;
    const { server: { host, port }, runs } = this.#upstream;
    this.#serverRun = undefined;
    const connection = await KomConnection.open(
      { host, port, timeout, maxReplySize },
      async (opening, deadline) => {
        // From here on, closing need not wait for a server that does not answer.
        this.#connection = opening;
        if (this.#isClosed) opening.close();
        this.#serverRun = await runs.identify(opening, deadline);
        await signIn(opening, this.#who);
      },
    );
    connection.listener = { onClose: () => this.#alarm.wake() };
    return connection;
  }

  #now(): number {
    return Date.now() + this.#clockLead;
  }

  #logEvent(event: string): void {
    this.#log.add("info", event, { server: this.#who.server, backlog: this.#crawler?.backlog });
  }

  /** A failure that goes on is logged once. */
  #logFailure(error: unknown, mustRebuild: boolean): void {
    const { server } = this.#who;
    const { message: reason } = error as Error;
    if (mustRebuild) this.#log.add("warning", "index-rebuilding", { server, reason });
    else if (!EXPECTED_FAILURES.some((type) => error instanceof type)) this.#log.addFault(error);
    else if (reason !== this.#lastFailure) {
      this.#log.add("error", "index-failed", { server, reason });
    }
    this.#lastFailure = reason;
  }
}
