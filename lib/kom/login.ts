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
  readonly #public: PublicFacts | undefined;
  /** A login is never shown what was public only before it began. */
  #since = performance.now();

  /** `persNo` is 0 while nobody is logged in. */
  constructor(readonly persNo: number, recent: Recent, facts: PublicFacts) {
    this.#names = new RecentMap(recent);
    this.#authors = new RecentMap(recent);
    this.#public = persNo === 0 ? undefined : facts;
  }

  nameOf(confNo: number): string | undefined {
    return this.#public?.nameOf(confNo, this.#since) ?? this.#names.get(confNo);
  }

  authorOf(textNo: number): number | undefined {
    return this.#public?.authorOf(textNo, this.#since) ?? this.#authors.get(textNo);
  }

  /** Takes what the server has just said. `null` is for a conference that is deleted or secret. */
  learnConference(confNo: number, conference: NamedConference | null): void {
    this.#public?.learnConference(confNo, conference);
    const isShared = this.#public?.nameOf(confNo, this.#since) !== undefined;
    if (!conference || isShared) this.#names.delete(confNo);
    else this.#names.set(confNo, conference.name);
  }

  /** The same for a text. */
  learnText(textNo: number, stat: TextStat | null): void {
    this.#public?.learnText(textNo, stat);
    const isShared = this.#public?.authorOf(textNo, this.#since) !== undefined;
    if (!stat || isShared) this.#authors.delete(textNo);
    else this.#authors.set(textNo, stat.author);
  }

  learnOfRename(confNo: number): void {
    this.#public?.learnOfRename(confNo);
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
