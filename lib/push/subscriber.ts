import { isDeepStrictEqual } from "node:util";
import { ConnectionError, TimeoutError } from "../client/errors.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import type { AsyncFields, AsyncMessage } from "../protocol/async_messages.ts";
import { KomError } from "../protocol/errors.ts";
import type { TextStat } from "../protocol/types.ts";
import { numbersOf } from "../sessions/link.ts";
import { backgroundRead } from "../sessions/request.ts";
import type { Session } from "../sessions/session.ts";
import { OverBudgetError } from "../util/budget.ts";
import { atDeadline, type Deadline, deadlineIn } from "../util/deadline.ts";
import { News } from "./news.ts";
import { Pacing } from "./pacing.ts";
import type { Sender } from "./sender.ts";
import { isSamePoint, pointOf, type ServerPoint } from "./server_point.ts";
import type { Subscription } from "./subscription_table.ts";
import { pushBounded } from "./waiting.ts";

/** After a read that failed. A new link does not wait for this. */
const READ_PAUSE_SECONDS = 5;

/** News that is sent sooner than this never touches the disk. */
const STORE_AFTER_SECONDS = 1;

/** Texts that are no news are stored as heard only this often. A crash has them looked at again. */
const STORE_EVERY_TEXTS = 50;

/** The ways that a read can fail without a bug. */
const READ_FAILURES = [ConnectionError, TimeoutError, OverBudgetError, LoginChangedError, KomError];

/** Who the session's own reads are made for. No limit for a client applies to them. */
const NO_CLIENT = { address: "", key: undefined };

/** What a subscriber needs of the gateway's push service. */
export interface SubscriberHost {
  readonly sender: Sender;
  /** Its news has changed, and is to be stored. */
  onProgress(subscription: Subscription): void;
  /** The push service says that the subscription no longer exists. */
  onGone(subscription: Subscription): void;
}

/** Listens on one subscribed session, and sends its notifications one at a time. */
export class Subscriber {
  /** Its news is as it was last stored. */
  subscription: Subscription;
  readonly #news: News;
  readonly #session: Session;
  readonly #host: SubscriberHost;
  readonly #pacing = new Pacing();
  readonly #stopping = new AbortController();
  #isPaused = false;
  #mustListen = false;
  #work: Promise<void> | undefined;
  #callOff: (() => void) | undefined;
  #callOffStoring: (() => void) | undefined;
  /** Resolves when every announced text has been judged. */
  #judging: Promise<void> = Promise.resolve();
  readonly #ownAnonymous: Promise<ServerPoint | undefined>[] = [];

  constructor(session: Session, subscription: Subscription, host: SubscriberHost) {
    this.#session = session;
    this.subscription = subscription;
    this.#host = host;
    this.#news = new News(structuredClone(subscription), subscription.about, {
      isOwn: (textNo, stat) => this.#isOwn(textNo, stat),
      isLetter: (stat) => this.#isLetter(stat),
    });
    session.watcher = this;
  }

  /** The subscription with its news as it is now. */
  get latest(): Subscription {
    return { ...this.subscription, ...structuredClone(this.#news.stored) };
  }

  get asyncMessages(): number[] {
    const wantsTexts = this.subscription.about.some((topic) => topic !== "messages");
    return wantsTexts ? numbersOf(["new-text", "new-recipient"]) : [];
  }

  onAsync({ name, fields }: AsyncMessage): void {
    const { about, persNo } = this.subscription;
    if (name === "new-text") return this.#onNewText(fields);
    if (name === "new-recipient" && about.includes("letters") && fields.conf_no === persNo) {
      this.#news.letters.check();
      this.#wake();
    }
    if (name === "send-message" && about.includes("messages")) {
      if (fields.recipient !== persNo || fields.sender === persNo) return;
      this.#news.messages.add(fields);
      this.#storeSoon();
      this.#wake();
    }
  }

  onAnonymousPost(posting: Promise<number | undefined>): void {
    const identifying = posting.then(async (textNo) => {
      const stat = textNo && await this.#read((kom) => kom.textStat(textNo));
      return stat ? pointOf(textNo, stat) : undefined;
    });
    pushBounded(this.#ownAnonymous, identifying);
  }

  /** For a session whose link may have been set up before this began to watch it. */
  async listen(): Promise<void> {
    const asking = (kom: Kom): Promise<true> =>
      kom.call("accept-async", { request_list: [] }).then(() => true);
    this.#mustListen = false;
    if (await this.#read(asking)) this.#checkForMissed();
    else this.#mustListen = true;
  }

  onLink(): void {
    if (this.#mustListen) this.listen();
    else this.#checkForMissed();
  }

  /** Letters and comments may have come while nobody listened. */
  #checkForMissed(): void {
    this.#news.letters.check();
    this.#news.comments.check();
    this.#wake();
  }

  /** Stores the news, if it has changed. */
  store(): void {
    this.#callOffStoring?.();
    this.#callOffStoring = undefined;
    const { latest } = this;
    if (this.#stopping.signal.aborted || isDeepStrictEqual(latest, this.subscription)) return;
    this.subscription = latest;
    this.#host.onProgress(latest);
  }

  /** Starts nothing more, and resolves when what is under way is done. */
  async pause(): Promise<void> {
    this.#isPaused = true;
    this.#callOff?.();
    await this.#work;
  }

  /** Sends nothing more, and breaks off a request that is under way. */
  stop(): void {
    this.pause();
    this.#callOffStoring?.();
    this.#stopping.abort();
    if (this.#session.watcher === this) this.#session.watcher = undefined;
  }

  #storeSoon(): void {
    if (this.#stopping.signal.aborted) return;
    this.#callOffStoring ??= atDeadline(deadlineIn(STORE_AFTER_SECONDS), () => this.store());
  }

  #isLetter(stat: TextStat): boolean {
    const { about, persNo } = this.subscription;
    return about.includes("letters") &&
      groupMiscInfo(stat).recipients.some(({ confNo }) => confNo === persNo);
  }

  async #isOwn(textNo: number, stat: TextStat): Promise<boolean> {
    if (stat.author !== 0) return stat.author === this.subscription.persNo;
    const text = pointOf(textNo, stat);
    return (await Promise.all(this.#ownAnonymous)).some((own) => own && isSamePoint(own, text));
  }

  #onNewText({ text_no, text_stat }: AsyncFields<"new-text">): void {
    const { about, persNo } = this.subscription;
    if (text_stat.author !== persNo && this.#isLetter(text_stat)) {
      this.#news.letters.check({ text_no, text_stat });
      this.#wake();
    }
    if (about.includes("comments")) this.#judgeAsComment(text_no, text_stat);
  }

  #judgeAsComment(textNo: number, stat: TextStat): void {
    const { comments } = this.#news;
    // A new link's first messages come before `onLink`, and so before the check for missed ones.
    if (this.#session.link.closed) return comments.check();
    const { cache } = this.#session.upstream;
    const askForAuthor = async (parent: number): Promise<number | undefined> => {
      const found = await this.#read((kom) => kom.textStat(parent));
      if (found === undefined) comments.check();
      return found?.author;
    };
    const verdict = comments.isNews(
      this.subscription.persNo,
      textNo,
      stat,
      (parent) => cache.sharedAuthorOf(parent, () => askForAuthor(parent)),
    );
    this.#judging = Promise.all([verdict, this.#judging]).then(([isNews]) => {
      comments.add(pointOf(textNo, stat), isNews);
      const unstored = textNo - (this.subscription.commentsCheckedAt?.textNo ?? 0);
      if (isNews || unstored >= STORE_EVERY_TEXTS) this.#storeSoon();
      this.#wake();
    });
  }

  #wake(notBefore: Deadline = 0): void {
    if (this.#work || this.#isPaused || this.#news.isEmpty) return;
    this.#callOff?.();
    const due = Math.max(notBefore, this.#pacing.nextTry);
    if (due > performance.now()) {
      this.#callOff = atDeadline(due, () => this.#wake());
      return;
    }
    this.#work = this.#host.sender.inTurn(this.subscription.endpoint, () => this.#sendNext())
      .catch((error) => {
        this.#session.host.log.addFault(error);
        return false;
      })
      .then((couldRead) => {
        this.#work = undefined;
        this.#wake(couldRead ? 0 : deadlineIn(READ_PAUSE_SECONDS));
      });
  }

  /** Says whether the server could be asked. */
  async #sendNext(): Promise<boolean> {
    if (this.#isPaused) return true;
    const next = await this.#read((kom) => this.#news.next(kom, this.#pacing.allowed));
    if (!next) return false;
    if (next.notification) {
      const { subscription } = this;
      const { signal } = this.#stopping;
      const delivery = await this.#host.sender.send(subscription, next.notification, signal);
      if (signal.aborted) return true;
      if (delivery.outcome === "gone") this.#host.onGone(subscription);
      if (delivery.outcome === "later" && this.#pacing.putOff(delivery.retryAfter)) return true;
      this.#pacing.count();
    }
    next.settle();
    this.store();
    return true;
  }

  /** Gives `undefined` if it fails. */
  async #read<T>(read: (kom: Kom) => Promise<T>): Promise<T | undefined> {
    const session = this.#session;
    using claim = session.host.limits.budget.claim(session);
    try {
      return await backgroundRead(session, { client: NO_CLIENT, claim }, read);
    } catch (error) {
      if (!READ_FAILURES.some((type) => error instanceof type)) session.host.log.addFault(error);
    }
  }
}
