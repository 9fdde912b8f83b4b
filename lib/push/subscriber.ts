import { ConnectionError, TimeoutError } from "../client/errors.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import type { AsyncFields, AsyncMessage } from "../protocol/async_messages.ts";
import { KomError } from "../protocol/errors.ts";
import { numbersOf } from "../sessions/link.ts";
import { backgroundRead } from "../sessions/request.ts";
import type { Session } from "../sessions/session.ts";
import { OverBudgetError } from "../util/budget.ts";
import { atDeadline, type Deadline, deadlineIn } from "../util/deadline.ts";
import { commentedBy, News } from "./news.ts";
import { Pacing } from "./pacing.ts";
import type { Sender } from "./sender.ts";
import type { SharedAuthors } from "./shared_authors.ts";
import type { Subscription } from "./subscription_table.ts";

/** After a read that failed. A new link does not wait for this. */
const READ_PAUSE_SECONDS = 5;

/** The ways that a read can fail without a bug. */
const READ_FAILURES = [ConnectionError, TimeoutError, OverBudgetError, LoginChangedError, KomError];

/** Who the session's own reads are made for. No limit for a client applies to them. */
const NO_CLIENT = { address: "", key: undefined };

/** What a subscriber needs of the gateway's push service. */
export interface SubscriberHost {
  readonly sender: Sender;
  authorsOn(session: Session): SharedAuthors;
  /** Its `lastLetter` has changed. */
  onProgress(subscription: Subscription): void;
  /** The push service says that the subscription no longer exists. */
  onGone(subscription: Subscription): void;
}

/** Listens on one subscribed session, and sends its notifications one at a time. */
export class Subscriber {
  readonly news: News;
  subscription: Subscription;
  readonly #session: Session;
  readonly #host: SubscriberHost;
  readonly #pacing = new Pacing();
  readonly #stopping = new AbortController();
  #isPaused = false;
  #mustListen = false;
  #work: Promise<void> | undefined;
  #callOff: (() => void) | undefined;

  constructor(session: Session, subscription: Subscription, host: SubscriberHost) {
    this.#session = session;
    this.subscription = subscription;
    this.#host = host;
    this.news = new News(subscription.persNo, subscription.lastLetter);
    session.watcher = this;
  }

  get asyncMessages(): number[] {
    const wantsTexts = this.subscription.about.some((topic) => topic !== "messages");
    return wantsTexts ? numbersOf(["new-text", "new-recipient"]) : [];
  }

  onAsync({ name, fields }: AsyncMessage): void {
    const { about, persNo } = this.subscription;
    if (name === "new-text") return this.#onNewText(fields);
    if (name === "new-recipient" && about.includes("letters") && fields.conf_no === persNo) {
      this.news.checkLetters();
      this.#wake();
    }
    if (name === "send-message" && about.includes("messages")) {
      if (fields.recipient !== persNo || fields.sender === persNo) return;
      this.news.addMessage(fields);
      this.#wake();
    }
  }

  /** For a session whose link may have been set up before this began to watch it. */
  async listen(): Promise<void> {
    const asking = (kom: Kom): Promise<true> =>
      kom.call("accept-async", { request_list: [] }).then(() => true);
    this.#mustListen = false;
    if (await this.#read(asking)) this.#checkLetters();
    else this.#mustListen = true;
  }

  onLink(): void {
    if (this.#mustListen) this.listen();
    else this.#checkLetters();
  }

  /** Letters may have come while nobody listened. */
  #checkLetters(): void {
    if (this.subscription.about.includes("letters")) this.news.checkLetters();
    this.#wake();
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
    this.#stopping.abort();
    if (this.#session.watcher === this) this.#session.watcher = undefined;
  }

  #onNewText({ text_no, text_stat }: AsyncFields<"new-text">): void {
    const { about, persNo } = this.subscription;
    if (text_stat.author === persNo) return;
    const isLetter = groupMiscInfo(text_stat).recipients.some(({ confNo }) => confNo === persNo);
    if (isLetter && about.includes("letters")) {
      this.news.checkLetters({ text_no, text_stat });
      this.#wake();
    } else if (about.includes("comments")) this.#addIfComment(text_no, commentedBy(text_stat));
  }

  async #addIfComment(textNo: number, parents: number[]): Promise<void> {
    const shared = this.#host.authorsOn(this.#session);
    const authors = await Promise.all(
      parents.map((parent) =>
        shared.authorOf(
          parent,
          () => this.#read(async (kom) => (await kom.textStat(parent))?.author),
        )
      ),
    );
    if (!authors.includes(this.subscription.persNo)) return;
    this.news.addComment(textNo);
    this.#wake();
  }

  #wake(notBefore: Deadline = 0): void {
    if (this.#work || this.#isPaused || this.news.isEmpty) return;
    this.#callOff?.();
    const due = Math.max(notBefore, this.#pacing.nextTry);
    if (due > performance.now()) {
      this.#callOff = atDeadline(due, () => this.#wake());
      return;
    }
    this.#work = this.#host.sender.inTurn(this.subscription.endpoint, () => this.#sendNext())
      .catch((error) => {
        this.#session.host.onFault(error);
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
    const next = await this.#read((kom) => this.news.next(kom, this.#pacing.allowed));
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
    const { lastLetter } = this.news;
    if (lastLetter !== this.subscription.lastLetter && !this.#stopping.signal.aborted) {
      this.subscription = { ...this.subscription, lastLetter };
      this.#host.onProgress(this.subscription);
    }
    return true;
  }

  /** Gives `undefined` if it fails. */
  async #read<T>(read: (kom: Kom) => Promise<T>): Promise<T | undefined> {
    const session = this.#session;
    const claim = session.host.limits.budget.claim(session);
    try {
      return await backgroundRead(session, { client: NO_CLIENT, claim }, read);
    } catch (error) {
      if (!READ_FAILURES.some((type) => error instanceof type)) session.host.onFault(error);
    } finally {
      claim.release();
    }
  }
}
