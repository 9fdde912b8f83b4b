import { GatewayError } from "../api/errors.ts";
import type { PushSubscriptionBody } from "../api/push_fields.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { Kom } from "../kom/kom.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics } from "../observe/metrics.ts";
import { ValueError } from "../protocol/errors.ts";
import { StoppingError } from "../sessions/errors.ts";
import type { SessionStore } from "../sessions/session_store.ts";
import { lookupHashOf } from "../storage/seal.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
import { Pacer } from "../util/pace.ts";
import type { PushKeys } from "./key_file.ts";
import { continued, noNews } from "./news.ts";
import { Sender } from "./sender.ts";
import { Subscriber, type SubscriberHost } from "./subscriber.ts";
import { type Subscription, SubscriptionTable } from "./subscription_table.ts";

/** At shutdown, a letter whose delivery is not seen to end would be notified again. */
const LAST_DELIVERY_SECONDS = 1;

/** Web Push: which sessions are subscribed, from one start of the gateway to the next. */
export class Push implements SubscriberHost {
  readonly publicKey: string;
  readonly sender: Sender;
  readonly #store: SessionStore;
  readonly #log: Log;
  readonly #table: SubscriptionTable;
  /** Both are by the hash of the connection id. A session that is away has not been brought back. */
  readonly #subscribers = new Map<string, Subscriber>();
  readonly #away = new Map<string, Subscription>();
  readonly #returnTimer: ReturnType<typeof setTimeout>;
  #isClosed = false;

  /** Starts bringing the subscribed sessions back. Throws a `ConfigError`. */
  constructor(keys: PushKeys, store: SessionStore, log: Log, metrics: Metrics) {
    const { settings } = store;
    this.publicKey = keys.publicKey;
    this.sender = new Sender(keys, settings.pushOrigins, log);
    this.#store = store;
    this.#log = log;
    this.#table = new SubscriptionTable(settings.dataDir!, keys.seal);
    store.kept!.onErased.add((hash) => this.#end([hash]));
    metrics.addGauge(
      "httpkom_push_subscriptions",
      "Sessions with a push subscription.",
      () => [[{}, this.state.subscriptions]],
    );
    metrics.addCounter(
      "httpkom_push_requests_total",
      "Requests to push services.",
      () => Object.entries(this.sender.counts).map(([outcome, count]) => [{ outcome }, count]),
    );
    this.#load();
    this.#returnTimer = setTimeout(() => this.#bringBack(), 0);
  }

  /** How many subscriptions there are, and how the push services have answered since the start. */
  get state(): { subscriptions: number; sent: number; failed: number } {
    const { sent, refused, later } = this.sender.counts;
    const subscriptions = this.#subscribers.size + this.#away.size;
    return { subscriptions, sent, failed: refused + later };
  }

  /** Gives a kept session this subscription, in place of any other. It is on the disk on return. */
  async subscribe(
    kom: Kom,
    connectionId: string,
    body: PushSubscriptionBody,
    contact: string,
  ): Promise<void> {
    if (!this.sender.allows(body.endpoint)) {
      throw new ValueError("endpoint", "is not at a push service that is allowed (--push-origin)");
    }
    const { login } = kom;
    const fresh = await noNews(kom);
    const session = this.#store.get(connectionId);
    if (session?.login !== login) throw new LoginChangedError(Boolean(session?.persNo));
    if (!session.isKept) {
      throw new GatewayError("session-not-kept", "Push needs a kept session, and this one is not.");
    }
    const hash = lookupHashOf(connectionId);
    const current = this.#subscribers.get(hash);
    const earlier = current?.latest ?? this.#away.get(hash);
    const kept = body.about.filter((topic) => earlier?.about.includes(topic));
    const news = earlier?.persNo === login.persNo ? continued(earlier, kept, fresh) : fresh;
    const subscription = { ...body, ...news, connectionId, persNo: login.persNo, contact };
    // A browser that has lost its connection id would otherwise go on getting that session's news.
    const others = this.#hashesAt(body.endpoint).filter((other) => other !== hash);
    this.#write(() => this.#table.set(subscription));
    this.#end(others);
    if (current && isSameDevice(current.subscription, subscription)) {
      current.subscription = subscription;
    } else {
      this.#stop(hash);
      this.#subscribers.set(hash, new Subscriber(session, subscription, this));
    }
    await Promise.all([
      this.#subscribers.get(hash)!.listen(),
      this.#table.sync().catch((error) => this.#fail(error)),
    ]);
  }

  /** Ends a session's subscription, if it has one. */
  unsubscribe(connectionId: string): void {
    const hash = lookupHashOf(connectionId);
    this.#stop(hash);
    this.#write(() => this.#table.delete([hash]));
  }

  onProgress(subscription: Subscription): void {
    try {
      this.#table.set(subscription);
    } catch (error) {
      this.#report(error);
    }
  }

  onGone({ connectionId }: Subscription): void {
    this.#end([lookupHashOf(connectionId)]);
  }

  /** Stops sending. The subscriptions, and the news that waits, stay in the data directory. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#returnTimer);
    const subscribers = [...this.#subscribers.values()];
    const finishing = Promise.all(subscribers.map((subscriber) => subscriber.pause()));
    await untilSettled(finishing, deadlineIn(LAST_DELIVERY_SECONDS));
    for (const subscriber of this.#subscribers.values()) subscriber.store();
    for (const hash of this.#subscribers.keys()) this.#stop(hash);
    this.#away.clear();
    this.#table.close();
  }

  #load(): void {
    const unusable: string[] = [];
    for (const [hash, subscription] of this.#table.all()) {
      const isUsable = subscription && this.sender.allows(subscription.endpoint);
      if (isUsable) this.#away.set(hash, subscription);
      else unusable.push(hash);
    }
    if (unusable.length === 0) return;
    this.#log.add("warning", "push-subscriptions-dropped", { count: unusable.length });
    this.#delete(unusable);
  }

  async #bringBack(): Promise<void> {
    const pacer = new Pacer();
    const ended: string[] = [];
    for (const [hash, subscription] of this.#away) {
      try {
        const { connectionId, persNo } = subscription;
        // Its client may have brought it back first, with a link that asks for no new texts.
        const isOpen = this.#store.get(connectionId) !== undefined;
        const session = this.#store.bringBack(connectionId);
        if (session?.isKept && session.persNo === persNo) {
          const subscriber = new Subscriber(session, subscription, this);
          this.#away.delete(hash);
          this.#subscribers.set(hash, subscriber);
          if (isOpen) subscriber.listen();
        } else ended.push(hash);
      } catch (error) {
        if (!(error instanceof StoppingError)) this.#log.addFault(error);
      }
      await pacer.pause();
      if (this.#isClosed) return;
    }
    this.#end(ended.filter((hash) => this.#away.has(hash)));
  }

  #hashesAt(endpoint: string): string[] {
    const present = this.#subscribers.entries().map(([hash, it]) =>
      [hash, it.subscription] as const
    );
    return [...present, ...this.#away].filter(([, it]) => it.endpoint === endpoint)
      .map(([hash]) => hash);
  }

  /** Says whether the session had a subscription. */
  #stop(hash: string): boolean {
    this.#subscribers.get(hash)?.stop();
    return this.#subscribers.delete(hash) || this.#away.delete(hash);
  }

  #end(hashes: string[]): void {
    this.#delete(hashes.filter((hash) => this.#stop(hash)));
  }

  /** A row that a failing disk keeps is dropped at the next start, if its session has ended. */
  #delete(hashes: string[]): void {
    try {
      if (hashes.length > 0) this.#table.delete(hashes);
    } catch (error) {
      this.#report(error);
    }
  }

  #write(change: () => void): void {
    if (this.#isClosed) throw new StoppingError();
    try {
      change();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): never {
    this.#report(error);
    throw new GatewayError(
      "disk-failed",
      "The gateway's disk did not take the change to the subscription.",
    );
  }

  #report(error: unknown): void {
    this.#log.addLasting("cannot-store-subscriptions", { reason: (error as Error).message });
  }
}

/** Whether the news that waits for one may as well go to the other. */
function isSameDevice(a: Subscription, b: Subscription): boolean {
  return a.endpoint === b.endpoint && String(a.about) === String(b.about);
}
