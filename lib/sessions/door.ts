// The one way into a session, for HTTP and the WebSocket alike.

import { ConnectionError, TimeoutError } from "../client/errors.ts";
import { LoginChangedError } from "../kom/errors.ts";
import { Kom } from "../kom/kom.ts";
import { KomError } from "../protocol/errors.ts";
import { OverBudgetError } from "../util/budget.ts";
import { type Deadline, deadlineIn, withDeadline } from "../util/deadline.ts";
import { giveWay } from "../util/pace.ts";
import { type Admission, Attempt, type Visitor } from "./attempt.ts";
import {
  ClientLeftError,
  NoSessionError,
  NotStartedError,
  StoppingError,
  UncertainWriteError,
} from "./errors.ts";
import type { Effect, Place } from "./order.ts";
import type { Session } from "./session.ts";

/** A request at the door. */
export interface Visit extends Visitor {
  effect: Effect;
  needsLogin: boolean;
  /** Whether later requests count on its calls going out first, so that it cannot be run again. */
  keepsOrder?: boolean;
  /** Runs in the request's turn, before its time starts: the place to read a body. */
  getReady?(): Promise<void>;
}

/** One request's way through its session. */
class Passage implements Admission {
  readonly #session: Session;
  readonly #visit: Visit;
  #place: Place;
  #hasWaitedForRoom = false;

  constructor(session: Session, visit: Visit) {
    this.#session = session;
    this.#visit = visit;
    this.#place = session.order.join(visit.effect);
  }

  get effect(): Effect {
    return this.#place.effect;
  }

  async rejoinAs(effect: Effect): Promise<void> {
    const { order } = this.#session;
    const earlier = this.#place;
    this.#place = order.join(effect);
    order.leave(earlier);
    await this.#awaitTurn();
  }

  async run<T>(work: (kom: Kom) => T | Promise<T>): Promise<T> {
    const session = this.#session;
    const visit = this.#visit;
    if (this.#place.turn) await this.#awaitTurn();
    if (visit.needsLogin && !session.persNo) throw KomError.of("login-first", 0);
    const { logins } = session;
    if (visit.getReady) await visit.getReady();
    const deadline = deadlineIn(session.host.settings.requestTimeout);
    const held = visit.claim.size;
    for (;;) {
      // A logout or a disconnect needs no server to take effect.
      const needsLink = this.effect !== "logout" && this.effect !== "end";
      while (session.link.closed && needsLink && !session.hasEnded) await this.#awaitLink(deadline);
      session.requireOpen();
      const outcome = await this.#try(
        work,
        new Attempt(session, visit, this, deadline, held),
        logins,
      );
      if ("result" in outcome) return outcome.result;
      // Nothing of the attempt is in reach here, so it is freed while the request waits.
      if (outcome.wanted > 0) await this.#awaitRoom(held, outcome.wanted, deadline);
    }
  }

  leave(): void {
    this.#session.order.leave(this.#place);
  }

  /** Gives the result, or else the bytes to wait for before trying again. */
  async #try<T>(
    work: (kom: Kom) => T | Promise<T>,
    attempt: Attempt,
    logins: number,
  ): Promise<{ result: T } | { wanted: number }> {
    const session = this.#session;
    try {
      const isBound = this.#visit.needsLogin || this.#place.overtakerLeft;
      if (isBound && session.logins !== logins) throw new LoginChangedError(session.persNo !== 0);
      const result = await work(new Kom(attempt));
      if (this.effect !== "read") return { result };
      if (this.#place.overtakerLeft) {
        await this.#awaitOvertaker();
        if (session.wasDismissed) throw new NoSessionError();
      }
      attempt.confirm();
      return { result };
    } catch (error) {
      attempt.end();
      if (this.#place.overtakerLeft) await this.#awaitOvertaker();
      this.#throwUnlessRepeatable(attempt, error);
      return { wanted: attempt.wanted };
    } finally {
      attempt.end();
    }
  }

  /** Nobody waits while holding much, so nobody waits for ever. Asking for plenty saves a third try. */
  async #awaitRoom(held: number, wanted: number, deadline: Deadline): Promise<void> {
    const { claim, leaving } = this.#visit;
    claim.resize(held);
    const size = Math.min(Math.max(2 * wanted, claim.largest / 8), claim.largest);
    // One that got its turn at the last moment would only do its work in vain.
    const latest = deadline - this.#session.host.settings.requestTimeout * 1000 / 4;
    this.#hasWaitedForRoom = true;
    await claim.waitFor(size, latest, this.effect === "read" ? leaving?.() : undefined).catch(
      (reason) => {
        throw reason instanceof OverBudgetError ? reason : new ClientLeftError();
      },
    );
  }

  async #awaitTurn(): Promise<void> {
    const { turn, effect } = this.#place;
    const { requestTimeout } = this.#session.host.settings;
    const tooLate = (): Error => new NotStartedError("a login or logout on its session");
    if (turn) {
      await (effect === "end"
        ? turn.promise
        : withDeadline(turn.promise, deadlineIn(requestTimeout), tooLate));
    }
    this.#session.requireOpen();
    if (effect === "read") await this.#requireClient();
  }

  async #awaitLink(deadline: Deadline): Promise<void> {
    const { keeping } = this.#session;
    if (!keeping?.outlivesLink) throw new NoSessionError();
    await keeping.connected(deadline);
    if (this.effect === "read") await this.#requireClient();
  }

  /** Lets the request that went ahead be answered first. */
  async #awaitOvertaker(): Promise<void> {
    await this.#place.overtakerLeft;
    await giveWay();
  }

  async #requireClient(): Promise<void> {
    const signal = this.#visit.leaving?.();
    // A signal that is asked for late learns the truth a moment later.
    await Promise.resolve();
    if (signal?.aborted) throw new ClientLeftError();
  }

  /** Returns when the work may be run again, or throws what the request is to be answered with. */
  #throwUnlessRepeatable(attempt: Attempt, error: unknown): void {
    const { keepsOrder, needsLogin } = this.#visit;
    const wasOvertaken = this.#place.overtakerLeft !== undefined;
    const gotNoAnswer = error instanceof ConnectionError || error instanceof TimeoutError;
    if (gotNoAnswer && this.#session.wasDismissed) throw new NoSessionError();
    if (attempt.hasWritten) {
      throw gotNoAnswer && this.effect === "write" ? new UncertainWriteError(error) : error;
    }
    if (gotNoAnswer && this.#session.isSuspended) throw new StoppingError();
    // Even a refusal tells of what the old login could see.
    if (wasOvertaken && this.#session.wasDismissed) throw new NoSessionError();
    if (wasOvertaken && attempt.login.persNo !== this.#session.persNo) {
      throw new LoginChangedError(this.#session.persNo !== 0);
    }
    if (error instanceof TimeoutError && this.#hasWaitedForRoom) throw new OverBudgetError("whole");
    if (keepsOrder) throw error;
    // A reply that ended the link, by its form or its size, would only end the next one too.
    if (error instanceof ConnectionError && attempt.wasCutOff && !error.cause) return;
    // The server itself has logged the person out, and this request needs nobody.
    if (error instanceof LoginChangedError && !needsLogin && !wasOvertaken) return;
    if (!(error instanceof OverBudgetError) || error.shortage === "never") throw error;
  }
}

/**
 * Runs a request's work in its turn, with a `Kom` that is good for one login. Work that has changed
 * nothing yet may be given up, and run again from the start.
 */
export async function enter<T>(
  session: Session,
  visit: Visit,
  work: (kom: Kom) => T | Promise<T>,
): Promise<T> {
  session.beginRequest();
  const passage = new Passage(session, visit);
  try {
    return await passage.run(work);
  } finally {
    passage.leave();
    session.endRequest();
  }
}

const OUTSIDE_THE_ORDER: Admission = {
  effect: "read",
  rejoinAs: () => Promise.reject(new TypeError("Only a request can change the login.")),
};

/** Reads on the session's own behalf, as for an event's names. It holds up no login, and fails at one. */
export async function glance<T>(
  session: Session,
  visitor: Visitor,
  read: (kom: Kom) => Promise<T>,
): Promise<T> {
  const deadline = deadlineIn(session.host.settings.requestTimeout);
  const attempt = new Attempt(session, visitor, OUTSIDE_THE_ORDER, deadline, visitor.claim.size);
  try {
    return await read(new Kom(attempt));
  } finally {
    attempt.end();
  }
}
