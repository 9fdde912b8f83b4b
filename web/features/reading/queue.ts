import { batch, signal } from "@preact/signals";
import { ignoring } from "../../core/errors.ts";
import { coalesced } from "../../core/loading.ts";
import { perUser, type User } from "../../core/user.ts";
import { HttpkomError, type Text } from "../../sdk.ts";
import { textChangesOf } from "../../text/changes.ts";
import { type ReadMarker, readMarkerOf } from "./read_marker.ts";
import { UNREAD_EVENTS } from "./unread.ts";

const PAGE = 20;

/** The next page is fetched while this many texts are still in hand. */
const FETCH_BELOW = 15;

const MOST_BEHIND = 20;

/** The text that is being read. */
export interface Current {
  text: Text;
  isRead: boolean;
  isDeleted: boolean;
}

/**
 * The unread texts in reading order, of one conference or of all. It fetches ahead, so going on
 * waits for no network. Texts that arrive meanwhile come after the rest, so a thread is not left.
 */
export class ReadingQueue {
  readonly current = signal<Current | undefined>(undefined);
  readonly ahead = signal<Text[]>([]);
  readonly behind = signal<Text[]>([]);
  /** The texts that the user has left unread for now. */
  readonly postponed = signal<ReadonlySet<number>>(new Set());
  /** Whether the server is known to have nothing more than `ahead`. */
  readonly isComplete = signal(false);
  readonly error = signal<unknown>(undefined);
  readonly #user: User;
  readonly #marker: ReadMarker;
  readonly #closing = new AbortController();
  readonly #changed = new Set<number>();
  #cursor: string | undefined;
  /** Nothing has been taken since the list's start was fetched, so it can be replaced freely. */
  #isUntouched = true;
  #mustStartOver = true;
  #mustCheckMarks = false;

  constructor(user: User, readonly confNo: number) {
    this.#user = user;
    this.#marker = readMarkerOf(user);
    const stops = [
      user.on(UNREAD_EVENTS, () => this.#expectMore()),
      user.on(["membership", "sub-recipient"], () => this.checkMarks()),
      user.onStale(() => {
        if (this.current.peek()) this.#changed.add(this.current.peek()!.text.text_no);
        this.#expectMore();
        this.checkMarks();
      }),
      this.#marker.listen((textNos, isRead) => {
        if (isRead) return this.#drop(new Set(textNos));
        this.#marker.flush().then(() => this.#expectMore());
      }),
      textChangesOf(user).listen((textNos) => {
        for (const textNo of textNos) this.#changed.add(textNo);
        this.update();
      }),
    ];
    this.#closing.signal.addEventListener("abort", () => stops.forEach((stop) => stop()));
    this.update();
  }

  /** What the reader would show if it were opened now. */
  get upNext(): Text | undefined {
    const current = this.current.value;
    return current && !current.isRead && !current.isDeleted ? current.text : this.ahead.value[0];
  }

  /** Lets go of a text that needs no reading, and takes the next if there is none. */
  open(): void {
    if (this.current.peek()?.text !== this.upNext || !this.upNext) this.#advance();
  }

  /** Marks the current text as read, and goes on. */
  next(): void {
    const current = this.current.peek();
    batch(() => {
      if (current && !current.isDeleted) this.#marker.mark([current.text.text_no], true);
      this.#advance();
    });
  }

  /** Leaves the current text unread, and goes on. */
  postpone(): void {
    const current = this.current.peek();
    if (current && !current.isDeleted) {
      this.postponed.value = new Set(this.postponed.peek()).add(current.text.text_no);
      if (current.isRead) this.#marker.mark([current.text.text_no], false);
    }
    this.#advance();
  }

  /** Shows the text before this one again. */
  previous(): void {
    const text = this.behind.peek().at(-1);
    const current = this.current.peek();
    if (!text) return;
    batch(() => {
      const postponed = new Set(this.postponed.peek());
      this.behind.value = this.behind.peek().slice(0, -1);
      if (current && !current.isDeleted) this.ahead.value = [current.text, ...this.ahead.peek()];
      this.current.value = { text, isRead: !postponed.delete(text.text_no), isDeleted: false };
      this.postponed.value = postponed;
    });
    this.#isUntouched = false;
    this.#changed.add(text.text_no);
    this.update();
  }

  /** Marks the current text and all below it as read, or its whole thread, and goes on. */
  async skip(extent: "comments" | "thread"): Promise<void> {
    const { session } = this.#user;
    const text_no = this.current.peek()?.text.text_no;
    if (!text_no) return;
    const above = extent === "thread" &&
      await session.readThread({ text_no, root: true, limit: 1 });
    const roots = above ? above.texts.map((root) => root.text_no) : [];
    await session.markMany({ text_nos: [text_no, ...roots], tree: true });
    this.#user.noteOwnChange();
    await this.checkMarks();
    if (this.current.peek()?.text.text_no === text_no) this.next();
  }

  /** Replaces what is ahead with the list as it is now, the postponed texts included. */
  startOver(): Promise<void> {
    this.postponed.value = new Set();
    this.#isUntouched = true;
    return this.#expectMore();
  }

  /** Puts what has come meanwhile in its place by priority, such as a letter first. */
  reorder(): void {
    if (this.#mustStartOver && !this.#isUntouched || this.postponed.peek().size > 0) {
      this.startOver();
    }
  }

  /** Drops the texts in hand that have been read in some other way. */
  checkMarks(): Promise<void> {
    this.#mustCheckMarks = true;
    return this.update();
  }

  close(): void {
    this.#closing.abort();
  }

  /** Does whatever fetching is due, one request after another. Never rejects. */
  readonly update: () => Promise<void> = coalesced(async () => {
    try {
      while (this.#needsPage()) await this.#fetchPage();
      if (this.#mustCheckMarks) await this.#dropRead();
      await this.#fetchChanged();
      this.error.value = undefined;
    } catch (error) {
      this.error.value = error;
    }
  });

  #advance(): void {
    const current = this.current.peek();
    const [text, ...rest] = this.ahead.peek();
    batch(() => {
      if (current && !current.isDeleted) {
        this.behind.value = [...this.behind.peek(), current.text].slice(-MOST_BEHIND);
      }
      this.current.value = text && { text, isRead: false, isDeleted: false };
      this.ahead.value = rest;
    });
    if (text) this.#isUntouched = false;
    this.update();
  }

  #expectMore(): Promise<void> {
    this.#mustStartOver = true;
    this.isComplete.value = false;
    return this.update();
  }

  #drop(textNos: ReadonlySet<number>): void {
    const current = this.current.peek();
    const postponed = [...this.postponed.peek()];
    batch(() => {
      this.ahead.value = this.ahead.peek().filter(({ text_no }) => !textNos.has(text_no));
      if (current && textNos.has(current.text.text_no)) {
        this.current.value = { ...current, isRead: true };
      }
      if (postponed.some((textNo) => textNos.has(textNo))) {
        this.postponed.value = new Set(postponed.filter((textNo) => !textNos.has(textNo)));
      }
    });
    this.update();
  }

  #startsOver(): boolean {
    const isSpent = !this.#cursor && this.ahead.peek().length === 0;
    return this.#mustStartOver && (this.#isUntouched || isSpent);
  }

  #needsPage(): boolean {
    if (this.#closing.signal.aborted) return false;
    return this.#startsOver() ||
      this.#cursor !== undefined && this.ahead.peek().length < FETCH_BELOW;
  }

  async #fetchPage(): Promise<void> {
    const startsOver = this.#startsOver();
    const cursor = startsOver ? undefined : this.#cursor;
    if (startsOver) {
      this.#mustStartOver = false;
      this.#isUntouched = true;
    }
    const query = { conf_no: this.confNo || undefined, limit: PAGE, cursor };
    const answer = await this.#marker.during(() => this.#user.session.listUnreadTexts(query))
      .catch((error) => {
        const hasExpired = cursor && error instanceof HttpkomError && error.status === 409;
        if (hasExpired) this.#cursor = undefined;
        if (hasExpired || startsOver) this.#mustStartOver = true;
        if (!hasExpired) throw error;
      });
    if (!answer) return;
    // The user began on the old list meanwhile, so that one is finished first.
    if (startsOver && !this.#isUntouched) return void (this.#mustStartOver = true);
    const kept = startsOver ? [] : this.ahead.peek();
    const held = [...kept, this.current.peek()?.text].map((text) => text?.text_no);
    const added = answer.value.texts.filter(({ text_no }) =>
      !held.includes(text_no) && !answer.read.has(text_no) && !this.postponed.peek().has(text_no)
    );
    this.#cursor = answer.value.next ?? undefined;
    batch(() => {
      this.ahead.value = [...kept, ...added];
      this.isComplete.value = !this.#cursor && !this.#mustStartOver;
    });
  }

  async #dropRead(): Promise<void> {
    this.#mustCheckMarks = false;
    const current = this.current.peek();
    // An untouched list has just been fetched anew, or is about to be.
    const texts = [...current ? [current.text] : [], ...this.#isUntouched ? [] : this.ahead.peek()];
    const places = texts.flatMap(({ recipient_list }) => recipient_list)
      .flatMap(({ recpt }) => recpt?.conf_no ?? []);
    const lists = await Promise.all(
      [...new Set(this.confNo && texts.length > 0 ? [this.confNo] : places)].map((conf_no) =>
        this.#user.session.readUnread({ conf_no })
          .catch(ignoring("NotMember", "UndefinedConference", "AccessDenied"))
      ),
    ).catch((error) => {
      this.#mustCheckMarks = true;
      throw error;
    });
    const unread = new Set(lists.flatMap((list) => list?.unread_texts ?? []));
    this.#drop(new Set(texts.map(({ text_no }) => text_no).filter((no) => !unread.has(no))));
  }

  async #fetchChanged(): Promise<void> {
    for (const text_no of this.#changed) {
      const isIt = (text: Text | undefined): boolean => text?.text_no === text_no;
      this.#changed.delete(text_no);
      if (!isIt(this.current.peek()?.text) && !this.ahead.peek().some(isIt)) continue;
      const text = await this.#user.session.readText({ text_no }).catch(ignoring("NoSuchText"));
      const current = this.current.peek();
      batch(() => {
        this.ahead.value = this.ahead.peek().flatMap((old) => isIt(old) ? text ?? [] : old);
        // The next text takes no deleted one's place unasked: a press meant for this would mark it.
        if (current && isIt(current.text)) {
          this.current.value = { ...current, text: text ?? current.text, isDeleted: !text };
        }
      });
      if (!text) this.update();
    }
  }
}

/** The queue of all conferences, and that of the conference that was last read by itself. */
class ReadingQueues {
  #all: ReadingQueue | undefined;
  #one: ReadingQueue | undefined;

  constructor(private readonly user: User) {}

  of(confNo: number): ReadingQueue {
    if (confNo === 0) return this.#all ??= new ReadingQueue(this.user, 0);
    if (this.#one?.confNo !== confNo) {
      this.#one?.close();
      this.#one = new ReadingQueue(this.user, confNo);
    }
    return this.#one;
  }

  /** For when the user has changed a membership, and so what is unread and in what order. */
  startOver(): void {
    for (const queue of [this.#all, this.#one]) {
      queue?.startOver();
      queue?.checkMarks();
    }
  }
}

export const queuesOf = perUser((user) => new ReadingQueues(user));
