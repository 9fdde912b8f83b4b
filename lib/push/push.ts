import { GatewayError } from "../api/errors.ts";
import type { PushSubscriptionBody } from "../api/push_fields.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { ValueError } from "../protocol/errors.ts";
import { StoppingError } from "../sessions/errors.ts";
import type { SessionStore } from "../sessions/session_store.ts";
import { lookupHashOf } from "../storage/seal.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";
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
  readonly #table: SubscriptionTable;
  /** By the hash of the connection id. */
  readonly #subscribers = new Map<string, Subscriber>();
  #isClosed = false;

  /** Brings the subscribed sessions back, which then connect by themselves. Throws a `ConfigError`. */
  constructor(keys: PushKeys, store: SessionStore) {
    const { settings, log, metrics } = store;
    this.publicKey = keys.publicKey;
    this.sender = new Sender(keys, settings.pushOrigins, log);
    this.#store = store;
    this.#table = new SubscriptionTable(settings.dataDir!, keys.seal);
    store.kept!.onErased.add((hash) => this.#end([hash]));
    const outcomes = (): [number, string][] =>
      Object.entries(this.sender.counts).map(([outcome, count]) => [count, outcome]);
    metrics.add(
      "httpkom_push_subscriptions",
      "Subscribed sessions.",
      () => [[this.#subscribers.size]],
    );
    metrics.add("httpkom_push_requests_total", "Requests to push services.", outcomes, "outcome");
    this.#bringBack();
  }

  /** How many subscriptions there are, and how the push services have answered since the start. */
  get state(): { subscriptions: number; sent: number; failed: number } {
    const { sent, refused, later } = this.sender.counts;
    return { subscriptions: this.#subscribers.size, sent, failed: refused + later };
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
    const earlier = current?.latest;
    const kept = body.about.filter((topic) => earlier?.about.includes(topic));
    const news = earlier ? continued(earlier, kept, fresh) : fresh;
    const subscription = { ...body, ...news, connectionId, persNo: login.persNo, contact };
    // A browser that has lost its connection id would otherwise go on getting that session's news.
    const others = [...this.#subscribers.keys()].filter((other) =>
      other !== hash && this.#subscribers.get(other)!.subscription.endpoint === body.endpoint
    );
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
    this.#tryTo(() => this.#table.set(subscription));
  }

  onGone({ connectionId }: Subscription): void {
    this.#end([lookupHashOf(connectionId)]);
  }

  /** Stops sending. The subscriptions, and the news that waits, stay in the data directory. */
  async close(): Promise<void> {
    this.#isClosed = true;
    const subscribers = [...this.#subscribers.values()];
    const finishing = Promise.all(subscribers.map((subscriber) => subscriber.pause()));
    await untilSettled(finishing, deadlineIn(LAST_DELIVERY_SECONDS));
    for (const subscriber of this.#subscribers.values()) subscriber.store();
    for (const hash of this.#subscribers.keys()) this.#stop(hash);
    this.#table.close();
  }

  #bringBack(): void {
    const ended: string[] = [];
    let count = 0;
    for (const [hash, subscription] of this.#table.all()) {
      const isUsable = subscription && this.sender.allows(subscription.endpoint);
      const session = isUsable ? this.#store.bringBack(subscription.connectionId) : undefined;
      if (!isUsable) count++;
      if (session?.isKept && session.persNo === subscription!.persNo) {
        this.#subscribers.set(hash, new Subscriber(session, subscription!, this));
      } else ended.push(hash);
    }
    if (count > 0) this.#store.log.add("warning", "push-subscriptions-dropped", { count });
    this.#delete(ended);
  }

  /** Says whether the session had a subscription. */
  #stop(hash: string): boolean {
    this.#subscribers.get(hash)?.stop();
    return this.#subscribers.delete(hash);
  }

  #end(hashes: string[]): void {
    this.#delete(hashes.filter((hash) => this.#stop(hash)));
  }

  /** A row that a failing disk keeps is dropped at the next start, if its session has ended. */
  #delete(hashes: string[]): void {
    if (hashes.length > 0) this.#tryTo(() => this.#table.delete(hashes));
  }

  #tryTo(change: () => void): void {
    try {
      change();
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
    this.#store.log.addLasting("cannot-store-subscriptions", { reason: (error as Error).message });
  }
}

/** Whether the news that waits for one may as well go to the other. */
function isSameDevice(a: Subscription, b: Subscription): boolean {
  return a.endpoint === b.endpoint && String(a.about) === String(b.about);
}
