import { type Signal, signal } from "@preact/signals";
import type { Events, PersonName, Session } from "../sdk.ts";
import type { PersonStore } from "./store.ts";

/** One person's login in this tab. All that the client knows of a person hangs on it. */
export class User {
  /** False while the gateway cannot be reached. */
  readonly isLive = signal(true);
  /** Called by `noteOwnChange`, for the other tabs. */
  onOwnChange: () => void = () => {};
  readonly #person: Signal<PersonName>;
  readonly #ending = new AbortController();
  readonly #staleness = new EventTarget();

  constructor(readonly session: Session, person: PersonName, readonly store: PersonStore) {
    this.#person = signal(person);
    this.on("missed", () => this.markStale());
    this.on("reconnected", () => this.markStale());
    this.on("connection", ({ live }) => {
      this.isLive.value = live;
      if (live) this.markStale();
    });
  }

  get person(): PersonName {
    return this.#person.value;
  }

  /** Fetches the person's name, which another client may have changed. Never rejects. */
  async renewName(): Promise<void> {
    const { person } = await this.session.whoAmI().catch(() => ({ person: null }));
    const { pers_no, pers_name } = this.#person.peek();
    if (person?.pers_no === pers_no && person.pers_name !== pers_name) this.#person.value = person;
  }

  /** Aborts when the login ends. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Listens for events until the login ends, or the returned function is called. */
  on<Name extends keyof Events>(
    names: Name | readonly Name[],
    listener: (data: Events[Name]) => unknown,
  ): () => void {
    const stops = ([names].flat() as Name[]).map((name) => this.session.on(name, listener, this));
    return () => stops.forEach((stop) => stop());
  }

  /** Calls the listener when anything may have changed without an event, as after a break. */
  onStale(listener: () => unknown): () => void {
    const call = (): unknown => listener();
    this.#staleness.addEventListener("stale", call);
    return () => this.#staleness.removeEventListener("stale", call);
  }

  markStale(): void {
    if (!this.signal.aborted) this.#staleness.dispatchEvent(new Event("stale"));
  }

  /** For a change to what is unread that no event tells of, since this session made it. */
  noteOwnChange(): void {
    if (this.signal.aborted) return;
    this.markStale();
    this.onOwnChange();
  }

  end(): void {
    this.#ending.abort();
  }
}

/**
 * State that is made when a user first needs it, and goes with that login.
 *
 * ```ts
 * export const marksOf = perUser((user) => new Marks(user));
 * ```
 */
export function perUser<State>(make: (user: User) => State): (user: User) => State {
  const made = new WeakMap<User, State>();
  return (user) => {
    if (!made.has(user)) made.set(user, make(user));
    return made.get(user)!;
  };
}
