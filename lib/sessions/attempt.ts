import type { EventData, OwnEventName } from "../api/events.ts";
import type { SendOptions } from "../client/connection.ts";
import type { ContentCache } from "../kom/content_cache.ts";
import { LoginChangedError } from "../kom/errors.ts";
import type { CallOptions, Channel } from "../kom/kom.ts";
import type { ClientSoftware, Link } from "../kom/link.ts";
import type { Login } from "../kom/login.ts";
import { onlyReads } from "../protocol/calls.ts";
import type { Prepared } from "../protocol/requests.ts";
import { type Claim, OverBudgetError } from "../util/budget.ts";
import type { Deadline } from "../util/deadline.ts";
import { ClientLeftError } from "./errors.ts";
import { announce, effectOf, sendGuarded } from "./guard.ts";
import { type Effect, runsAlone } from "./order.ts";
import type { Client } from "./rate_limit.ts";
import type { Session } from "./session.ts";

/** Who makes a request, and what it counts against. */
export interface Visitor {
  client: Client;
  claim: Claim;
  /** Gives the signal that the client has left. Asking costs, so it is put off while that is safe. */
  leaving?(): AbortSignal;
}

/** What an attempt needs of the door that let it in. */
export interface Admission {
  readonly effect: Effect;
  /** Gives up the request's place, and waits for one of its own kind at the end of the line. */
  rejoinAs(effect: Effect): Promise<void>;
}

/** One run of a request's work: on one link, as one person, and within the budget. */
export class Attempt implements Channel {
  readonly #session: Session;
  readonly #link: Link;
  readonly #visitor: Visitor;
  readonly #admission: Admission;
  #login: Login;
  #held: number;
  #wanted = 0;
  #hasWritten = false;
  #failure: Error | undefined;
  #isOver = false;
  #signal: AbortSignal | undefined;
  #hasHadReply = false;
  #withdrawals: ((error: unknown) => void)[] | undefined;
  #listening: Promise<void> | undefined;

  /** `held` is what the request holds before it starts. */
  constructor(
    session: Session,
    visitor: Visitor,
    admission: Admission,
    readonly deadline: Deadline,
    held: number,
  ) {
    this.#session = session;
    this.#link = session.link;
    this.#login = session.link.login;
    this.#visitor = visitor;
    this.#admission = admission;
    this.#held = held;
  }

  /** Whether its link has been lost, and the session has gone on without it. */
  get wasCutOff(): boolean {
    const session = this.#session;
    return this.#link.closed && !session.hasEnded;
  }

  get login(): Login {
    return this.#login;
  }

  get client(): unknown {
    return this.#visitor.client.key ?? this.#session;
  }

  get contents(): ContentCache {
    return this.#link.contents;
  }

  get software(): ClientSoftware {
    return this.#session.software;
  }

  /** A write is finished even if its client leaves, so its signal never aborts. */
  get signal(): AbortSignal {
    const leaving = this.#admission.effect === "read" ? this.#visitor.leaving : undefined;
    return this.#signal ??= leaving?.() ?? new AbortController().signal;
  }

  get room(): number {
    return Math.max(this.#visitor.claim.largest - this.#held, 0);
  }

  /** Whether a call that changes something has gone out. From then on it cannot be run again. */
  get hasWritten(): boolean {
    return this.#hasWritten;
  }

  /** The size that the budget refused, if it did. */
  get wanted(): number {
    return this.#wanted;
  }

  hold(bytes: number): void {
    if (bytes >= 0) this.expect(bytes);
    this.#held += bytes;
  }

  expect(bytes: number): void {
    const { claim } = this.#visitor;
    const size = this.#held + bytes;
    if (this.#hasWritten) {
      return size > claim.size && !this.#isOver ? claim.resize(size) : undefined;
    }
    this.#requireWanted();
    const shortage = size > claim.size ? claim.tryResize(size) : undefined;
    if (!shortage) return;
    this.#wanted = size;
    throw this.#giveUp(new OverBudgetError(shortage));
  }

  announce<Name extends OwnEventName>(name: Name, data: EventData<Name>): void {
    announce(this.#session, name, data, this.#login.persNo);
  }

  send<Reply>(call: Prepared<Reply>, options: CallOptions<Reply>): Promise<Reply> {
    if (onlyReads(call.call.name)) return this.#sendNow(call, options);
    const guarded = (): Promise<Reply> =>
      sendGuarded(
        this.#session,
        this.#visitor.client,
        call,
        options,
        (...sent) => this.#sendNow(...sent),
      );
    const effect = effectOf(call.call, this.#session);
    if (!runsAlone(effect)) return guarded();
    // Whatever its route said, a request that changes the login takes its turn as one.
    const changing = runsAlone(this.#admission.effect)
      ? guarded()
      : this.#admission.rejoinAs(effect).then(guarded);
    return changing.finally(() => this.#login = this.#link.login);
  }

  /** Throws unless what has been read may be shown. */
  confirm(): void {
    if (this.#failure) throw this.#failure;
    this.#requireSameLogin();
  }

  /** Stops what the work has left running, unless that is a write, which is finished. */
  end(): void {
    this.#isOver = true;
    if (this.#withdrawals) this.signal.removeEventListener("abort", this.#onLeft);
    if (this.#withdrawals && !this.#hasWritten) this.#giveUp(new ClientLeftError());
  }

  #sendNow<Reply>(call: Prepared<Reply>, options: SendOptions<Reply>): Promise<Reply> {
    const pause = this.#link.loginChange ?? this.#listenForLeaving();
    if (pause) return pause.then(() => this.#sendNow(call, options));
    try {
      this.#requireWanted();
      this.#requireSameLogin();
    } catch (error) {
      return Promise.reject(error);
    }
    const { name } = call.call;
    if (!onlyReads(name) && name !== "accept-async" && !this.#link.closed) this.#hasWritten = true;
    const { onReply, patient } = options;
    const beforeReading = (size: number): void => {
      this.#hasHadReply = true;
      options.beforeReading?.(size);
    };
    return this.#link.send(call, this.deadline, {
      onReply,
      patient,
      beforeReading,
      onHeld: this.#onHeld,
    });
  }

  /** Most reads are over after one wave of calls, so the signal is asked for only before a second. */
  #listenForLeaving(): Promise<void> | undefined {
    if (
      this.#hasHadReply && !this.#signal && this.#admission.effect === "read" &&
      !this.signal.aborted
    ) {
      // A signal that is asked for late learns the truth a moment later.
      this.#listening = Promise.resolve().then(() => this.#listening = undefined);
    }
    return this.#listening;
  }

  #requireWanted(): void {
    if (this.#hasWritten) return;
    if (this.#isOver || this.#signal?.aborted) this.#giveUp(this.#failure ?? new ClientLeftError());
    if (this.#failure) throw this.#failure;
  }

  readonly #onLeft = (): unknown => this.#giveUp(new ClientLeftError());

  readonly #onHeld = (withdraw: (error: unknown) => void): void => {
    if (!this.#withdrawals) {
      this.#withdrawals = [];
      this.signal.addEventListener("abort", this.#onLeft);
    }
    this.#withdrawals.push(withdraw);
  };

  /** The calls that still wait for room on the link are never made, and free what they hold. */
  #giveUp(reason: Error): Error {
    this.#failure ??= reason;
    for (const withdraw of this.#withdrawals?.splice(0) ?? []) withdraw(this.#failure);
    return this.#failure;
  }

  #requireSameLogin(): void {
    const { login } = this.#link;
    if (login !== this.#login) throw new LoginChangedError(login.persNo !== 0);
  }
}
