import type { TextStat } from "../protocol/types.ts";
import type { NamedConference, PublicFacts } from "./public_facts.ts";
import { type Recent, RecentMap } from "./recent.ts";

/** Who is logged in on a session, and what is remembered for as long as that lasts. */
export class Login {
  /** The comments that waited before and after the last page of unread texts that had no cursor. */
  lastUnreadPage?: { job: string; lastTextNo: number; before: number[]; after: number[] };
  /** The conferences that a search has found whole in the index, and whose changes it hears of. */
  followed: Set<number> | undefined;
  /** These two have what the public facts could not answer. */
  readonly #names: RecentMap<string>;
  readonly #authors: RecentMap<number>;
  readonly #public: PublicFacts;
  #since = performance.now();

  /** `persNo` is 0 while nobody is logged in. */
  constructor(readonly persNo: number, recent: Recent, facts: PublicFacts) {
    this.#names = new RecentMap(recent);
    this.#authors = new RecentMap(recent);
    this.#public = facts;
  }

  /** A login is never shown what was public only before it began. */
  get #usable(): PublicFacts | undefined {
    return this.persNo !== 0 && this.#since <= this.#public.since ? this.#public : undefined;
  }

  nameOf(confNo: number): string | undefined {
    return this.#usable?.nameOf(confNo) ?? this.#names.get(confNo);
  }

  authorOf(textNo: number): number | undefined {
    return this.#usable?.authorOf(textNo) ?? this.#authors.get(textNo);
  }

  /** Takes what the server has just said. `null` is for a conference that is deleted or secret. */
  learnConference(confNo: number, conference: NamedConference | null): void {
    if (this.persNo !== 0) this.#public.learnConference(confNo, conference);
    if (!conference || this.#usable?.nameOf(confNo) !== undefined) this.#names.delete(confNo);
    else this.#names.set(confNo, conference.name);
  }

  /** The same for a text. */
  learnText(textNo: number, stat: TextStat | null): void {
    if (this.persNo !== 0) this.#public.learnText(textNo, stat);
    if (!stat || this.#usable?.authorOf(textNo) !== undefined) this.#authors.delete(textNo);
    else this.#authors.set(textNo, stat.author);
  }

  learnOfRename(confNo: number): void {
    this.#public.learnOfRename(confNo);
    this.#names.delete(confNo);
  }

  /** Forgets what it knows of the server, as when privileges change or the link is replaced. */
  forget(): void {
    this.#since = performance.now();
    this.followed = undefined;
    this.#names.clear();
    this.#authors.clear();
  }
}
