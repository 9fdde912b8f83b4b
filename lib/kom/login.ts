import { type Recent, RecentMap } from "./recent.ts";

/** Who is logged in on a session, and what is remembered for as long as that lasts. */
export class Login {
  /** The comments that waited before and after the last page of unread texts that had no cursor. */
  lastUnreadPage?: { job: string; lastTextNo: number; before: number[]; after: number[] };
  readonly names: RecentMap<string>;
  readonly authors: RecentMap<number>;

  /** `persNo` is 0 while nobody is logged in. */
  constructor(readonly persNo: number, recent: Recent) {
    this.names = new RecentMap(recent);
    this.authors = new RecentMap(recent);
  }

  /** Forgets its names and authors, as when privileges change. */
  forget(): void {
    this.names.clear();
    this.authors.clear();
  }
}
