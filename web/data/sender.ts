// Sends the outbox, in order and from one tab at a time.

import { batch, effect } from "@preact/signals";
import { isTemporary } from "../core/errors.ts";
import { randomId } from "../core/format.ts";
import { coalesced } from "../core/loading.ts";
import { HttpkomError } from "../sdk.ts";
import { lifetimeDelivery } from "./conferences.ts";
import { markDelivery } from "./marks.ts";
import { messageDelivery } from "./messages.ts";
import { networkOf, ONCE } from "./network.ts";
import { type ChangeKind, type Delivery, outboxOf, type Waiting } from "./outbox.ts";
import { postDelivery } from "./posting.ts";
import { preferenceDelivery } from "./preferences.ts";
import { readDelivery } from "./read_marks.ts";
import { remarkDelivery } from "./remarks.ts";
import { delayed, perUser, type User, whileLoggedIn } from "./user.ts";

const DELIVERIES: { [Kind in ChangeKind]: Delivery<Kind> } = {
  read: readDelivery,
  mark: markDelivery,
  post: postDelivery,
  remark: remarkDelivery,
  message: messageDelivery,
  lifetime: lifetimeDelivery,
  preference: preferenceDelivery,
};

const deliveryOf = ({ kind }: Waiting) => DELIVERIES[kind] as unknown as Delivery<ChangeKind>;

/**
 * The tab that sends holds a lease, which lapses after this long unless it is renewed. Web Locks
 * would be simpler, but a page on plain HTTP has none, and a frozen tab would keep its lock.
 */
const LEASE_MS = 4000;

/** A read mark waits this long, so that the next text is painted first. */
const READ_MARK_MS = 100;

/** The read marks of someone who pages quickly go together, with this long between the requests. */
const BETWEEN_READ_MARKS_MS = 1500;

interface Lease {
  tab: string;
  at: number;
}

/** A refusal without the gateway's own words is a proxy's or a captive portal's, and may pass. */
const mayPass = (error: unknown): boolean =>
  isTemporary(error) || error instanceof HttpkomError && !error.body && error.status !== 413;

class Sender {
  readonly #tab = randomId();
  readonly #runAfter: (ms: number) => void;
  #hasLease = false;
  #ranAt = -Infinity;

  constructor(private readonly user: User) {
    this.#runAfter = delayed(user, () => this.run());
  }

  start(): void {
    const { user } = this;
    let latest: string | undefined;
    whileLoggedIn(user, () => {
      // Only a new change starts a run. One that has failed waits for the network's next try.
      const { id, kind } = outboxOf(user).all.value.at(-1) ?? {};
      const rest = this.#ranAt + BETWEEN_READ_MARKS_MS - performance.now();
      if (id !== latest && kind === "read") this.#runAfter(Math.max(READ_MARK_MS, rest));
      else if (id !== latest) queueMicrotask(this.run);
      latest = id;
    });
    user.onStale(this.run);
    addEventListener("pagehide", () => this.#release(), user);
    user.signal.addEventListener("abort", () => this.#release());
  }

  /** Sends what waits, as far as the network allows. Never rejects. */
  readonly run: () => Promise<void> = coalesced(async () => {
    if (!this.#next()) return;
    this.#ranAt = performance.now();
    if (!await this.#takeLease()) return this.#runAfter(LEASE_MS / 4);
    const renewal = setInterval(() => this.#takeLease(), LEASE_MS / 3);
    await this.user.database.refresh("outbox");
    for (let change; this.#hasLease && (change = this.#next()) && await this.#send(change););
    clearInterval(renewal);
    if (!this.#hasLease) this.#runAfter(LEASE_MS / 4);
    this.#release();
  });

  /** Takes a change out of the outbox, and keeps what the member wrote in it. */
  async takeBack(id: string): Promise<void> {
    if (await outboxOf(this.user).stop(id)) this.#giveBack(id);
  }

  #next(): Waiting | undefined {
    const { user } = this;
    return user.signal.aborted || !networkOf(user).isUp ? undefined : outboxOf(user).all.value[0];
  }

  /** Says whether to go on with the next. */
  async #send(change: Waiting): Promise<boolean> {
    const { user } = this;
    const outbox = outboxOf(user);
    if (change.isTakenBack) return this.#giveBack(change.id), true;
    const stopping = new AbortController();
    let wasDown = false;
    // A request that went out before a break may never be answered.
    const stopWatching = effect(() => {
      const { isUp } = networkOf(user);
      if (outbox.get(change.id)?.isTakenBack || !outbox.get(change.id) || wasDown && isUp) {
        stopping.abort();
      }
      wasDown ||= !isUp;
    });
    user.signal.addEventListener("abort", () => stopping.abort(), stopping);
    try {
      const options = { ...ONCE, signal: stopping.signal };
      await networkOf(user).watch(deliveryOf(change).send(user, change, options));
      outbox.remove(change.id);
    } catch (error) {
      if (stopping.signal.aborted || user.signal.aborted) return true;
      if (mayPass(error)) return networkOf(user).tryAgainLater(), false;
      this.#giveBack(change.id, error);
    } finally {
      stopWatching();
      stopping.abort();
    }
    return true;
  }

  #giveBack(id: string, error?: unknown): void {
    const change = outboxOf(this.user).get(id);
    if (!change) return;
    batch(() => {
      deliveryOf(change).giveBack(this.user, change, error);
      outboxOf(this.user).remove(id);
    });
  }

  async #takeLease(): Promise<boolean> {
    const own = { tab: this.#tab, at: Date.now() };
    const lease = await this.user.database.table<string, Lease>("progress").update(
      "lease",
      (old) => old && old.tab !== own.tab && Math.abs(own.at - old.at) < LEASE_MS ? old : own,
    );
    return this.#hasLease = lease?.tab === own.tab;
  }

  #release(): void {
    if (this.#hasLease) this.user.database.table("progress").delete("lease");
    this.#hasLease = false;
  }
}

export const senderOf = perUser((user) => new Sender(user));
