import type { TextStat } from "../protocol/types.ts";
import { ENTRY_SIZE, type Recent } from "./recent.ts";
import { groupMiscInfo } from "./texts/misc_info.ts";

/** What any reply about a conference tells. */
export interface NamedConference {
  name: string;
  type: { secret: number; rd_prot: number };
}

/**
 * The names and authors that anyone who is logged in may see, shared by one server's logins. They
 * expire together, since an author is public only while a recipient is open.
 */
export class PublicFacts {
  /** Nothing here was learned before this time, on the clock of `performance.now()`. */
  since = Infinity;
  readonly #recent: Recent;
  /** `null` is for a renamed one, since a slower link may yet bring the old name. */
  readonly #names = new Map<number, string | null>();
  readonly #open = new Set<number>();
  readonly #authors = new Map<number, number>();

  constructor(recent: Recent) {
    this.#recent = recent;
  }

  nameOf(confNo: number): string | undefined {
    return this.#names.get(confNo) ?? undefined;
  }

  authorOf(textNo: number): number | undefined {
    return this.#authors.get(textNo);
  }

  /** Takes what some login was told. `null` is for a conference that it could not see. */
  learnConference(confNo: number, conference: NamedConference | null): void {
    if (this.#open.has(confNo) && (!conference || conference.type.rd_prot)) this.clear();
    const known = this.#names.get(confNo);
    if (known === null) return;
    if (!conference || conference.type.secret) return void this.#names.delete(confNo);
    this.#names.set(confNo, conference.name);
    if (!conference.type.rd_prot) this.#open.add(confNo);
    if (known === undefined) this.#count(2 * ENTRY_SIZE + conference.name.length);
  }

  /** The same for a text. */
  learnText(textNo: number, stat: TextStat | null): void {
    const isOpen = stat &&
      groupMiscInfo(stat).recipients.some(({ confNo }) => this.#open.has(confNo));
    if (!isOpen) return void this.#authors.delete(textNo);
    if (this.#authors.has(textNo)) return;
    this.#authors.set(textNo, stat.author);
    this.#count(ENTRY_SIZE);
  }

  learnOfRename(confNo: number): void {
    if (this.#names.get(confNo) === null) return;
    this.#names.set(confNo, null);
    this.#count(ENTRY_SIZE);
  }

  clear(): void {
    this.since = Infinity;
    this.#names.clear();
    this.#open.clear();
    this.#authors.clear();
    this.#recent.discount(this);
  }

  #count(bytes: number): void {
    if (this.since === Infinity) this.since = performance.now();
    this.#recent.count(this, bytes);
  }
}
