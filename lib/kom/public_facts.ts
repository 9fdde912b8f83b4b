import type { TextStat } from "../protocol/types.ts";
import { AuthorTable } from "./author_table.ts";
import { LIFETIME_MS } from "./recent.ts";
import { groupMiscInfo } from "./texts/misc_info.ts";

/** One request fetches a name of this age again, so that all who use it need not when it expires. */
const RENEWAL_AGE_MS = 45_000;

/** With at most 65,535 conferences, this bounds the memory that the names take. */
const LONGEST_NAME = 128;

/** What a reply about a conference tells. */
export interface NamedConference {
  name: string;
  type: { secret: number; rd_prot: number };
  highest_local_no?: number;
}

interface PublicConference {
  name: string | undefined;
  /** If it was open, the texts up to this local number were public. */
  lastPublicNo: number | undefined;
  fetchedAt: number;
  isBeingRenewed: boolean;
}

/**
 * The names and authors that anyone who is logged in may see, shared by one server's logins. Each
 * asks only for what was public at `since` or later. Times are on the clock of `performance.now()`.
 */
export class PublicFacts {
  readonly #conferences = new Map<number, PublicConference>();
  readonly #renamedAt = new Map<number, number>();
  readonly #authors = new AuthorTable();
  #expiredBefore = 0;
  #renewBefore = 0;

  /** One caller is told that a name which soon expires is unknown, and is expected to fetch it. */
  nameOf(confNo: number, since: number): string | undefined {
    const known = this.#conferences.get(confNo);
    if (!known || known.fetchedAt < Math.max(since, this.#expiredBefore)) return undefined;
    if (known.fetchedAt >= this.#renewBefore || known.isBeingRenewed) return known.name;
    known.isBeingRenewed = true;
    return undefined;
  }

  authorOf(textNo: number, since: number): number | undefined {
    return this.#authors.get(textNo, Math.max(since, this.#expiredBefore));
  }

  /** Takes what some login was told. `null` is for a conference that it could not see. */
  learnConference(confNo: number, conference: NamedConference | null): void {
    const isOpen = conference !== null && !conference.type.rd_prot;
    if (!isOpen && this.#conferences.get(confNo)?.lastPublicNo !== undefined) this.#authors.clear();
    if (!conference || conference.type.secret) return void this.#conferences.delete(confNo);
    // After a rename, a slower link may yet bring the old name.
    const mayBeOld = (this.#renamedAt.get(confNo) ?? -Infinity) >= this.#expiredBefore;
    this.#conferences.set(confNo, {
      name: mayBeOld || conference.name.length > LONGEST_NAME ? undefined : conference.name,
      lastPublicNo: isOpen ? conference.highest_local_no ?? 0 : undefined,
      fetchedAt: performance.now(),
      isBeingRenewed: false,
    });
  }

  /** The same for a text. One that came after its conference was fetched may never have been public. */
  learnText(textNo: number, stat: TextStat | null): void {
    this.#authors.delete(textNo);
    if (!stat) return;
    for (const { confNo, localNo } of groupMiscInfo(stat).recipients) {
      const known = this.#conferences.get(confNo);
      if (known?.lastPublicNo === undefined || localNo > known.lastPublicNo) continue;
      return this.#authors.set(textNo, stat.author, known.fetchedAt);
    }
  }

  learnOfRename(confNo: number): void {
    this.#renamedAt.set(confNo, performance.now());
    const known = this.#conferences.get(confNo);
    if (known) known.name = undefined;
  }

  /** Expires what is too old at `now`. Must be called at least once a second. */
  sweep(now: number): void {
    const before = (age: number): number => Math.min(now - age, performance.now());
    this.#expiredBefore = Math.max(this.#expiredBefore, before(LIFETIME_MS));
    this.#renewBefore = Math.max(this.#renewBefore, before(RENEWAL_AGE_MS));
  }
}
