import { ClosedByServerError, type ConnectionError } from "../../client/errors.ts";
import { pauseAfter, withJitter } from "../../sdk/pauses.ts";
import { sleep } from "../../sdk/waiting.ts";
import { type Deadline, withDeadline } from "../../util/deadline.ts";
import { ServerDownError } from "../errors.ts";
import type { Link } from "../link.ts";
import type { Session } from "../session.ts";
import { openReplacement, type Replacement } from "./new_link.ts";
import type { KeptLogin } from "./stored.ts";

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 10_000;
const LONGEST_PAUSE_WHILE_AWAITED_MS = 1000;

/** A link that has lasted this long is replaced at once. Sooner, the pauses go on growing. */
const STEADY_MS = 10_000;

const TOO_LATE =
  "The request waited too long for a connection to the LysKOM server (--request-timeout).";

/** What a replacer needs of whoever holds the session's login. */
export interface LoginHolder {
  /** Replaced, and never changed. Undefined after a logout. */
  readonly login: KeptLogin | undefined;
  /** The session has taken a new link. */
  onReplaced(replacement: Replacement): void;
}

/** Gives a session a new link for each that it loses, unless the server has thrown it out. */
export class LinkReplacer {
  /** The latest check of whether the server threw the session out. */
  throwOutCheck: Promise<void> | undefined;
  readonly #session: Session;
  readonly #holder: LoginHolder;
  readonly #stopping = new AbortController();
  /** Resolves when the link is replaced, or that is stopped. */
  #over = Promise.withResolvers<void>();
  #failures = 0;
  #waitingRequests = 0;
  #linkedAt = -Infinity;

  constructor(session: Session, holder: LoginHolder) {
    this.#session = session;
    this.#holder = holder;
  }

  /** Starts replacing the session's link. `reason` is why that closed, if it ever was open. */
  start(reason?: ConnectionError): void {
    if (reason) this.#checkForThrowOut(this.#session.link, reason);
    this.#failures = performance.now() - this.#linkedAt < STEADY_MS ? this.#failures + 1 : 0;
    this.#over = Promise.withResolvers();
    this.#keepTrying().finally(this.#over.resolve);
  }

  /** Waits until the link is replaced, or that is stopped. Meanwhile the pauses are short. */
  async wait(deadline: Deadline): Promise<void> {
    this.#waitingRequests++;
    await withDeadline(this.#over.promise, deadline, () => new ServerDownError(TOO_LATE))
      .finally(() => this.#waitingRequests--);
  }

  /** Stops for good, and drops any link that is half open. */
  stop(): void {
    this.#stopping.abort();
    this.#over.resolve();
  }

  async #keepTrying(): Promise<void> {
    const { reconnections } = this.#session.upstream;
    for (; !this.#stopping.signal.aborted; this.#failures++) {
      if (this.#failures > 0) await this.#pause();
      await this.throwOutCheck;
      if (await reconnections.run(undefined, () => this.#replaceLink())) return;
    }
  }

  async #pause(): Promise<void> {
    const { signal } = this.#stopping;
    let left = withJitter(pauseAfter(this.#failures, FIRST_PAUSE_MS, LONGEST_PAUSE_MS));
    do {
      const step = Math.min(left, LONGEST_PAUSE_WHILE_AWAITED_MS);
      await sleep(step, signal);
      left -= step;
    } while (left > 0 && this.#waitingRequests === 0);
  }

  /** A link that is thrown out is usually told nothing, and ends as it would at a broken network. */
  #checkForThrowOut(link: Link, reason: ConnectionError): void {
    if (!(reason instanceof ClosedByServerError)) return;
    const session = this.#session;
    this.throwOutCheck = session.upstream.monitor.hasHeldSince(link.answeredAt).then((hasHeld) => {
      if (hasHeld) session.dismiss("The LysKOM server disconnected the session.");
    });
  }

  async #replaceLink(): Promise<boolean> {
    const session = this.#session;
    const { login } = this.#holder;
    // A logout meanwhile must not be undone.
    const isWanted = (): boolean => !this.#stopping.signal.aborted && this.#holder.login === login;
    if (!isWanted()) return false;
    const replacement = await openReplacement(session, {
      login,
      isWanted,
      onClose: (link, reason) => this.#checkForThrowOut(link, reason),
    }).catch(() => undefined);
    if (!replacement || replacement.link.closed || !isWanted()) {
      replacement?.link.close();
      return false;
    }
    this.#linkedAt = performance.now();
    session.attach(replacement.link);
    session.events.add("reconnected", { session_no: session.sessionNo });
    session.events.add("missed", {});
    this.#holder.onReplaced(replacement);
    session.watcher?.onLink();
    return true;
  }
}
