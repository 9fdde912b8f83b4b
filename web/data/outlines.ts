// Fetches what the filters need to know of the unread texts, and of the texts above them. The
// device holds too few whole texts for that, and none that are hidden.

import { batch, signal } from "@preact/signals";
import { coalesced } from "../core/loading.ts";
import type { Text } from "../sdk.ts";
import { filtersOf, outlineOf } from "./filters.ts";
import { networkOf, ONCE } from "./network.ts";
import { preferencesOf } from "./preferences.ts";
import { markAsRead } from "./read_marks.ts";
import { MOST_IN_REQUEST, textsOf } from "./texts.ts";
import { unreadOf } from "./unread.ts";
import { perUser, type User, whileLoggedIn } from "./user.ts";

/** With fewer texts than this to show in a full list, its hidden texts give way to later ones. */
const FEWEST_SHOWN = 200;

class Outlines {
  readonly #hasFailed = signal(false);
  /** The texts whose recipients have been seen since the last break, and have not changed. */
  readonly #checked = new Set<number>();
  /** The held texts whose outlines are stored. */
  readonly #outlined = new WeakSet<Text>();

  constructor(private readonly user: User) {}

  start(): void {
    const { user } = this;
    let judgeBefore: unknown;
    whileLoggedIn(user, () => {
      const { all, outlines, judge } = filtersOf(user);
      if (all.value.size + outlines.rows.size === 0) return;
      // This runs at each Next, which by itself needs nothing done.
      const isDue = this.#unread().some((textNo) => judge(textNo).lacks) || judge !== judgeBefore;
      if (isDue && !this.#hasFailed.peek()) queueMicrotask(this.run);
      judgeBefore = judge;
    });
    whileLoggedIn(user, () => networkOf(user).bootTime.value && queueMicrotask(this.run));
    user.onStale(() => {
      this.#checked.clear();
      this.run();
    });
  }

  /** Whether the reader is to wait, since the text may turn out to be hidden. */
  isAwaited(textNo: number): boolean {
    const { value, error } = preferencesOf(this.user).stored;
    if (!networkOf(this.user).isUp || this.#hasFailed.value) return false;
    return !value.value && !error.value || Boolean(filtersOf(this.user).judge(textNo).lacks);
  }

  /** For a text that has got or lost a recipient. */
  noteMoved(textNo: number): void {
    if (this.#checked.delete(textNo)) this.run();
  }

  /** Never rejects. */
  readonly run: () => Promise<void> = coalesced(async () => {
    const { user } = this;
    if (!networkOf(user).isUp || !unreadOf(user).lists.peek()) return;
    try {
      while (!user.signal.aborted && await this.#fetchSome());
      this.#hasFailed.value = false;
    } catch {
      this.#hasFailed.value = true;
      networkOf(user).tryAgainLater();
    }
  });

  #unread(): number[] {
    const lists = unreadOf(this.user).withHidden.value?.values() ?? [];
    return [...lists].flatMap(({ textNos }) => textNos);
  }

  /** The held and the unread texts, and what is known of those between them and a hidden thread. */
  #wanted(): Set<number> {
    const { all, outlines } = filtersOf(this.user);
    const { held } = textsOf(this.user);
    const lowest = Math.min(...[...all.value.values()].flatMap(({ thread }) => thread ?? []));
    const wanted = new Set(all.value.size > 0 ? [...held.rows.keys(), ...this.#unread()] : []);
    // A set's iterator also visits what is added meanwhile.
    for (const textNo of wanted) {
      const parent = outlines.get(textNo)?.outline?.parent ?? 0;
      if (parent > lowest) wanted.add(parent);
    }
    return wanted;
  }

  /** Makes one request. Gives false if nothing is missing. */
  async #fetchSome(): Promise<boolean> {
    const { user } = this;
    const held = [...textsOf(user).held.rows.values()].map(({ text }) => text);
    const { all, outlines } = filtersOf(user);
    const bootTime = networkOf(user).bootTime.value;
    // A text is dropped from the device when it is hidden or read, and its outline must stay.
    const fresh = all.value.size > 0 ? held.filter((text) => !this.#outlined.has(text)) : [];
    for (const text of fresh) this.#outlined.add(text);
    this.#store(fresh.map(({ text_no }) => text_no), fresh, bootTime);

    const { judge } = filtersOf(user);
    const wanted = this.#wanted();
    const isMissing = (textNo: number): boolean => {
      const row = outlines.get(textNo);
      return !row || bootTime !== undefined && row.bootTime !== bootTime ||
        judge(textNo).filter?.conference !== undefined && !this.#checked.has(textNo);
    };
    // What a held text waits for goes first, since the reader may be waiting too.
    const text_nos = [
      ...new Set([
        ...held.flatMap(({ text_no }) => judge(text_no).lacks ?? []),
        ...[...wanted].filter((textNo) => !textsOf(user).get(textNo) && isMissing(textNo)),
      ]),
    ].slice(0, MOST_IN_REQUEST);
    if (text_nos.length === 0) return this.#tidy(wanted), false;
    const found: Text[] = [];
    const query = { text_nos, limit: MOST_IN_REQUEST };
    for await (const text of user.session.each("findTexts", query, ONCE)) found.push(text);
    this.#store(text_nos, found, bootTime);
    return true;
  }

  #store(textNos: number[], found: Text[], bootTime: string | undefined): void {
    const { outlines } = filtersOf(this.user);
    const byNumber = new Map(found.map((text) => [text.text_no, outlineOf(text)]));
    batch(() => {
      for (const textNo of textNos) {
        const row = { outline: byNumber.get(textNo), bootTime };
        if (JSON.stringify(row) !== JSON.stringify(outlines.get(textNo))) outlines.set(textNo, row);
        this.#checked.add(textNo);
      }
    });
  }

  /** Drops the outlines that are not wanted, and makes room in lists that hidden texts have filled. */
  #tidy(wanted: Set<number>): void {
    const { user } = this;
    const { outlines, judge } = filtersOf(user);
    const unread = unreadOf(user);
    batch(() => {
      for (const textNo of [...outlines.rows.keys()]) {
        if (!wanted.has(textNo)) outlines.delete(textNo);
      }
      for (const { textNos, hasMore } of unread.withHidden.value?.values() ?? []) {
        const hidden = textNos.filter((textNo) => judge(textNo).filter);
        if (!hasMore || hidden.length === 0 || textNos.length - hidden.length >= FEWEST_SHOWN) {
          continue;
        }
        markAsRead(user, hidden.map((text_no) => ({ text_no })));
      }
    });
  }
}

export const outlinesOf = perUser((user) => new Outlines(user));
