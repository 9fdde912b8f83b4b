import { ClosedByServerError, type ConnectionError } from "../../client/errors.ts";
import type { Deadline } from "../../util/deadline.ts";
import type { Link } from "../link.ts";
import type { Session } from "../session.ts";
import { openReplacement, type Replacement } from "./new_link.ts";
import { Reconnection } from "./reconnection.ts";
import type { KeptLogin } from "./stored.ts";

/** A link that has lasted this long is replaced at once. Sooner, the pauses go on growing. */
const STEADY_MS = 10_000;

/** What a replacer needs of whoever holds the session's login. */
export interface LoginHolder {
  /** Replaced, and never changed. Undefined after a logout. */
  readonly login: KeptLogin | undefined;
  /** The session has taken a new link. */
  onReplaced(replacement: Replacement): void;
}

/** Gives a session a new link for each that it loses, unless the server has thrown it out. */
export class LinkReplacer {
  readonly #session: Session;
  readonly #holder: LoginHolder;
  #reconnection: Reconnection | undefined;
  #throwOutCheck: Promise<void> | undefined;
  #linkedAt = -Infinity;
  #isCancelled = false;

  constructor(session: Session, holder: LoginHolder) {
    this.#session = session;
    this.#holder = holder;
  }

  /** The latest check of whether the server threw the session out. */
  get throwOutCheck(): Promise<void> | undefined {
    return this.#throwOutCheck;
  }

  /** Starts replacing the session's link. `reason` is why that closed, if it ever was open. */
  start(reason?: ConnectionError): void {
    if (reason) this.#checkForThrowOut(this.#session.link, reason);
    const earlier = this.#reconnection;
    earlier?.stop();
    const isUnsteady = earlier && performance.now() - this.#linkedAt < STEADY_MS;
    this.#reconnection = new Reconnection(
      this.#session.upstream.reconnections,
      { ready: () => this.#throwOutCheck, run: () => this.#replaceLink() },
      isUnsteady ? earlier.failures + 1 : 0,
    );
  }

  /** Waits until the link is replaced, or that is stopped. */
  async wait(deadline: Deadline): Promise<void> {
    await this.#reconnection?.wait(deadline);
  }

  stop(): void {
    this.#reconnection?.stop();
  }

  /** Stops, and also drops a link that is half open. */
  cancel(): void {
    this.#isCancelled = true;
    this.stop();
  }

  /** A link that is thrown out is usually told nothing, and ends as it would at a broken network. */
  #checkForThrowOut(link: Link, reason: ConnectionError): void {
    if (!(reason instanceof ClosedByServerError)) return;
    const session = this.#session;
    this.#throwOutCheck = session.upstream.monitor.hasHeldSince(link.answeredAt).then((hasHeld) => {
      if (hasHeld) session.dismiss("The LysKOM server disconnected the session.");
    });
  }

  async #replaceLink(): Promise<boolean> {
    const session = this.#session;
    const { login } = this.#holder;
    // A logout meanwhile must not be undone.
    const isWanted = (): boolean =>
      !this.#isCancelled && !session.hasEnded && this.#holder.login === login;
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
