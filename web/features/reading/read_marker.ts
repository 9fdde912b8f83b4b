import { isTemporary } from "../../core/errors.ts";
import { randomId } from "../../core/format.ts";
import { coalesced } from "../../core/loading.ts";
import { perUser, type User } from "../../core/user.ts";

const MOST_IN_REQUEST = 1000;
const RETRY_MS = 5000;
const SAVED = "unsent-marks ";

export type MarkListener = (textNos: number[], isRead: boolean) => void;

/** Marks texts as read at once in this tab, and tells the server in the background. */
export class ReadMarker {
  /** Called with a failure that trying again will not mend. */
  onError: (error: unknown) => void = () => {};
  /** Called with each mark that is made in this tab. */
  onMark: MarkListener = () => {};
  readonly #user: User;
  /** What the server has not confirmed: whether each text is to be read or unread. */
  readonly #pending = new Map<number, boolean>();
  readonly #listeners = new Set<MarkListener>();
  readonly #savedAs = SAVED + randomId();
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(user: User) {
    this.#user = user;
    user.on("read-marking", ({ text_nos, read }) => this.announce(text_nos, read));
    user.onStale(this.flush);
    user.signal.addEventListener("abort", () => {
      clearTimeout(this.#retry);
      this.save();
    });
    this.#takeOverSaved();
  }

  /** Hears of each mark, from this tab or from another session. */
  listen(listener: MarkListener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  mark(textNos: number[], isRead: boolean): void {
    for (const textNo of textNos) this.#pending.set(textNo, isRead);
    this.flush();
    this.announce(textNos, isRead);
    this.onMark(textNos, isRead);
  }

  /** Fetches something, and gives also the texts that the reply may wrongly count as unread. */
  async during<Value>(fetch: () => Promise<Value>): Promise<{ value: Value; read: Set<number> }> {
    const read = new Set(this.#pendingAs(true));
    const stop = this.listen((textNos, isRead) => {
      for (const textNo of textNos) read[isRead ? "add" : "delete"](textNo);
    });
    return { value: await fetch().finally(stop), read };
  }

  /** Leaves what is pending to the next page or login. It is too slow to do for each mark. */
  readonly save = (): void => {
    if (this.#pending.size > 0) this.#user.store.set(this.#savedAs, [...this.#pending]);
    else this.#user.store.delete(this.#savedAs);
  };

  /** Sends what is pending. Never rejects. */
  readonly flush: () => Promise<void> = coalesced(async () => {
    clearTimeout(this.#retry);
    while (this.#pending.size > 0 && !this.#user.signal.aborted) {
      const [read] = this.#pending.values();
      const text_nos = this.#pendingAs(read).slice(0, MOST_IN_REQUEST);
      try {
        await this.#user.session.markMany({ text_nos, read });
      } catch (error) {
        if (this.#user.signal.aborted) return;
        if (isTemporary(error)) return void (this.#retry = setTimeout(this.flush, RETRY_MS));
        this.onError(error);
      }
      for (const textNo of text_nos) {
        if (this.#pending.get(textNo) === read) this.#pending.delete(textNo);
      }
      if (this.#user.store.get(this.#savedAs)) this.save();
    }
  });

  #takeOverSaved(): void {
    const { store } = this.#user;
    for (const key of store.keys(SAVED)) {
      const marks = store.get<[number, boolean][]>(SAVED + key) ?? [];
      for (const [textNo, isRead] of marks) this.#pending.set(textNo, isRead);
      store.delete(SAVED + key);
    }
    if (this.#pending.size === 0) return;
    this.save();
    this.flush();
  }

  #pendingAs(isRead: boolean): number[] {
    return [...this.#pending.keys()].filter((textNo) => this.#pending.get(textNo) === isRead);
  }

  /** Tells the listeners of a mark, and sends nothing. */
  announce(textNos: number[], isRead: boolean): void {
    for (const listener of [...this.#listeners]) listener(textNos, isRead);
  }
}

export const readMarkerOf = perUser((user) => new ReadMarker(user));
