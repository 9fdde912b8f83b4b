import { effect, type Signal, signal, untracked } from "@preact/signals";
import type { PersonName, Session } from "../sdk.ts";
import type { Database } from "./database.ts";

/** Something on the server that may have changed. `all` is announced after any break. */
export type Topic =
  | "all"
  | "connected"
  | "unread"
  | "memberships"
  | "marks"
  | "presence"
  | "user area"
  | `text ${number}`
  | `conference ${number}`
  | `texts in ${number}`;

/** What the member is told of a change that the outbox has sent, or has given up on. */
export interface Outcome {
  text: string;
  kind?: "error";
  link?: { label: string; href: string };
}

type TabMessage = { topics: Topic[] } | { outcome: Outcome };

/** One person's login in this tab. Only `web/data/` may use its session and its database. */
export class User {
  onOutcome: (outcome: Outcome) => void = () => {};
  readonly #person: Signal<PersonName>;
  readonly #ending = new AbortController();
  readonly #listeners = new Set<{ topics: readonly Topic[]; listener(): unknown }>();
  readonly #tabs: BroadcastChannel;

  constructor(readonly session: Session, person: PersonName, readonly database: Database) {
    this.#person = signal(person);
    // Tabs share a session, and the gateway sends a session no event for its own changes.
    this.#tabs = new BroadcastChannel(`httpkom changes ${this.stamp}`);
    this.#tabs.onmessage = ({ data }: MessageEvent<TabMessage>) =>
      "topics" in data ? this.markStale(...data.topics) : this.onOutcome(data.outcome);
  }

  get person(): PersonName {
    return this.#person.value;
  }

  set person(person: PersonName) {
    this.#person.value = person;
  }

  /** Names this person's data in this browser, from a login to its logout. */
  get stamp(): string {
    return this.database.owner.stamp;
  }

  /** Whether this is a shared computer, where nothing outlives the tab. */
  get isGuest(): boolean {
    return this.database.owner.name === undefined;
  }

  /** Whether a logout, in any tab, has removed all that the browser kept for the person. */
  get isWiped(): boolean {
    return !this.database.owner.isCurrent();
  }

  /** Aborts when the login ends. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Calls the listener when one of the topics is announced, until the returned function is called. */
  listen(topics: readonly Topic[], listener: () => unknown): () => void {
    const entry = { topics, listener };
    this.#listeners.add(entry);
    return () => this.#listeners.delete(entry);
  }

  /** The same, and also after any break. */
  onStale(listener: () => unknown, ...topics: Topic[]): () => void {
    return this.listen(["all", ...topics], listener);
  }

  markStale(...topics: Topic[]): void {
    for (const entry of [...this.#listeners]) {
      if (entry.topics.some((topic) => topics.includes(topic))) entry.listener();
    }
  }

  /** Announces, in every tab, what this session has changed. */
  noteOwnChange(...topics: Topic[]): void {
    this.markStale(...topics);
    this.#post({ topics });
  }

  /** Tells the member, in every tab. */
  tell(outcome: Outcome): void {
    if (!this.signal.aborted) this.onOutcome(outcome);
    this.#post({ outcome });
  }

  end(): void {
    this.#ending.abort();
    this.#listeners.clear();
    this.#tabs.close();
    this.database.close();
  }

  #post(message: TabMessage): void {
    if (!this.signal.aborted) this.#tabs.postMessage(message);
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
    if (!made.has(user)) made.set(user, untracked(() => make(user)));
    return made.get(user)!;
  };
}

/** Runs `work` now, and again when a signal that it read changes, until the login ends. */
export function whileLoggedIn(user: User, work: () => unknown): void {
  user.signal.addEventListener("abort", effect(() => void work()));
}

/** Gives a function that has `work` run after a delay, unless a run is already due by then. */
export function delayed(user: User, work: () => unknown): (ms: number) => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let dueAt = Infinity;
  user.signal.addEventListener("abort", () => clearTimeout(timer));
  return (ms) => {
    if (user.signal.aborted || dueAt <= performance.now() + ms) return;
    clearTimeout(timer);
    dueAt = performance.now() + ms;
    timer = setTimeout(() => {
      dueAt = Infinity;
      work();
    }, ms);
  };
}
