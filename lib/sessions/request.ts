// The one way into a session, for HTTP and the WebSocket alike.

import { LoginChangedError } from "../kom/errors.ts";
import { Kom } from "../kom/kom.ts";
import type { Login } from "../kom/login.ts";
import { KomError } from "../protocol/errors.ts";
import { OverBudgetError } from "../util/budget.ts";
import { type Deadline, deadlineIn, withDeadline } from "../util/deadline.ts";
import { giveWay } from "../util/pace.ts";
import { Attempt, type AttemptOwner, type Requester } from "./attempt.ts";
import { hasLeft } from "./cancellation.ts";
import { ClientLeftError, NoSessionError, NotStartedError } from "./errors.ts";
import type { Effect, Place } from "./queue.ts";
import { errorToReport, type FailedAttempt, runsAgain } from "./retry.ts";
import type { Session } from "./session.ts";

/** What a request needs of its session. */
export interface RequestOptions extends Requester {
  effect: Effect;
  needsLogin: boolean;
  /** Runs in the request's turn, before its time starts. */
  readBody?(): Promise<void>;
}

/** A request's work. Until its first write it may be given up, and run again from the start. */
export type Work<T> = (kom: Kom) => T | Promise<T>;

/** One request on a session: its place in the queue, its login, and its attempts. */
class SessionRequest implements AttemptOwner {
  readonly session: Session;
  readonly requester: RequestOptions;
  deadline: Deadline = Infinity;
  #place: Place;
  #login: Login | undefined;
  /** What the claim holds before and between attempts: the request itself, and its body. */
  #baseSize = 0;
  #hasWaitedForMemory = false;

  constructor(session: Session, options: RequestOptions) {
    session.beginRequest();
    this.session = session;
    this.requester = options;
    this.#place = session.queue.join(options.effect);
  }

  get effect(): Effect {
    return this.#place.effect;
  }

  async run<T>(work: Work<T>): Promise<T> {
    const { session, requester } = this;
    try {
      if (this.#place.turn) await this.#awaitTurn();
      if (requester.needsLogin && !session.persNo) throw KomError.of("login-first", 0);
      this.#login = session.login;
      if (requester.readBody) await requester.readBody();
      this.deadline = deadlineIn(session.host.settings.requestTimeout);
      this.#baseSize = requester.claim.size;
      return await this.#attempt(work);
    } finally {
      session.queue.leave(this.#place);
      session.endRequest();
    }
  }

  async rejoinAs(effect: Effect): Promise<void> {
    const { queue } = this.session;
    const earlier = this.#place;
    this.#place = queue.join(effect);
    queue.leave(earlier);
    await this.#awaitTurn();
  }

  async #attempt<T>(work: Work<T>): Promise<T> {
    const { session } = this;
    // A logout or a disconnect needs no server to take effect.
    const needsLink = this.effect !== "logout" && this.effect !== "end";
    while (session.link.closed && needsLink && !session.hasEnded) await this.#awaitLink();
    session.requireOpen();
    const attempt = new Attempt(this, this.#baseSize);
    try {
      const isBoundToLogin = this.requester.needsLogin || this.#place.overtakerLeft;
      if (isBoundToLogin && session.login !== this.#login) {
        throw new LoginChangedError(session.persNo !== 0);
      }
      const result = await work(new Kom(attempt));
      if (this.effect !== "read") return result;
      if (this.#place.overtakerLeft) {
        await this.#awaitOvertaker();
        if (session.state === "dismissed") throw new NoSessionError();
      }
      attempt.confirm();
      return result;
    } catch (error) {
      attempt.cancellation.end();
      if (this.#place.overtakerLeft) await this.#awaitOvertaker();
      const facts = this.#factsOf(attempt, error);
      if (!runsAgain(facts)) throw errorToReport(facts);
    } finally {
      attempt.cancellation.end();
    }
    // Not awaited, so that what this attempt fetched is freed while the request waits.
    return this.#attemptAgain(work, attempt.holdings.memory.refusedSize);
  }

  async #attemptAgain<T>(work: Work<T>, refusedSize: number): Promise<T> {
    if (refusedSize > 0) await this.#awaitMemory(refusedSize);
    if (this.session.link.closed && !this.session.hasEnded) await this.#awaitLink();
    return await this.#attempt(work);
  }

  #factsOf(attempt: Attempt, error: unknown): FailedAttempt {
    const { session, requester } = this;
    const { persNo } = session;
    return {
      error,
      effect: this.effect,
      needsLogin: requester.needsLogin,
      keepsOrder: requester.keepsOrder ?? false,
      hasWritten: attempt.cancellation.hasWritten,
      wasOvertaken: this.#place.overtakerLeft !== undefined,
      hasWaitedForMemory: this.#hasWaitedForMemory,
      session: session.state,
      linkIsClosed: attempt.link.closed,
      person: persNo === attempt.login.persNo ? "same" : persNo ? "other" : "nobody",
    };
  }

  /** Shrinks the claim before waiting, so that two waiters cannot deadlock. */
  async #awaitMemory(refusedSize: number): Promise<void> {
    const { claim } = this.requester;
    claim.resize(this.#baseSize);
    // The work stopped part of the way, so it asks for more than was refused.
    const size = Math.min(Math.max(2 * refusedSize, claim.largest / 8), claim.largest);
    // A request that got its memory at the last moment would have no time to use it.
    const latest = this.deadline - this.session.host.settings.requestTimeout * 1000 / 4;
    const signal = this.effect === "read" ? this.requester.request?.signal : undefined;
    this.#hasWaitedForMemory = true;
    await claim.waitFor(size, latest, signal).catch((reason) => {
      throw reason instanceof OverBudgetError ? reason : new ClientLeftError();
    });
  }

  async #awaitTurn(): Promise<void> {
    const { turn, effect } = this.#place;
    const deadline = deadlineIn(this.session.host.settings.requestTimeout);
    const tooLate = (): Error => new NotStartedError("a login or logout on its session");
    if (turn) {
      await (effect === "end" ? turn.promise : withDeadline(turn.promise, deadline, tooLate));
    }
    this.session.requireOpen();
    await this.#stopIfClientLeft();
  }

  async #awaitLink(): Promise<void> {
    const { persistence } = this.session;
    if (!persistence?.outlivesLink) throw new NoSessionError();
    await persistence.connected(this.deadline, this.requester.client);
    await this.#stopIfClientLeft();
  }

  /** Lets the login, logout or disconnect that went first be answered first. */
  async #awaitOvertaker(): Promise<void> {
    await this.#place.overtakerLeft;
    await giveWay();
  }

  async #stopIfClientLeft(): Promise<void> {
    if (this.effect === "read" && await hasLeft(this.requester.request)) {
      throw new ClientLeftError();
    }
  }
}

/** Runs a request's work in its turn, with a `Kom` that is good for one login. */
export function runRequest<T>(
  session: Session,
  options: RequestOptions,
  work: Work<T>,
): Promise<T> {
  return new SessionRequest(session, options).run(work);
}

/** Reads on the session's own behalf, as for an event's names. It delays no login, and fails at one. */
export async function backgroundRead<T>(
  session: Session,
  requester: Requester,
  read: (kom: Kom) => Promise<T>,
): Promise<T> {
  const owner: AttemptOwner = {
    session,
    requester,
    effect: "read",
    deadline: deadlineIn(session.host.settings.requestTimeout),
    rejoinAs: () => Promise.reject(new TypeError("Only a request can change the login.")),
  };
  const attempt = new Attempt(owner, requester.claim.size);
  try {
    return await read(new Kom(attempt));
  } finally {
    attempt.cancellation.end();
  }
}
