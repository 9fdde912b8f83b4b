import { type Recent, RecentMap } from "./recent.ts";

/** Who is logged in on a session, and what is remembered for as long as that lasts. */
export class Login {
  /** The comments that waited before and after the last page of unread texts that had no cursor. */
  lastUnreadPage?: { job: string; lastTextNo: number; before: number[]; after: number[] };
  /** The conferences that a search has found whole in the index, and whose changes it hears of. */
  followed: Set<number> | undefined;
  readonly names: RecentMap<string>;
  readonly authors: RecentMap<number>;

  /** `persNo` is 0 while nobody is logged in. */
  constructor(readonly persNo: number, recent: Recent) {
    this.names = new RecentMap(recent);
    this.authors = new RecentMap(recent);
  }

  /** Forgets what it knows of the server, as when privileges change or the link is replaced. */
  forget(): void {
    this.followed = undefined;
    this.names.clear();
    this.authors.clear();
  }
}
