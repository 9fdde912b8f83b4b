import { type Recent, Shelf } from "./recent.ts";

/** Who a link is logged in as, and what it remembers for as long as that lasts. */
export class Login {
  /** The comments that waited before and after the last page of unread texts that had no cursor. */
  lastUnreadPage?: { scope: string; lastTextNo: number; before: number[]; after: number[] };
  readonly names: Shelf<string>;
  readonly authors: Shelf<number>;

  /** `persNo` is 0 while nobody is logged in. */
  constructor(readonly persNo: number, recent: Recent) {
    this.names = new Shelf(recent);
    this.authors = new Shelf(recent);
  }

  /** Forgets its names and authors, as when privileges change. */
  forget(): void {
    this.names.clear();
    this.authors.clear();
  }
}
