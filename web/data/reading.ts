// Where a reader is. It holds only numbers: what is unread, and each text, is asked of the data.

import { batch, signal } from "@preact/signals";
import type { Text } from "../sdk.ts";
import { filesOf } from "./files.ts";
import { networkOf } from "./network.ts";
import { childrenOf, readingOrder } from "./order.ts";
import { outlinesOf } from "./outlines.ts";
import { type Extent, markAsRead, markAsUnread, skip } from "./read_marks.ts";
import { textsOf } from "./texts.ts";
import { unreadOf } from "./unread.ts";
import { perUser, type User } from "./user.ts";

const MOST_BEHIND = 20;
const MOST_COMMENTS = 256;

/** A place among the unread texts of one conference, or with 0 of all. */
export class ReadingPosition {
  /** The text on the screen. It may have been read or deleted since it came up. */
  readonly current = signal<number | undefined>(undefined);
  readonly behind = signal<number[]>([]);
  /** The texts that the user has left unread for now. */
  readonly #postponed = signal<number[]>([]);
  /** The texts that the user has gone back from, with the nearest first. */
  #retraced: number[] = [];

  constructor(private readonly user: User, readonly confNo: number) {}

  get text(): Text | undefined {
    return textsOf(this.user).get(this.current.value ?? 0);
  }

  get postponed(): number[] {
    return this.#postponed.value.filter((textNo) => unreadOf(this.user).isUnread(textNo));
  }

  /** What the reader would show if it were opened now. */
  get upNext(): Text | undefined {
    const { text } = this;
    return text && this.#scope().isUnread(text.text_no) ? text : this.#following();
  }

  /** Whether there is known to be nothing after the current text. */
  get isAtEnd(): boolean {
    return unreadOf(this.user).countIn(this.confNo)?.hasMore === false &&
      this.coming().next().done === true;
  }

  /** The unread texts after the current one, in reading order. */
  coming(): Generator<number, void> {
    const passed = [this.current.value ?? 0, ...this.#postponed.value];
    return readingOrder(this.#scope(), this.#comments(), passed);
  }

  /** Lets go of a text that needs no reading, and takes the next if there is none. */
  open(): void {
    this.#retraced = [];
    if (!this.text || this.text !== this.upNext) this.#advance();
  }

  /** Marks the current text as read, and goes on. */
  next(): void {
    const { text, user } = this;
    batch(() => {
      if (text && unreadOf(user).isUnread(text.text_no) !== false) markAsRead(user, [text]);
      this.#advance();
    });
  }

  /** Goes on from a text that a filter now hides, and marks nothing. */
  leave(): void {
    this.#retraced = [];
    this.#advance();
  }

  /** Leaves the current text unread, and goes on. */
  postpone(): void {
    const { text, user } = this;
    batch(() => {
      if (text && !unreadOf(user).isUnread(text.text_no)) markAsUnread(user, text);
      if (text) this.#postponed.value = [...this.postponed, text.text_no];
      this.#advance();
    });
  }

  /** Marks the current text and all below it as read, or its whole thread, and goes on. */
  skip(extent: Extent): void {
    const textNo = this.current.peek();
    if (!textNo) return;
    batch(() => {
      skip(this.user, textNo, extent);
      this.#retraced = [];
      this.#advance();
    });
  }

  /** Shows the text before this one again. */
  previous(): void {
    const behind = this.behind.peek().filter((textNo) => textsOf(this.user).get(textNo));
    const textNo = behind.pop();
    batch(() => {
      this.behind.value = behind;
      if (!textNo) return;
      if (this.text) this.#retraced.unshift(this.text.text_no);
      this.#postponed.value = this.postponed.filter((other) => other !== textNo);
      this.current.value = textNo;
    });
  }

  /** Lets the texts that were left unread come up again. */
  resumePostponed(): void {
    if (this.#postponed.peek().length > 0) this.#postponed.value = [];
  }

  #scope(): Parameters<typeof readingOrder>[0] {
    const unread = unreadOf(this.user);
    const texts = textsOf(this.user);
    const textOf = (textNo: number): Text | undefined => texts.get(textNo);
    if (this.confNo === 0) {
      const lists = unread.lists.value?.map(({ textNos }) => textNos) ?? [];
      return { lists, textOf, isUnread: (textNo) => unread.isUnread(textNo) === true };
    }
    const textNos = unread.listOf(this.confNo)?.textNos ?? [];
    const all = new Set(textNos);
    return { lists: [textNos], textOf, isUnread: (textNo) => all.has(textNo) };
  }

  /** What is left of the thread that is being read. It is stored, so a reload stays in the thread. */
  #comments(): number[] {
    const stored = this.user.database.table<string, number[]>("progress").get("comments") ?? [];
    const below = [this.text, ...filesOf(this.user, this.text)].flatMap(childrenOf);
    return [...new Set([...below, ...stored])];
  }

  /** With no network, the texts that are not on the device are passed over. */
  #following(): Text | undefined {
    const { isUp } = networkOf(this.user);
    for (const textNo of this.coming()) {
      if (outlinesOf(this.user).isAwaited(textNo)) return undefined;
      const text = textsOf(this.user).get(textNo);
      if (text || isUp) return text;
    }
  }

  #advance(): void {
    const { text, user } = this;
    const texts = textsOf(user);
    this.#retraced = this.#retraced.filter((textNo) => texts.get(textNo));
    const next = this.#retraced.shift() ?? this.#following()?.text_no;
    const comments = this.#comments().filter((textNo) => unreadOf(user).isUnread(textNo));
    batch(() => {
      if (text) {
        this.behind.value = [...this.behind.peek(), text.text_no].slice(-MOST_BEHIND);
        user.database.table("progress").set("comments", comments.slice(0, MOST_COMMENTS));
      }
      if (next) texts.noteOpened([next]);
      this.#postponed.value = this.postponed.filter((textNo) => textNo !== next);
      this.current.value = next;
    });
  }
}

/** The position among all conferences, and that in the conference that was last read by itself. */
class ReadingPositions {
  readonly all: ReadingPosition;
  /** The reader sets this, so that the conference's next texts are fetched first. */
  readonly inConference = signal<ReadingPosition | undefined>(undefined);
  #latest: ReadingPosition | undefined;

  constructor(private readonly user: User) {
    this.all = new ReadingPosition(user, 0);
  }

  of(confNo: number): ReadingPosition {
    if (confNo === 0) return this.all;
    if (this.#latest?.confNo !== confNo) this.#latest = new ReadingPosition(this.user, confNo);
    return this.#latest;
  }
}

export const positionsOf = perUser((user) => new ReadingPositions(user));
