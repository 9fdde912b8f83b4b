import type { EventData, OwnEventName } from "../api/events.ts";
import type { CallWatcher } from "../client/connection.ts";
import type { ContentCache } from "../kom/content_cache.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { CallOptions, Channel, ClientSoftware } from "../kom/kom.ts";
import type { Login } from "../kom/login.ts";
import { type ArgumentsOf, onlyReads } from "../protocol/calls.ts";
import { isRefusal } from "../protocol/errors.ts";
import type { Prepared } from "../protocol/requests.ts";
import type { TextStat } from "../protocol/types.ts";
import { type Claim, MEMORY_PER_BYTE, OverBudgetError } from "../util/budget.ts";
import type { Deadline } from "../util/deadline.ts";
import { type Announcement, effectOf, isRepeatable } from "./call_policy.ts";
import { ClientLeftError } from "./errors.ts";
import type { Link } from "./link.ts";
import { type Effect, runsAlone } from "./queue.ts";
import type { Client } from "./rate_limit.ts";
import type { Session } from "./session.ts";
import type { TextWatcher } from "./upstream.ts";
import { sendWrite } from "./write_call.ts";

/** Who makes a request, and what it counts against. */
export interface Requester {
  client: Client;
  claim: Claim;
  /** Whether later requests count on its calls going out first, so that it cannot be run again. */
  keepsOrder?: boolean;
  /** Its signal says that the client has left. Deno is slow to make one, so it is asked for late. */
  request?: { readonly signal: AbortSignal };
}

/** What an attempt needs of the request that it belongs to. */
export interface AttemptOwner {
  readonly session: Session;
  readonly requester: Requester;
  readonly effect: Effect;
  readonly deadline: Deadline;
  /** Gives up the request's place, and waits for one with this effect at the end of the queue. */
  rejoinAs(effect: Effect): Promise<void>;
}

/** One run of a request's work: on one link, as one person, and within the memory budget. */
export class Attempt implements Channel, CallWatcher {
  readonly link: Link;
  login: Login;
  /** Whether a call that changes something has gone out. From then on nothing stops the work. */
  hasWritten = false;
  /** The size of claim that the budget refused, if it did. */
  refusedSize = 0;
  readonly #owner: AttemptOwner;
  #held: number;
  /** The bytes of the replies on their way whose sizes are known. */
  #expected = 0;
  #failure: Error | undefined;
  #isOver = false;
  #signal: AbortSignal | undefined;
  #hasHadReply = false;
  #signalIsReady: Promise<void> | undefined;
  /** Withdraws the calls that wait for room on the link. */
  #heldCalls: { withdrawals: ((error: unknown) => void)[]; onLeft(): void } | undefined;

  /** `held` is the memory that the request holds before it starts. */
  constructor(owner: AttemptOwner, held: number) {
    this.#owner = owner;
    this.link = owner.session.link;
    this.login = this.link.login;
    this.#held = held;
  }

  get client(): unknown {
    return this.#owner.requester.client.key ?? this.#owner.session;
  }

  get contents(): ContentCache {
    return this.link.contents;
  }

  get software(): ClientSoftware {
    return this.#owner.session.software;
  }

  get deadline(): Deadline {
    return this.#owner.deadline;
  }

  /** A write is finished even if its client leaves, so its signal never aborts. */
  get signal(): AbortSignal {
    const { effect, requester } = this.#owner;
    const request = effect === "read" ? requester.request : undefined;
    return this.#signal ??= (request ?? new AbortController()).signal;
  }

  get bytesLeft(): number {
    const { largest } = this.#owner.requester.claim;
    return Math.max(Math.floor((largest - this.#held) / MEMORY_PER_BYTE), 0);
  }

  received(bytes: number): void {
    this.#reserve(bytes);
    this.#held += bytes * MEMORY_PER_BYTE;
  }

  forgotten(bytes: number): void {
    this.#held -= bytes * MEMORY_PER_BYTE;
  }

  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void {
    this.#owner.session.announce({ name, data, persNo: this.login.persNo } as Announcement);
  }

  send<Reply>(call: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply> {
    const owner = this.#owner;
    const { session, requester } = owner;
    const watcher = call.call.name === "get-text-stat" && session.upstream.textWatcher;
    if (watcher) return this.#askForStatus(call, options, watcher);
    if (onlyReads(call.call.name)) return this.#sendRead(call, options);
    const write = (): Promise<Reply> =>
      sendWrite(session, requester.client, call, options, (...sent) => this.#sendNow(...sent));
    const effect = effectOf(call.call, session);
    if (!runsAlone(effect)) return write();
    // Whatever its route said, a request that changes the login takes its turn as one.
    const changing = runsAlone(owner.effect) ? write() : owner.rejoinAs(effect).then(write);
    return changing.finally(() => this.login = this.link.login);
  }

  /** Throws unless what has been read may be shown. */
  confirm(): void {
    if (this.#failure) throw this.#failure;
    this.#requireSameLogin();
  }

  /** Stops what the work has left running, unless that is a write, which is finished. */
  end(): void {
    this.#isOver = true;
    if (!this.#heldCalls) return;
    this.signal.removeEventListener("abort", this.#heldCalls.onLeft);
    if (!this.hasWritten) this.#giveUp(new ClientLeftError());
  }

  onAnswered(line: string, size: number): void {
    this.#hasHadReply = true;
    if (this.#expected > 0) this.#expected = Math.max(this.#expected - size, 0);
    this.#owner.session.upstream.largeReplies.note(line, size);
  }

  onHeld(withdraw: (error: unknown) => void): void {
    if (!this.#heldCalls) {
      this.#heldCalls = { withdrawals: [], onLeft: () => this.#giveUp(new ClientLeftError()) };
      this.signal.addEventListener("abort", this.#heldCalls.onLeft);
    }
    this.#heldCalls.withdrawals.push(withdraw);
  }

  /** The server announces few changes to a text, so its statuses are how most become known. */
  #askForStatus<Reply>(
    call: Prepared<Reply>,
    options: CallOptions<Reply>,
    watcher: TextWatcher,
  ): Promise<Reply> {
    const { text_no } = call.call.args as ArgumentsOf<"get-text-stat">;
    const onReply = (stat: Reply, size: number): void => {
      watcher.onStatus(text_no, stat as TextStat);
      options.onReply?.(stat, size);
    };
    return this.#sendRead(call, { ...options, onReply }).catch((error) => {
      if (isRefusal(error, "no-such-text")) watcher.onStatus(text_no, null);
      throw error;
    });
  }

  #sendRead<Reply>(call: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply> {
    const { session, requester, effect } = this.#owner;
    const mayWait = effect === "read" && !requester.keepsOrder;
    const others = mayWait ? session.upstream.largeReplies.admit(call.line) : undefined;
    if (!others) return this.#sendNow(call, options);
    return others.then((isAnswered) =>
      isAnswered || performance.now() > this.deadline
        ? this.#sendNow(call, options)
        : this.#sendRead(call, options)
    );
  }

  #sendNow<Reply>(call: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply> {
    const { link } = this;
    const pause = link.loginChange ?? this.#askForSignal();
    if (pause) return pause.then(() => this.#sendNow(call, options));
    try {
      // A call whose reply has a known size waits for memory here, and not after the server
      // has spent its time on it. The margin is for the small calls that follow it.
      const { largeReplies } = this.#owner.session.upstream;
      this.#expected += options.size ?? largeReplies.expectedSize(call.line);
      this.#reserve(this.#expected && Math.min(Math.ceil(this.#expected * 9 / 8), this.bytesLeft));
      this.#requireSameLogin();
    } catch (error) {
      return Promise.reject(error);
    }
    if (!isRepeatable(call.call.name) && !link.closed) this.hasWritten = true;
    return link.send(call, this.deadline, options, this);
  }

  /** Most reads are over after one wave of calls, so the signal is asked for only before a second. */
  #askForSignal(): Promise<void> | undefined {
    const isFirstNeed = this.#hasHadReply && !this.#signal && this.#owner.effect === "read";
    if (isFirstNeed && !this.signal.aborted) {
      // Deno aborts a signal that is first asked for after the client left, but a microtask later.
      this.#signalIsReady = Promise.resolve().then(() => this.#signalIsReady = undefined);
    }
    return this.#signalIsReady;
  }

  /** Grows the claim to cover this many more bytes. Throws if it cannot, or nobody wants them. */
  #reserve(bytes: number): void {
    const { claim } = this.#owner.requester;
    const size = this.#held + bytes * MEMORY_PER_BYTE;
    if (this.hasWritten) {
      if (size > claim.size && !this.#isOver) claim.resize(size);
      return;
    }
    if (this.#isOver || this.#signal?.aborted) this.#giveUp(this.#failure ?? new ClientLeftError());
    if (this.#failure) throw this.#failure;
    const shortage = size > claim.size ? claim.tryResize(size) : undefined;
    if (!shortage) return;
    this.refusedSize = size;
    throw this.#giveUp(new OverBudgetError(shortage));
  }

  /** The calls that still wait for room on the link are never made. */
  #giveUp(reason: Error): Error {
    this.#failure ??= reason;
    for (const withdraw of this.#heldCalls?.withdrawals.splice(0) ?? []) withdraw(this.#failure);
    return this.#failure;
  }

  #requireSameLogin(): void {
    const { login } = this.link;
    if (login !== this.login) throw new LoginChangedError(login.persNo !== 0);
  }
}
